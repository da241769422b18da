#include "curvature/hessian.h"

#include "algebra/dense.h"
#include "algebra/memory.h"
#include "function/stencil.h"

/* The probes are laid this many times longer than for a verdict, and then cut
 * to this share. What bends only at the longer length is not curvature. */
static const double LONGER = 100, SHARE = 1.0 / 8;

/* Q'H Q at two short lengths, extrapolated to none: 2 M(h / 2) - M(h). */
static bool extrapolate(lc_basis *basis, const lc_iterate *at, double *M) {
  lc_frame *frame = basis->frame;
  const int size = frame->count * frame->count;
  if (!lc_frame_shorten(frame, at, SHARE) ||
      !lc_frame_couple(frame, at, true, basis->M) ||
      !lc_frame_shorten(frame, at, 0.5) ||
      !lc_frame_couple(frame, at, true, M)) {
    return false;
  }
  for (int e = 0; e < size; e++) M[e] = 2 * M[e] - basis->M[e] / 4;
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
                    lc_doubles((size_t)n * n)};
  double *M = lc_doubles((size_t)n * n), *root = lc_doubles(n);
  const double bend = LONGER * LONGER * lc_model_level(frame->model, at, 0).bend;
  lc_fill(n * n, NAN, out.H);
  basis->widened = true;
  if (!lc_basis_measure(basis, at, LC_WITHIN_PROBES * bend / 2) ||
      !lc_frame_lay(frame, at, LC_FOR_HESSIAN)) {
    return (lc_hessian){.H = out.H};
  }
  int *kept = lc_ints(n);
  for (int k = 0; k < frame->count; k++) {
    if (!frame->probes[k].has_room) continue;
    root[out.count] = SHARE / 2 * sqrt(lc_probe_unit(&frame->probes[k]));
    kept[out.count++] = k;
  }
  if (!extrapolate(basis, at, M)) return (lc_hessian){.H = out.H};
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
