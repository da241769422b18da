/* Levenberg and Marquardt's method for a sum of squares, under the constraints.
 * The direction minimises the Gauss-Newton model plus lambda |D d|^2 / 2, with
 * the least lambda that keeps |D d| within a radius. As More proposed, D^2 is
 * the largest diagonal that the model has had. */
#include "model/noise.h"
#include "steps/rule.h"

/* The first radius, over |D x|. It doubles within a few cheap steps, and a long
 * first step often ends on a plateau. */
static const double FIRST_RADIUS = 0.1;

/* A step that gains less than the first share of its promise shrinks the
 * radius, and one that gains more than the second doubles it. */
static const double POOR_SHARE = 0.25, GOOD_SHARE = 0.75;

typedef struct {
  lc_rule base;
  lc_rule *newton; /* in the model's metric, with the ridge */
  lc_matrix *matrix;
  double *weight, *ridge; /* D^2, and lambda D^2 */
  double *work;
  double radius, lambda;
  bool is_held_back; /* the radius cut short a step that kept its promise */
  int misled; /* steps in a row on which the model missed the curvature */
} squares_rule;

static void renew(squares_rule *self, const lc_iterate *at) {
  const int n = self->base.model->n;
  if (self->matrix->age > 0) lc_matrix_renew(self->matrix, at);
  for (int j = 0; j < n; j++)
    self->weight[j] = lc_max(self->matrix->H.diagonal[j], self->weight[j]);
  if (self->radius == 0)
    self->radius =
        FIRST_RADIUS * lc_weighted_length(n, at->extent, self->weight);
}

/* Returns |D d|, or NaN. */
static double try_lambda(squares_rule *self, const lc_iterate *at,
                         lc_direction *out) {
  const int n = self->base.model->n;
  for (int j = 0; j < n; j++) self->ridge[j] = self->lambda * self->weight[j];
  return self->newton->direction(self->newton, at, out)
             ? lc_weighted_length(n, out->d, self->weight)
             : NAN;
}

/* 1 / |D d| is nearly linear in lambda, so the secant finds it. */
static double fit_radius(squares_rule *self, const lc_iterate *at,
                         lc_direction *out) {
  const double last = self->lambda;
  self->lambda = 0;
  double length = try_lambda(self, at, out), low = 0, low_length = length;
  if (length <= (1 + LC_AGREES) * self->radius) return length;
  double high = 0, high_length = 0;
  for (int j = 0; j < self->base.model->n; j++)
    high += self->weight[j] > 0 ? at->g[j] * at->g[j] / self->weight[j] : 0;
  high = sqrt(high) / self->radius;
  self->lambda = last > 0 && last < high ? last : high;
  for (int round = 0; round < LC_MOST_PASSES; round++) {
    length = try_lambda(self, at, out);
    if (fabs(length - self->radius) <= LC_AGREES * self->radius) break;
    const bool is_short = length < self->radius;
    *(is_short ? &high : &low) = self->lambda;
    *(is_short ? &high_length : &low_length) = length;
    const double share = (1 / self->radius - 1 / low_length) /
                         (1 / high_length - 1 / low_length);
    self->lambda = share > 0 && share < 1
                       ? low + share * (high - low)
                       : lc_max(sqrt(low * high), high / LC_FAR_BEYOND);
  }
  return length;
}

static double curvature_along(squares_rule *self, const double *d) {
  lc_symmetric_times(&self->matrix->H, d, self->work);
  return lc_dot(self->base.model->n, d, self->work);
}

/* The radius shrinks until f falls, or its noise would hide the promise. */
static bool direction(lc_rule *base, const lc_iterate *at, lc_direction *out) {
  squares_rule *self = (squares_rule *)base;
  const double blur = LC_ABOVE_NOISE * lc_least_fall(base->model, at);
  renew(self, at);
  self->is_held_back = false;
  for (int trial = 0; trial < LC_MOST_TRIALS; trial++) {
    const double length = fit_radius(self, at, out);
    if (isnan(length)) return false;
    const double promise = -out->slope - curvature_along(self, out->d) / 2;
    if (!(promise > blur)) break;
    const double share =
        (at->f - lc_objective_value(base->model->objective, out->target)) /
        promise;
    self->is_held_back = share > GOOD_SHARE && self->lambda > 0;
    if (!(share >= POOR_SHARE)) {
      self->radius =
          (share > -1 ? 0.5 : LC_POOR_GAIN) * lc_min(self->radius, length);
    } else if (share > GOOD_SHARE || self->lambda == 0) {
      self->radius = 2 * length;
    }
    if (share > 2 * LC_ARMIJO) break;
  }
  lc_rule_note_slope(base, out->slope, LC_CONVERGING);
  return true;
}

/* The direction has already tried the step. */
static lc_search search(lc_rule *base, const lc_iterate *at,
                        const lc_direction *direction) {
  (void)base, (void)at, (void)direction;
  return (lc_search){.first = 1, .shrink = 0.5, .keep_to = INFINITY};
}

/* Newton's steps are better once f falls slowly, and the residuals' own
 * curvature is a real part of the whole. */
static void update(lc_rule *base, const lc_move *move) {
  squares_rule *self = (squares_rule *)base;
  const int n = base->model->n;
  const double seen = lc_dot(n, move->s, move->y);
  const double modelled = curvature_along(self, move->s);
  const double fall = seen / 2 - lc_dot(n, move->to->g, move->s);
  const bool is_misled = !self->is_held_back &&
                         fall < LC_SLIGHT_GAIN * fabs(move->to->f) &&
                         fabs(seen - modelled) > LC_CONVERGING * modelled;
  self->misled = is_misled ? self->misled + 1 : 0;
  self->matrix->age++;
  base->is_spent = self->misled >= LC_PATIENCE ||
                   ++base->memory > lc_overdue(n) ||
                   lc_matrix_is_discredited(self->matrix);
}

static void restart(lc_rule *base, const double *weight) {
  (void)weight;
  lc_rule_forget(base);
  base->is_spent = true;
}

lc_rule *lc_squares_rule(lc_model *model, lc_matrix *matrix) {
  squares_rule *self = lc_allocate(1, sizeof *self);
  self->newton = lc_newton_rule(model, matrix, LC_ACTIVE_SET);
  self->base = (lc_rule){.direction = direction,
                         .search = search,
                         .update = update,
                         .restart = restart,
                         .model = model,
                         .accelerated = true,
                         .metric = self->newton->metric};
  self->matrix = matrix;
  LC_VECTORS(model->n, &self->weight, &self->ridge, &self->work);
  matrix->ridge = self->ridge;
  return &self->base;
}
