#include "verdict/stopping.h"

#include "model/noise.h"

/* Adding a constant inflates |f|, and a bad start inflates the fall so far. A
 * good start would deflate it, and so be held to a harder test. */
double lc_value_scale(const lc_judge *self) {
  const double fall = self->model->start_f - self->at->f;
  return lc_clamp(lc_max(fall, self->head_start), 0, fabs(self->at->f));
}

double lc_relative_fall(const lc_judge *self) {
  return LC_DECREASE * self->fall_tol * self->fall_tol * lc_value_scale(self);
}

/* At the origin nothing has a size. A value of zero there has the rounding of
 * the least sizes, and a linear one what it can gain by that of the rows. */
static double origin_threshold(const lc_judge *self) {
  const lc_region *region = self->model->region;
  const lc_iterate *at = self->at;
  double threshold = 0;
  if (lc_max(fabs(at->f), fabs(self->model->start_f)) < LC_UNDERFLOWING) {
    threshold = pow(LC_VALUE_ROUNDING *
                        lc_weighted_length(region->n, at->size,
                                           self->model->hessian_diagonal),
                    2);
  }
  if (region->m == 0 || fabs(at->f) > 2 * lc_dot_terms(region->n, at->g, at->x))
    return threshold;
  for (int j = 0; j < region->n; j++) {
    if (at->g[j] != 0 && fabs(at->x[j]) > LC_WEAK * at->size[j])
      return threshold;
  }
  const double share = LC_ROW_FEASIBLE * lc_region_floor(region, at->x);
  for (int i = 0; i < region->m; i++) {
    threshold += fabs(self->kkt->row[i]) * share * region->row_unit[i] *
                 region->row_floor[i];
  }
  return threshold;
}

/* An exact fit has no scale, and goes on until the noise ends it. A variable
 * that tends to zero has no noise, so it ends at the rounding of its size. Only
 * a run that is stuck may stop sooner, since a far start inflates the fall so
 * far, and a shift inflates the sizes. */
static double zero_threshold(const lc_judge *self, bool stuck) {
  const lc_iterate *at = self->at;
  double variation = 0;
  for (int j = 0; j < self->model->n; j++) {
    const double unit = at->size[j] - (stuck ? 0 : fabs(at->x[j]));
    variation +=
        (fabs(at->g[j]) + self->model->hessian_diagonal[j] * unit) * unit;
  }
  const double share = LC_STRICT * self->tol;
  const double move = stuck ? share : LC_VALUE_ROUNDING;
  const double threshold =
      lc_min(share * share * (self->model->start_f - at->f),
             move * move * variation) +
      (stuck ? origin_threshold(self) : 0);
  return fabs(at->f) <= threshold ? threshold : 0;
}

bool lc_is_exact_fit(const lc_judge *self) {
  return zero_threshold(self, true) > 0;
}

static double noise_allowed(const lc_judge *self, bool loosely) {
  const double noise = lc_least_fall(self->model, self->at);
  return (loosely ? LC_ABOVE_NOISE : 1) * noise + zero_threshold(self, false);
}

double lc_tolerated_fall(const lc_judge *self, bool loosely) {
  return (loosely ? LC_LOOSE : 1) * lc_relative_fall(self) +
         noise_allowed(self, loosely);
}

bool lc_has_stayed(const lc_judge *self) {
  if (fabs(self->start->f) > fabs(self->first_f)) return false;
  if (lc_is_all_grain(self->model, self->start)) return true;
  for (int j = 0; j < self->model->n; j++) {
    if (fabs(self->start->x[j] - self->at->x[j]) >
        self->tol * self->at->size[j])
      return false;
  }
  return true;
}

/* Whether only noise is left of f and of its fall. That is no fault in a start
 * that was optimal, nor in a linear f whose terms cancel. */
static bool is_all_noise(const lc_judge *self) {
  const lc_model *model = self->model;
  const lc_iterate *at = self->at;
  const double noise = lc_least_fall(model, at);
  if (!lc_is_swamped(model, at, noise) || lc_has_stayed(self)) return false;
  const double linear =
      LC_VALUE_ROUNDING * lc_dot_terms(model->n, at->g, at->size);
  return lc_grain(model, at) > 0 || noise > LC_CLEAR_OF_NOISE * linear;
}

bool lc_passes(const lc_judge *self, bool stuck) {
  const lc_newton *newton = &self->newton;
  const lc_coverage coverage = newton->coverage;
  /* Slopes that overflow would excuse any fall. */
  if (!isfinite(newton->fall + lc_tolerated_fall(self, true))) return false;
  /* Leaning beyond `tol` of f is a sign of wrong multipliers, and no excuse. */
  const double most =
      self->tol * lc_max(fabs(self->at->f), self->model->start_f - self->at->f);
  const double fall =
      newton->fall - (stuck ? lc_min(newton->leaning, most) : 0);
  const bool loosely = stuck || coverage == LC_ROUGH ||
                       (coverage == LC_PARTIAL && self->measurements > 1);
  /* The curvature must have been measured all along Newton's step. */
  const double covered =
      lc_max((coverage == LC_ROUGH ? 1 : LC_WITHIN_PROBES) * newton->range,
             coverage == LC_LOCAL ? 0 : noise_allowed(self, stuck));
  const double zero = stuck ? zero_threshold(self, true) : 0;
  return fall <= lc_min(lc_tolerated_fall(self, loosely), covered) + zero &&
         newton->unseen <= lc_tolerated_fall(self, true) + zero &&
         !is_all_noise(self);
}

bool lc_is_steep(const lc_judge *self, double extents) {
  const double steepest =
      lc_weighted_norm(self->model->n, self->kkt->residual, self->at->extent);
  /* An exact fit tolerates next to nothing, and has only its fall for a scale.
   */
  const double rounding =
      lc_is_exact_fit(self)
          ? LC_VALUE_ROUNDING * (self->model->start_f - self->at->f)
          : 0;
  return extents * steepest >
         LC_ABOVE_NOISE * (lc_tolerated_fall(self, true) + rounding);
}

bool lc_lands_on_a_bound(const lc_judge *self, const double *target) {
  const lc_region *region = self->model->region;
  for (int j = 0; j < region->n; j++) {
    const double z = target[j];
    const bool on_bound = z == region->lower[j] || z == region->upper[j];
    if (on_bound && z != self->at->x[j] && self->kkt->bound[j] != 0)
      return true;
  }
  return false;
}

bool lc_is_unfinished(const lc_judge *self) {
  const lc_iterate *at = self->at;
  const lc_newton *newton = &self->newton;
  const double noise = lc_model_noise(self->model, at);

  if (lc_lands_on_a_bound(self, newton->target)) return true;
  const double slight = lc_relative_fall(self) / LC_CLEAR_OF_NOISE;
  if (newton->fall > slight + noise + zero_threshold(self, false)) return true;
  if (newton->slope == 0) return false;
  /* Below this a differenced gradient is only its own error. */
  if (!self->model->gradient.is_exact &&
      newton->fall <= noise / LC_CLEAR_OF_NOISE) {
    return false;
  }
  for (int j = 0; j < self->model->n; j++) {
    /* A trace amount just above a bound of zero has digits that count. */
    const double gap = lc_bound_gap(self->model->region, at->x, j);
    const double size =
        gap > 0 && gap <= fabs(at->x[j]) ? fabs(at->x[j]) : at->size[j];
    if (fabs(newton->target[j] - at->x[j]) > self->tol * size) return true;
  }
  return false;
}
