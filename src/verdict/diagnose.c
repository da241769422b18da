#include "verdict/diagnose.h"

#include "model/noise.h"
#include "verdict/stopping.h"

bool lc_gradient_fails_in_full(lc_judge *self, const lc_iterate *at) {
  if (!self->model->gradient.is_exact) return false;
  self->evidence.faults = lc_find_gradient_faults(self->model, at);
  return self->evidence.faults.count > 0;
}

bool lc_gradient_fails(lc_judge *self, const lc_iterate *at,
                       const double *curvature) {
  lc_model *model = self->model;
  if (!model->gradient.is_exact) return false;
  if (!lc_gradient_is_suspect(model, at, curvature)) return false;
  /* Noise is the likelier cause, and the cheaper to rule out. */
  if (lc_discover_noise(model, at) &&
      !lc_gradient_is_suspect(model, at, curvature))
    return false;
  return lc_gradient_fails_in_full(self, at);
}

bool lc_step_exposes_gradient(lc_judge *self, const lc_iterate *from,
                              const double *s, const double *y) {
  const lc_iterate *to = self->at;
  const int n = self->model->n;
  if (!self->model->gradient.is_exact) return false;
  /* The trapezoid rule. */
  const double curvature = lc_dot(n, y, s);
  const double predicted = lc_dot(n, to->g, s) - curvature / 2;
  const double change = to->f - from->f;
  if (fabs(predicted - change) <= LC_AGREES * fabs(change)) {
    self->gradient_agreed = true;
    return false;
  }
  /* On a long step, only a change outside what both slopes predict counts. */
  const bool is_short = lc_relative_norm(n, s, to->size) <= LC_SHORT_MOVE;
  if (fabs(predicted - change) <=
      (is_short ? LC_AGREES : 1) * fabs(curvature)) {
    return false;
  }
  /* Checks thin out, as a singular f gives cause again and again. */
  if (++self->suspicions < self->next_check) return false;
  self->next_check = 4 * self->suspicions;
  return lc_gradient_fails(self, from, NULL);
}

/* Whether an error in f is within `tol` of it. An exact fit is all rounding,
 * and none the worse for it. */
static bool is_harmless(const lc_judge *self, double error) {
  const double size = fabs(self->at->f),
               fall = self->model->start_f - self->at->f;
  const bool is_zero = LC_SWAMPED * size <= lc_tolerated_fall(self, false) ||
                       lc_is_exact_fit(self);
  const double strict = LC_STRICT * self->tol;
  if (is_zero && error <= strict * strict * (self->first_f - self->at->f))
    return true;
  if (lc_is_all_grain(self->model, self->at) && lc_has_stayed(self))
    return true;
  return !self->newton.may_be_erased &&
         (error <= self->tol * size ||
          (is_zero && (error <= self->tol * fall || lc_has_stayed(self))));
}

/* Variable j rounds terms of size sqrt(H_jj) |x_j|, and f feels that at the
 * rate sqrt(|f|), as a sum of squares does. Noise beyond this is fn's own. */
bool lc_rounding_hides(lc_judge *self) {
  lc_model *model = self->model;
  const lc_iterate *at = self->at;
  const double grain = lc_grain(model, at);
  double error = grain * (grain + LC_ABOVE_NOISE * sqrt(fabs(at->f)));
  if (is_harmless(self, error)) return false;
  lc_measure_noise(model, at);
  error = lc_min(error, lc_model_noise(model, at) + grain * grain);
  if (is_harmless(self, error)) return false;
  self->evidence.rounding = lc_doubles(model->n);
  for (int j = 0; j < model->n; j++) {
    self->evidence.rounding[j] =
        sqrt(model->hessian_diagonal[j]) * fabs(at->x[j]);
  }
  return true;
}

static double size_or_fall(const lc_judge *self) {
  return lc_max(fabs(self->at->f), self->first_f - self->at->f);
}

/* The last of the slack is still worth a real part of f. */
bool lc_nears_pole(const lc_judge *self) {
  const lc_iterate *at = self->at;
  const int n = self->model->n;
  if (!self->model->objective->has_pole) return false;
  const double worth =
      self->kkt->gap + LC_VALUE_ROUNDING * lc_dot_terms(n, at->g, at->x);
  return worth > self->tol * size_or_fall(self) &&
         worth <= LC_NEGLIGIBLE * lc_dot_terms(n, at->g, at->extent);
}

/* Rounding alone is worth a real part of f, by more than the slopes can be
 * trusted to show. In a start that was an exact fit, it is worth far more than
 * f. */
bool lc_is_on_pole(lc_judge *self) {
  lc_model *model = self->model;
  const lc_iterate *at = self->at;
  if (!model->objective->may_have_pole || model->m == 0) return false;
  const double effect = lc_effect_of_rounding(model, at->x, at->f);
  return effect > LC_SLIGHT_CHANGE * size_or_fall(self) &&
         effect < LC_DECADE * size_or_fall(self);
}
