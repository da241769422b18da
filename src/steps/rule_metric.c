/* The accelerated method. Conjugacy becomes the penalty (y'd)^2 / s'y inside a
 * variable metric B, which is kept as the factor J of its inverse and updated
 * by damped BFGS. The direction minimises g'd + d'B d / 2 over the region. */
#include "projection/active_set.h"
#include "steps/rule.h"

/* One step shrinks B to no less than this share. */
static const double MOST_SHRINK = 0.3;
/* The least s'y, over s'B s. A slight curvature is believed, as it is what a
 * nearly linear f has. For a negative one this is Powell's value. */
static const double DAMP_POSITIVE = 1e-3, DAMP_NEGATIVE = 0.2;

/* The steps between two renewals of a Hessian, over its price. */
static const double RENEWAL_GAP = 0.25;

typedef struct {
  lc_rule base;
  lc_projector *projector;
  lc_matrix *matrix; /* NULL if there is none, or it is not to be trusted */
  bool is_seeded;    /* from the matrix, since the last step */
  bool has_metric;
  double *diagonal; /* the rival model of a separable f */
  double *w, *q;    /* J^-1 s and J'y */
} metric_rule;

static void restart(lc_rule *base, const double *weight) {
  metric_rule *self = (metric_rule *)base;
  lc_rule_forget(base);
  self->has_metric = weight != NULL;
  if (weight == NULL) return;
  lc_copy(base->model->n, weight, self->diagonal);
  self->projector->set_metric(self->projector, weight);
}

/* No diagonal is a rival to a whole metric, and no part of the face is
 * unexplored. */
static void trust_metric(metric_rule *self) {
  const int n = self->base.model->n;
  self->has_metric = true;
  lc_fill(n, NAN, self->diagonal);
  self->base.memory = n;
}

/* Updates make up for a stale Hessian, so a dear one is renewed seldom. */
static void consult_matrix(metric_rule *self, const lc_iterate *at) {
  lc_matrix *matrix = self->matrix;
  if (lc_matrix_is_stale(matrix) &&
      matrix->age >= RENEWAL_GAP * matrix->price) {
    lc_matrix_renew(matrix, at);
  }
  if (lc_matrix_is_discredited(matrix)) {
    self->matrix = NULL;
  } else if (matrix->age == 0 && !self->is_seeded) {
    lc_matrix_make_metric(matrix, at);
    if (lc_active_set_couple(self->projector, matrix->weight,
                             &matrix->H.coupling)) {
      trust_metric(self);
    }
    self->is_seeded = true;
  }
}

static bool direction(lc_rule *base, const lc_iterate *at, lc_direction *out) {
  metric_rule *self = (metric_rule *)base;
  lc_projector *projector = self->projector;
  if (self->matrix != NULL) consult_matrix(self, at);
  if (!self->has_metric) {
    lc_rule_first_weights(base, at, self->w);
    restart(base, self->w);
  }
  if (!lc_project(projector, out->region, at->x, at->g)) {
    return false;
  }
  lc_rule_adopt(base, at, projector, 1, out);
  return true;
}

/* B *= factor */
static void rescale(metric_rule *self, double factor) {
  const int n = self->base.model->n;
  const double root = sqrt(factor);
  lc_factor_scale(lc_active_set_factor(self->projector), 1 / root);
  lc_scale(n, root, self->w);
  lc_scale(n, 1 / root, self->q);
}

/* Whether the diagonal predicted this move better than B did. */
static bool looks_separable(metric_rule *self, const lc_move *move) {
  const lc_factor *factor = lc_active_set_factor(self->projector);
  double misfit = 0, missed = 0, total = 0;
  const double contrary =
      lc_fit_diagonal(factor->n, move, self->diagonal, &misfit);
  for (int k = factor->count; k < factor->n; k++) {
    missed += (self->q[k] - self->w[k]) * (self->q[k] - self->w[k]);
    total += self->q[k] * self->q[k];
  }
  return self->base.memory > 0 && contrary <= LC_AGREES_CLOSELY && misfit < 1 &&
         misfit * misfit * total < missed / 2;
}

static void update(lc_rule *base, const lc_move *move) {
  metric_rule *self = (metric_rule *)base;
  lc_factor *factor = lc_active_set_factor(self->projector);
  const int n = factor->n;
  double *w = self->w, *q = self->q;
  if (self->matrix != NULL && move->resolved) {
    lc_matrix_observe(self->matrix, move->s, move->y, move->length);
    self->is_seeded = false;
  }
  lc_copy(n, lc_active_set_step(self->projector), w);
  lc_scale(n, move->length, w);
  lc_factor_coordinates(factor, 0, n, move->y, q);
  if (looks_separable(self, move)) {
    self->projector->set_metric(self->projector, self->diagonal);
    base->memory++;
    return;
  }

  /* BFGS is slow to correct a metric that is too large. So the first step,
   * which favours the steep directions, sets B to half its curvature, and later
   * ones shrink B. They may grow it only while part of the face is unexplored.
   * A measured metric is wrong only in some directions, and is left to the
   * update. */
  const double sy = lc_dot(n, w, q), ratio = sy / lc_dot(n, w, w);
  if (!isfinite(ratio)) return;
  if (base->memory == 0 && ratio > 0) {
    rescale(self, ratio / 2);
  } else if (!base->is_measured &&
             (ratio < 1 || base->memory < n - factor->count)) {
    rescale(self, lc_max(ratio, MOST_SHRINK));
  }

  /* Powell's damping moves y toward B s until s'y is safely positive. */
  const double sBs = lc_dot(n, w, w);
  const double damped =
      lc_max(sy, (sy > 0 ? DAMP_POSITIVE : DAMP_NEGATIVE) * sBs);
  const double theta = damped == sy ? 1 : (sBs - damped) / (sBs - sy);
  for (int k = 0; k < n; k++) q[k] = theta * q[k] + (1 - theta) * w[k];
  base->memory++;
  if (!(lc_dot(n, q, q) / damped * (sBs / damped) < LC_OUT_OF_RANGE)) {
    restart(base, NULL);
    return;
  }

  lc_factor_bfgs(factor, w, q, damped);
}

lc_rule *lc_metric_rule(lc_model *model, lc_matrix *matrix) {
  metric_rule *self = lc_allocate(1, sizeof *self);
  self->base = (lc_rule){.direction = direction,
                         .search = lc_newton_search,
                         .update = update,
                         .restart = restart,
                         .model = model,
                         .accelerated = true};
  self->projector = lc_active_set_new(model->region, model->workspace);
  self->matrix = matrix;
  self->base.metric = self->projector;
  LC_VECTORS(model->n, &self->diagonal, &self->w, &self->q);
  return &self->base;
}

lc_rule *lc_metric_rule_from(lc_rule *rule, lc_projector *metric) {
  metric_rule *self = (metric_rule *)(rule->direction == direction
                                          ? rule
                                          : lc_metric_rule(rule->model, NULL));
  lc_active_set_copy(metric, self->projector);
  trust_metric(self);
  self->matrix = NULL; /* what was measured outranks what was stated */
  self->base.restarts = rule->restarts;
  self->base.is_measured = true;
  return &self->base;
}

void lc_metric_rule_consult(lc_rule *rule, lc_matrix *matrix) {
  metric_rule *self = (metric_rule *)rule;
  self->matrix = matrix;
  self->is_seeded = rule->is_measured = false;
}
