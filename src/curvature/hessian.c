#include "curvature/hessian.h"

#include "algebra/dense.h"
#include "algebra/memory.h"
#include "function/stencil.h"

/* The probes are laid this many times longer than for a verdict, and then cut
 * to this share. What bends only at the longer length is not curvature. */
static const double LONGER = 200, SHARE = 1.0 / 8;

/* The least bend, in noises, before either of those. */
static const double SIGNAL = 1e3;

/* The error of the extrapolation, beside the bend that a probe promised. */
static const double ZERO = 2e-3;

/* Along a curved valley, the first probes are not the ones that are flat. */
enum { MOST_ROUNDS = 4 };

/* Lays the probes and sets basis->M to Q'H Q at three short lengths, extrapolated to none by Richardson's rule. `root` receives the scale of each probe. */
static bool extrapolate(lc_basis *basis, const lc_iterate *at, double *root) {
  lc_frame *frame = basis->frame;
  if (!lc_frame_lay(frame, at, LC_FOR_HESSIAN)) return false;
  const int count = frame->count;
  for (int k = 0; k < count; k++) {
    const lc_probe *probe = &frame->probes[k];
    root[k] = sqrt(lc_max(SHARE * SHARE / 16 * fabs(probe->bend), lc_probe_unit(probe->noise)));
  }
  const double weight[] = {1.0 / 48, -0.5, 8.0 / 3};
  lc_fill(count * count, 0, basis->M);
  for (int k = 0; k < 3; k++) {
    if (!lc_frame_shorten(frame, at, k == 0 ? SHARE : 0.5) ||
        !lc_frame_couple(frame, at, true, basis->W)) {
      return false;
    }
    lc_axpy(count * count, weight[k], basis->W, basis->M);
  }
  /* Each probe is judged beside the bend that its full length promised. */
  for (int k = 0; k < count; k++) {
    lc_probe *probe = &frame->probes[k];
    probe->bend = root[k] * root[k];
    probe->flat = fabs(lc_column(basis->M, count, k)[k]) < ZERO * probe->bend;
  }
  return true;
}

static void transpose(int rows, int columns, const double *A, double *out) {
  for (size_t j = 0; j < (size_t)columns; j++) {
    for (size_t i = 0; i < (size_t)rows; i++) {
      out[j + columns * i] = A[i + rows * j];
    }
  }
}

/* H = V M V', with V made orthogonal to the equalities' normals. */
static void expand(lc_basis *basis, const lc_iterate *at, const double *M,
                   double *H) {
  lc_frame *frame = basis->frame;
  const int n = frame->model->n, count = frame->count;
  lc_stencil *stencil = lc_stencil_new(frame->model, at);
  for (int k = 0; k < count; k++) {
    lc_stencil_level(stencil, lc_column(frame->dual, n, k));
  }
  lc_multiply(n, count, count, frame->dual, M, basis->W);
  transpose(n, count, frame->dual, basis->M);
  lc_multiply(n, count, n, basis->W, basis->M, H);
  transpose(n, n, H, basis->M);
  for (int e = 0; e < n * n; e++) H[e] = (H[e] + basis->M[e]) / 2;
}

lc_hessian lc_measure_hessian(lc_basis *basis, lc_iterate *at) {
  lc_frame *frame = basis->frame;
  const int n = frame->model->n;
  lc_hessian out = {lc_doubles((size_t)n * n), 0, lc_doubles((size_t)n * n),
                    lc_doubles((size_t)n * n), at->extent};
  double *M = lc_doubles((size_t)n * n), *root = lc_doubles(n);
  const lc_level level = lc_model_level(frame->model, at, 0);
  const double bend = LONGER * LONGER * lc_max(level.bend, SIGNAL * level.noise);
  lc_fill(n * n, NAN, out.H);
  basis->widened = true;
  bool measured = lc_basis_measure(basis, at, LC_WITHIN_PROBES * bend / 2);
  for (int round = 1; measured && round <= MOST_ROUNDS; round++) {
    measured = extrapolate(basis, at, root);
    if (measured && lc_basis_fold(basis, at, ZERO) && (round > 1 || !basis->has_doubt)) break;
  }
  if (!measured) return (lc_hessian){.H = out.H};
  int *kept = lc_ints(n);
  for (int k = 0; k < frame->count; k++) {
    if (!frame->probes[k].has_room) continue;
    root[out.count] = root[k];
    kept[out.count++] = k;
  }
  lc_copy(frame->count * frame->count, basis->M, M);
  for (int k = 0; k < out.count; k++) {
    lc_axpy(n, 1 / root[k], lc_column(frame->step, n, kept[k]),
            lc_column(out.directions, n, k));
    for (int i = 0; i < out.count; i++) {
      lc_column(out.coupling, out.count, k)[i] =
          lc_column(M, frame->count, kept[k])[kept[i]] / root[i] / root[k];
    }
  }
  expand(basis, at, M, out.H);
  return out;
}
