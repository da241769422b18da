#include "curvature/curvature.h"

#include "curvature/hessian_check.h"
#include "model/gradient.h"
#include "model/noise.h"
#include "projection/active_set.h"

/* Differences along the axes cannot be trusted once a direction has this share
 * of the curvature of its variables. */
static const double COUPLED = 1e-2;

static const lc_newton FAILURE = {.fall = INFINITY};

lc_curvature lc_curvature_new(lc_model *model) {
  return (lc_curvature){.model = model, .whole = model->n <= LC_SMALL_PROBLEM};
}

/* Differences need to know the noise here, and no verdict rests on the noise of
 * another place. The first sample knew nothing of the Hessian diagonal. */
static void renew_noise(lc_model *model, const lc_iterate *at) {
  if (lc_refine_gradient(model)) model->noise = 0;
  if (!model->gradient.is_exact || lc_noise_is_stale(model, at))
    lc_measure_noise(model, at);
}

/* The noise of f covers that of the rows, unless f is lost beside them.
 * Multipliers that do not balance the gradient say nothing of that. */
static void weigh_rows(lc_model *model, const lc_iterate *at,
                       const lc_kkt *kkt) {
  const int n = model->n;
  lc_fill(n, 0, model->row_slopes);
  lc_rows_add_terms(model->region->rows, kkt->row, model->row_slopes);
  const double terms = lc_dot(n, model->row_slopes, at->size);
  if (fabs(at->f) > LC_NEGLIGIBLE * terms ||
      lc_dot_terms(n, kkt->residual, at->size) > LC_SLIGHT_TERM * terms)
    lc_fill(n, 0, model->row_slopes);
}

static lc_newton measure_part(lc_curvature *self, lc_iterate *at,
                              const lc_request *request) {
  lc_model *model = self->model;
  if (self->krylov == NULL) self->krylov = lc_krylov_new(model);
  if (!model->gradient.is_exact && !lc_renew_gradient(model, at))
    return FAILURE;
  return lc_krylov_measure(self->krylov, at, request);
}

static lc_newton measure_whole(lc_curvature *self, lc_iterate *at,
                               const lc_request *request) {
  const bool was_measured = self->basis != NULL;
  if (!was_measured) self->basis = lc_basis_new(self->model, at);
  lc_basis *basis = self->basis;
  basis->frame->refined = request->stuck && basis->frame->by_values;
  basis->is_known =
      request->metric == NULL ? was_measured : request->is_measured;
  if (request->metric != NULL) {
    lc_active_set_copy(request->metric, basis->frame->metric);
  }
  return lc_basis_measure(basis, at, request->expected)
             ? lc_basis_newton(basis, at)
             : FAILURE;
}

lc_newton lc_curvature_measure(lc_curvature *self, lc_iterate *at,
                               const lc_request *request) {
  lc_model *model = self->model;
  renew_noise(model, at);
  weigh_rows(model, at, request->kkt);
  /* The whole face is bought once its parts have cost twice as much. */
  if (!self->whole && self->krylov != NULL &&
      self->krylov->probes / 2 > model->n) {
    lc_curvature_widen(self);
  }
  if (!self->whole) {
    const lc_newton newton = measure_part(self, at, request);
    const bool coupled =
        !model->gradient.is_exact && self->krylov->least_ever < COUPLED;
    if (!coupled || !lc_curvature_widen(self)) return newton;
  }
  return measure_whole(self, at, request);
}

lc_newton lc_curvature_reuse(lc_curvature *self, const lc_iterate *at) {
  return self->whole ? lc_basis_newton(self->basis, at)
                     : lc_krylov_reuse(self->krylov, at);
}

bool lc_curvature_widen(lc_curvature *self) {
  if (self->basis != NULL && self->basis->local) {
    self->basis->local = false;
    self->basis->widened = true;
    return true;
  }
  if (self->whole || self->model->n > LC_MEDIUM_PROBLEM) return false;
  self->whole = true;
  return true;
}

lc_projector *lc_curvature_metric(const lc_curvature *self) {
  return self->whole && self->basis != NULL ? self->basis->frame->metric : NULL;
}

/* It is the column of H^-1 = T T' with the largest diagonal entry. */
double lc_curvature_flattest(const lc_curvature *self, const lc_iterate *at,
                             double *d) {
  if (lc_curvature_metric(self) == NULL) return INFINITY;
  const lc_factor *factor = lc_active_set_factor(self->basis->frame->metric);
  const int n = factor->n;
  double largest = 0;
  int loosest = 0;
  for (int j = 0; j < n; j++) {
    double variance = 0;
    for (int k = factor->count; k < n; k++)
      variance += pow(lc_column(factor->J, n, k)[j] / at->extent[j], 2);
    if (variance > largest) loosest = j;
    largest = lc_max(variance, largest);
  }
  lc_fill(n, 0, d);
  for (int k = factor->count; k < n; k++) {
    const double *t = lc_column(factor->J, n, k);
    lc_axpy(n, t[loosest], t, d);
  }
  return 1 / (2 * largest);
}

lc_hessian lc_curvature_hessian(lc_curvature *self, lc_iterate *at) {
  const lc_hessian exact = lc_exact_hessian(self->model, at);
  if (exact.H != NULL) return exact;
  lc_measure_noise(self->model, at);
  if (self->basis == NULL) self->basis = lc_basis_new(self->model, at);
  return lc_measure_hessian(self->basis, at);
}

double lc_curvature_error_of(lc_curvature *self, const lc_symmetric *H) {
  if (self->whole && self->basis != NULL)
    return lc_frame_error_of(self->basis->frame, H);
  return self->krylov != NULL ? lc_products_error_of(&self->krylov->products, H)
                              : NAN;
}
