#include "verdict/stopping.h"

#include "verdict/valley.h"

/* The scale of f. Adding a constant inflates |f|, and a bad start inflates the
 * fall so far, so the smaller is taken. */
static double value_scale(const lc_judge *self) {
  return lc_clamp(self->walk->start.f - self->walk->at.f, 0,
                  fabs(self->walk->at.f));
}

static double tolerated_fall(const lc_judge *self, double tol) {
  return LC_DECREASE * tol * tol * value_scale(self) +
         lc_model_noise(&self->walk->model, &self->walk->at);
}

double lc_negligible_fall(const lc_judge *self) {
  return tolerated_fall(self, self->tol);
}

/* Users expect a variable that ends on its bound to equal it. */
static bool lands_on_a_bound(const lc_judge *self) {
  const lc_region *region = self->walk->model.region;
  const lc_direction *direction = &self->walk->direction;
  for (int j = 0; j < region->n; j++) {
    const double z = direction->target[j];
    const bool on_bound = z == region->lower[j] || z == region->upper[j];
    if (on_bound && direction->d[j] != 0 && self->walk->kkt.bound[j] != 0)
      return true;
  }
  return false;
}

bool lc_is_settled(const lc_judge *self) {
  if (self->walk->rule->has_own_test) return self->walk->rule->test_met;
  const double tol = self->tol;
  /* Where steps have met one narrow valley there may be a narrower. If the
   * valley is too large to probe, only further convergence can show it. */
  const double caution = self->walk->model.n <= LC_LARGEST_VALLEY
                             ? 1
                             : lc_min(self->least_cosine / LC_NARROW, 1);
  const bool small =
      -self->walk->direction.slope <=
          tolerated_fall(self, tol) * pow(caution, 4) ||
      lc_relative_norm(self->walk->model.n, self->walk->direction.d,
                       self->walk->at.size) <= LC_STRICT * tol;
  return small && !(self->walk->direction.slope < 0 && lands_on_a_bound(self));
}

/* Nearly dependent rows can have vast multipliers that cancel. These do not
 * count. */
double lc_measure_terms(lc_judge *self) {
  const lc_iterate *at = &self->walk->at;
  const double most =
      lc_weighted_norm(self->walk->model.n, at->g, at->extent) / LC_STRICT;
  double largest = 0;
  for (int j = 0; j < self->walk->model.n; j++) self->terms[j] = fabs(at->g[j]);
  lc_rows_add_terms(self->walk->model.region->rows, self->walk->kkt.row,
                    self->terms);
  for (int j = 0; j < self->walk->model.n; j++) {
    self->terms[j] = lc_min(self->terms[j], most / at->extent[j]);
    const double local = self->probe->share[j] / LC_PROBE;
    const double slope = self->terms[j] + self->probe->curvature[j] *
                                              at->size[j] * local * local;
    const double share = self->walk->kkt.bound[j] == 0 ? 1 : LC_STRICT;
    largest = lc_max(share * slope * at->size[j], largest);
  }
  return largest;
}

double lc_residual_ratio(lc_judge *self, double tol, bool blurred,
                         double *reach) {
  const lc_iterate *at = &self->walk->at;
  const bool differenced = self->walk->model.differences != NULL;
  const double strict = LC_STRICT * tol, largest = lc_measure_terms(self);
  const double noise = lc_model_noise(&self->walk->model, at);
  const double blur = blurred ? LC_ABOVE_NOISE * noise : noise / LC_LOOSE;
  /* The share of its terms to which a residual is known. */
  const double known = blurred && differenced ? tol : strict;
  /* The thesis's thresholds on |d| do not tighten as a variable nears zero. */
  const double absolute = self->walk->rule->has_own_test ? tol : 0;
  const double fall = tolerated_fall(self, tol);
  const double scale_of_f = LC_DECREASE_EACH * value_scale(self);
  double ratio = self->walk->kkt.gap /
                 lc_max(fall + blur + DBL_MIN,
                        strict * strict * (self->walk->start.f - at->f));
  const double least_move = lc_probe_finds_zero(self->probe, at)
                                ? strict
                                : LC_ROW_EXACT * DBL_EPSILON;
  *reach = 0;
  for (int j = 0; j < self->walk->model.n; j++) {
    const double r = fabs(self->walk->kkt.residual[j]),
                 c = self->probe->curvature[j];
    if (r == 0) continue;
    /* A Newton step r / c must be short, and must gain little: r^2 / c. */
    const double change = c * at->size[j];
    const double allowed =
        lc_clamp(tol * sqrt(scale_of_f * c), least_move * change,
                 LC_MOVE * tol * change) +
        absolute * c * at->extent[j] + known * self->terms[j] +
        (strict * largest + blur) / at->extent[j] + sqrt(blur * c);
    ratio = lc_max(r / allowed, ratio);
    if (r > allowed) *reach = lc_max(r / lc_max(change, r), *reach);
  }
  return ratio;
}

const double *lc_measured_weights(lc_judge *self) {
  const lc_iterate *at = &self->walk->at;
  const double least = LC_WEAK * LC_SIZE_FLOOR * lc_measure_terms(self);
  for (int j = 0; j < self->walk->model.n; j++) {
    const double extent = at->extent[j];
    const double pull =
        fabs(self->walk->kkt.residual[j] + self->walk->kkt.bound[j]);
    const double slope = lc_max(pull, least / extent);
    self->weight[j] = 1 / lc_max(self->probe->curvature[j], slope / extent);
    if (!(self->weight[j] < LC_OVERFLOWING)) return NULL;
  }
  return self->weight;
}
