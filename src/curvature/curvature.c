#include "curvature/curvature.h"

#include "function/differences.h"
#include "function/noise.h"
#include "projection/active_set.h"

/* A whole face costs up to n gradients and n^3 operations. That is little up to
 * the first size, and up to the second better than no verdict. */
#ifndef LC_ALWAYS_WHOLE
#define LC_ALWAYS_WHOLE 120
#endif
enum { LARGEST_WHOLE = LC_ALWAYS_WHOLE ? 1000 : 0 };

/* The whole face is also measured once conjugate gradients have taken this many probes for each variable. */
static const double OVERDUE = 2;

static const double COUPLED = 1e-2;

lc_curvature lc_curvature_new(lc_model *model) {
  return (lc_curvature){.model = model, .whole = model->n <= LC_ALWAYS_WHOLE};
}

/* Differences need to know the noise here, and no verdict rests on the noise of
 * another place. */
static void renew_noise(lc_model *model, const lc_iterate *at) {
  if (model->differences != NULL) {
    if (!model->differences->precise) model->noise = 0;
    model->differences->precise = true;
  } else if (!lc_noise_is_stale(model, at)) {
    return;
  }
  lc_measure_noise(model, at);
}

static void start_basis(lc_curvature *self, const lc_iterate *at) {
  if (self->basis != NULL) return;
  self->basis = lc_basis_new(self->model);
  lc_basis_reset(self->basis, at);
}

lc_newton lc_curvature_measure(lc_curvature *self, lc_iterate *at,
                               const lc_hints *hints) {
  lc_model *model = self->model;
  const double expected = lc_min(hints->expected, hints->widest);
  renew_noise(model, at);
  if (!self->whole && self->probes > OVERDUE * model->n) lc_curvature_widen(self);
  if (!self->whole) {
    if (self->krylov == NULL) self->krylov = lc_krylov_new(model);
    if (model->differences != NULL && !lc_renew_gradient(model, at)) {
      return (lc_newton){.fall = INFINITY};
    }
    const lc_newton newton = lc_krylov_newton(self->krylov, at, hints->kkt, expected,
                            hints->tolerated,
                            hints->accepted, hints->steps);
 self->probes += newton.probes;
 const bool differenced = model->differences != NULL;
 const bool coupled = differenced && newton.target != NULL && newton.least < COUPLED;
 if (!coupled || !lc_curvature_widen(self)) return newton;
  }
  start_basis(self, at);
  self->basis->frame->refined = hints->stuck && model->differences != NULL;
  if (hints->metric != NULL) {
    lc_active_set_copy(hints->metric, self->basis->frame->metric);
  }
  if (!lc_basis_measure(self->basis, at, expected)) {
    lc_basis_reset(self->basis, at);
    if (!lc_basis_measure(self->basis, at, expected)) {
      model->frame = NULL;
      return (lc_newton){.fall = INFINITY};
    }
  }
  return lc_basis_newton(self->basis, at);
}

lc_newton lc_curvature_reuse(lc_curvature *self, const lc_iterate *at) {
  return self->whole ? lc_basis_newton(self->basis, at)
                     : lc_krylov_reuse(self->krylov, at);
}

bool lc_curvature_widen(lc_curvature *self) {
  if (self->basis != NULL && self->basis->local) {
    self->basis->local = false;
    return self->basis->widened = true;
  }
  if (self->whole || self->model->n > LARGEST_WHOLE) return false;
  return self->whole = true;
}

const lc_projector *lc_curvature_metric(const lc_curvature *self) {
  return self->whole && self->basis != NULL ? self->basis->frame->metric : NULL;
}

lc_hessian lc_curvature_hessian(lc_curvature *self, lc_iterate *at) {
  lc_measure_noise(self->model, at);
  start_basis(self, at);
  return lc_measure_hessian(self->basis, at);
}
