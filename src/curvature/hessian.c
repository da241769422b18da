#include "curvature/hessian.h"

#include "model/stencil.h"

/* The probes are laid this many times longer than for a verdict, and then cut
 * to this share and below. What curves only at full length is not curvature. */
static const double LONGER = 200, SHARE = 1.0 / 8;
/* The error of the extrapolation, beside the curvature that a probe
 * promised. */
static const double ZERO = 2e-3;

/* Lays the probes and sets M to Q'H Q at the lengths 4 h, 2 h and h,
 * extrapolated to none by Richardson's rule. Each probe's curvature becomes the
 * one that its full length promised at h, beside which M is judged. */
static bool extrapolate(lc_conjugation *conjugation, const lc_iterate *at,
                        double *promised) {
  static const double weight[] = {1.0 / 48, -1.0 / 2, 8.0 / 3};
  lc_frame *frame = conjugation->frame;
  if (!lc_frame_lay(frame, at, LC_FOR_HESSIAN)) return false;
  const int count = frame->count;
  for (int k = 0; k < count; k++) {
    const lc_probe *probe = &frame->probes[k];
    promised[k] = lc_max(SHARE * SHARE / 16 * fabs(probe->curvature),
                         lc_probe_unit(probe->noise));
  }
  lc_fill(count * count, 0, lc_conjugation_input(conjugation));
  for (int k = 0; k < 3; k++) {
    if (!lc_frame_shorten(frame, at, k == 0 ? SHARE : 0.5) ||
        !lc_frame_couple(frame, at, true, conjugation->W)) {
      return false;
    }
    lc_axpy(count * count, weight[k], conjugation->W, conjugation->M);
  }
  for (int k = 0; k < count; k++) {
    frame->probes[k].curvature = promised[k];
    frame->probes[k].flat =
        fabs(lc_column(conjugation->M, count, k)[k]) < ZERO * promised[k];
  }
  return true;
}

static bool measure(lc_basis *basis, lc_iterate *at) {
  const lc_model *model = basis->frame->model;
  const lc_resolution resolution = lc_resolution_at(model, at, 0);
  const double least =
      sqrt(LC_CLEAR_OF_NOISE * LC_SIGNAL_MOST) * resolution.noise;
  const double curvature =
      LONGER * LONGER * lc_max(resolution.curvature, least);
  basis->widened = true;
  basis->is_known = false;
  basis->frame->refined = false;
  if (!lc_basis_measure(basis, at, LC_WITHIN_PROBES * curvature / 2))
    return false;
  /* Along a curved valley, the first probes are not the ones that are flat. */
  for (int round = 1; round <= LC_FEW_TRIES; round++) {
    if (!extrapolate(&basis->conjugation, at, basis->work)) return false;
    /* A flat direction is probed again, apart from the others. */
    if (lc_conjugate_probes(&basis->conjugation, at, ZERO) &&
        (round > 1 || !basis->conjugation.has_doubt))
      break;
  }
  return true;
}

/* Sets the directions and their coupling from the probes that found room. */
static void export_probes(const lc_conjugation *conjugation, lc_hessian *out) {
  const lc_frame *frame = conjugation->frame;
  const int n = frame->model->n;
  LC_VECTORS((size_t)n * n, &out->directions, &out->coupling);
  double *entry = out->coupling;
  for (int k = 0; k < frame->count; k++) {
    if (!frame->probes[k].has_room) continue;
    const double root = sqrt(frame->probes[k].curvature);
    lc_axpy(n, 1 / root, lc_column(frame->step, n, k),
            lc_column(out->directions, n, out->count++));
    for (int i = 0; i < frame->count; i++) {
      if (!frame->probes[i].has_room) continue;
      *entry++ = lc_column(conjugation->M, frame->count, k)[i] / root /
                 sqrt(frame->probes[i].curvature);
    }
  }
}

/* H = V M V', with V made orthogonal to the equalities' normals. */
static void expand(lc_conjugation *conjugation, const lc_iterate *at,
                   double *H) {
  lc_frame *frame = conjugation->frame;
  const int n = frame->model->n, count = frame->count;
  lc_stencil *stencil = lc_stencil_new(frame->model, at);
  for (int k = 0; k < count; k++) {
    lc_stencil_reduce(stencil, lc_column(frame->dual, n, k));
  }
  lc_multiply(n, count, count, frame->dual, conjugation->M, conjugation->W);
  for (int j = 0; j < n; j++) {
    for (int k = 0; k < count; k++)
      lc_axpy(j + 1, lc_column(frame->dual, n, k)[j],
              lc_column(conjugation->W, n, k), lc_column(H, n, j));
    for (int i = 0; i < j; i++) lc_column(H, n, i)[j] = lc_column(H, n, j)[i];
  }
}

lc_hessian lc_measure_hessian(lc_basis *basis, lc_iterate *at) {
  const int n = basis->frame->model->n;
  lc_hessian out = {.H = lc_doubles((size_t)n * n), .extent = at->extent};
  if (measure(basis, at)) {
    export_probes(&basis->conjugation, &out);
    expand(&basis->conjugation, at, out.H);
  } else {
    lc_fill(n * n, NAN, out.H);
  }
  return out;
}

/* Applies the stencil's projection to both sides of H. */
static void reduce(lc_model *model, const lc_iterate *at, double *H) {
  const int n = model->n;
  lc_stencil *stencil = lc_stencil_new(model, at);
  double *turned = lc_doubles((size_t)n * n);
  for (int side = 0; side < 2; side++) {
    for (int j = 0; j < n; j++) lc_stencil_reduce(stencil, lc_column(H, n, j));
    for (int j = 0; j < n; j++) {
      for (int i = 0; i < n; i++)
        lc_column(turned, n, i)[j] = lc_column(H, n, j)[i];
    }
    lc_copy(n * n, turned, H);
  }
  for (int j = 0; j < n; j++) {
    for (int i = 0; i < j; i++) lc_column(H, n, i)[j] = lc_column(H, n, j)[i];
  }
}

lc_hessian lc_exact_hessian(lc_model *model, const lc_iterate *at) {
  const int n = model->n;
  lc_symmetric exact = lc_symmetric_new(n);
  const lc_exact request = {
      .most_work = INFINITY, .H = &exact, .g = lc_doubles(n)};
  if (lc_objective_structure(model->objective, at->x).work == 0 ||
      !isfinite(lc_objective_exact(model->objective, at->x, request)))
    return (lc_hessian){0};
  lc_hessian out = {.extent = at->extent, .count = n};
  LC_VECTORS((size_t)n * n, &out.H, &out.directions, &out.coupling);
  const double *diagonal = exact.diagonal;
  for (int j = 0; j < n; j++) {
    double *column = lc_column(out.H, n, j);
    if (!(diagonal[j] > 0)) return (lc_hessian){0};
    lc_row_axpy(&exact.coupling, j, 1, column);
    column[j] = diagonal[j];
    for (int i = 0; i < n; i++)
      lc_column(out.directions, n, j)[i] =
          column[i] / sqrt(diagonal[i]) / sqrt(diagonal[j]);
    lc_column(out.coupling, n, j)[j] = 1;
  }
  if (!lc_inverse_root(n, out.directions, LC_FLATTEST)) return (lc_hessian){0};
  for (int j = 0; j < n; j++) {
    for (int i = 0; i <= j; i++)
      lc_column(out.directions, n, j)[i] /= sqrt(diagonal[i]);
  }
  reduce(model, at, out.H);
  return out;
}
