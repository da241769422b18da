#include "verdict/ray.h"

#include "model/noise.h"

/* f levels off if a stride gains less than this share of what an earlier one
 * did. A logarithm gains the same at each. */
static const double UNDIMINISHED = 0.9;

typedef struct {
  lc_model *model;
  const double *start;
  const lc_iterate *at;
  lc_region cone; /* the directions that can be followed for ever */
  double *ray, *beside, *x;
} search;

static bool is_overflowing(const lc_model *model, double f) {
  return f < -LC_OVERFLOWING * lc_max(fabs(model->start_f), 1);
}

bool lc_is_diverging(const lc_model *model, const lc_iterate *at) {
  return is_overflowing(model, at->f) ||
         lc_relative_norm(model->n, at->x, model->region->scale) >=
             LC_OUT_OF_RANGE;
}

static lc_region recession_cone(const lc_region *region) {
  lc_region cone = lc_region_clone(region);
  lc_fill(cone.m, 0, cone.rhs);
  for (int j = 0; j < cone.n; j++) {
    if (isfinite(cone.lower[j])) cone.lower[j] = 0;
    if (isfinite(cone.upper[j])) cone.upper[j] = 0;
  }
  return cone;
}

static void drop_entries(const lc_region *region, double share, double *d) {
  for (int j = 0; j < region->n; j++) {
    if (fabs(d[j]) <= share * region->scale[j]) d[j] = 0;
  }
}

/* Projects a direction of one scale's length. False if little is left of it. */
static bool put_in_cone(search *self, double *d) {
  if (!lc_project_in_place(self->model->helper, &self->cone, d)) return false;
  drop_entries(&self->cone, LC_ROW_EXACT * DBL_EPSILON, d);
  return lc_relative_norm(self->cone.n, d, self->cone.scale) >= 0.5;
}

static double value_at(search *self, double t, const double *d) {
  lc_region_move(self->model->region, self->at->x, t, d, self->x);
  return lc_restored_value(self->model, self->x);
}

/* The ray ends where the numbers do: f or x is about to overflow, or the error
 * in the ray outweighs the fall. */
static bool falls_for_ever(search *self, double distance) {
  const int n = self->model->n;
  double last = self->at->f, most = 0;
  for (int stride = 1;; stride++) {
    const double reach = distance * pow(LC_STRETCH, stride);
    const double f = value_at(self, reach - distance, self->ray);
    if (isnan(f)) return is_overflowing(self->model, last);
    if (!(last - f > UNDIMINISHED * most)) return false;
    const bool is_far = lc_norm(n, self->x) > LC_OVERFLOWING;
    const bool has_trend = most > 0;
    most = lc_max(last - f, most);
    last = f;
    if (!has_trend) {
      if (most <= lc_effect_of_rounding(self->model, self->x, f)) return false;
      continue;
    }
    if (is_far) return true;
    if (!lc_is_same(n, self->ray, self->beside) &&
        value_at(self, reach - distance, self->beside) - f > most) {
      return true;
    }
  }
}

/* Variables that have moved less than this share of the way are held. */
static bool try_ray(search *self, double share) {
  lc_model *model = self->model;
  const int n = model->n;
  lc_subtract(n, self->at->x, self->start, self->ray);
  const double distance = lc_relative_norm(n, self->ray, self->cone.scale);
  if (distance == 0) return false;
  lc_scale(n, 1 / distance, self->ray);
  drop_entries(&self->cone, share, self->ray);
  if (!put_in_cone(self, self->ray)) return false;
  int moving = 0;
  for (int j = 0; j < n; j++) {
    const double error = moving % 2 == 0 ? LC_HALF_DIGITS : -LC_HALF_DIGITS;
    self->beside[j] =
        self->ray[j] * (1 + error * (1 + lc_uniform(&model->random)));
    moving += self->ray[j] != 0;
  }
  if (moving == 1 || !put_in_cone(self, self->beside))
    lc_copy(n, self->ray, self->beside);
  return falls_for_ever(self, distance);
}

double *lc_find_ray(lc_model *model, const double *start,
                    const lc_iterate *at) {
  search self = {.model = model,
                 .start = start,
                 .at = at,
                 .cone = recession_cone(model->region)};
  LC_VECTORS(model->n, &self.ray, &self.beside, &self.x);
  model->objective->exploring++;
  const bool found =
      try_ray(&self, 1 / sqrt(LC_OUT_OF_RANGE)) || try_ray(&self, 0);
  model->objective->exploring--;
  return found ? self.ray : NULL;
}
