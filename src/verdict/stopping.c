#include "verdict/stopping.h"

/* Adding a constant inflates |f|, and a bad start inflates the fall so far. */
static double value_scale(const lc_walk *walk) {
  return lc_clamp(walk->start.f - walk->at.f, 0, fabs(walk->at.f));
}

/* An exact fit has no scale. It ends when f is nothing beside its fall so far,
 * and is within a negligible move of zero. */
static double zero_level(const lc_judge *self) {
  const lc_walk *walk = self->walk;
  const double move = LC_STRICT * self->tol;
  const double variation = lc_model_variation(&walk->model, &walk->at, walk->at.size);
  const double level = move * move * lc_min(walk->start.f - walk->at.f, variation);
  return fabs(walk->at.f) <= level ? level : 0;
}

static double relative_fall(const lc_judge *self) {
  const lc_walk *walk = self->walk;
  const double tol = self->tol * (walk->rule->has_own_test ? LC_THESIS : 1);
  return LC_DECREASE * tol * tol * value_scale(walk) + zero_level(self);
}

double lc_lead(const lc_judge *self) {
 return self->lead * LC_DECREASE * self->tol * self->tol * value_scale(self->walk);
}

double lc_tolerated_fall(const lc_judge *self) {
  return relative_fall(self) + lc_model_blur(&self->walk->model, &self->walk->at);
}

double lc_accepted_fall(const lc_judge *self) {
 return LC_LOOSE * relative_fall(self) + LC_ABOVE_NOISE * lc_model_blur(&self->walk->model, &self->walk->at);
}

bool lc_passes(const lc_judge *self, bool stuck) {
  const lc_newton *newton = &self->newton;
  const double blur = lc_model_blur(&self->walk->model, &self->walk->at) * (stuck ? LC_ABOVE_NOISE : 1);
  const bool loosely = stuck || newton->rough || (newton->partial && self->measurements > 1);
  const double tolerated = loosely ? lc_accepted_fall(self) : lc_tolerated_fall(self);
  const double fall = newton->fall - (stuck ? newton->leaning : 0);
  return fall <= tolerated && newton->unseen <= lc_accepted_fall(self) && fall <= lc_max((newton->rough ? 1 : LC_WITHIN_PROBES) * newton->range, newton->local ? 0 : blur + zero_level(self));
}

/* Users expect a variable that ends on its bound to equal it. */
static bool lands_on_a_bound(const lc_walk *walk, const double *target) {
  const lc_region *region = walk->model.region;
  for (int j = 0; j < region->n; j++) {
    const double z = target[j];
    const bool on_bound = z == region->lower[j] || z == region->upper[j];
    if (on_bound && z != walk->at.x[j] && walk->kkt.bound[j] != 0) return true;
  }
  return false;
}

bool lc_is_unfinished(const lc_judge *self) {
  const lc_walk *walk = self->walk;
  const lc_iterate *at = &walk->at;
  const lc_newton *newton = &self->newton;
  const double noise = lc_model_noise(&walk->model, at);
  if (walk->rule->has_own_test) return false;
  if (lands_on_a_bound(walk, newton->target)) return true;
  if (newton->fall > noise + zero_level(self)) return true;
  if (newton->slope == 0) return false;
  if (walk->model.differences != NULL &&
      newton->fall <= noise / LC_CLEAR_OF_NOISE) {
    return false;
  }
  lc_subtract(walk->model.n, newton->target, at->x, walk->y);
  return lc_fine_norm(&walk->model, at, walk->y) > self->tol;
}

bool lc_is_settled(const lc_judge *self) {
  const lc_walk *walk = self->walk;
  const lc_direction *direction = &walk->direction;
  const int n = walk->model.n;
  if (self->following) return true;
  if (walk->rule->has_own_test) return walk->rule->test_met;
  if (walk->iterations - self->measured_at >= LC_OVERDUE * (n + 20.0)) {
    return true;
  }
  const bool small =
      -direction->slope <=
          lc_lead(self) +
              lc_model_noise(&walk->model, &walk->at) ||
      lc_relative_norm(n, direction->d, walk->at.size) <= LC_STRICT * self->tol;
  return small &&
         !(direction->slope < 0 && lands_on_a_bound(walk, direction->target));
}
