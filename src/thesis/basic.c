/* The algorithm as the thesis prints it: project x - alpha g onto the feasible
 * points z with Y (z - x) = 0, where Y has a row for each step since the last
 * restart. */
#include "thesis/thesis.h"

typedef struct {
  lc_rule base;
  lc_projector *projector;
  lc_thesis_settings settings;
  double *unit, *work;
  double norm;  /* |d| */
  double delta; /* Mukai's threshold on the curvature */
  bool same_face;
} basic_rule;

static void restart(lc_rule *base, const double *weight) {
  basic_rule *self = (basic_rule *)base;
  (void)weight;
  lc_rule_forget(base);
  self->projector->clear_conjugacy(self->projector);
}

static bool project(basic_rule *self, const lc_iterate *at, lc_direction *out) {
  lc_model *model = self->base.model;
  lc_projector *projector = self->projector;
  for (int j = 0; j < model->n; j++) {
    self->work[j] = self->settings.alpha * at->g[j];
  }
  if (!lc_project(projector, out->region, at->x, self->work) ||
      !lc_model_restore(model, projector->point)) {
    return false;
  }
  lc_rule_adopt(&self->base, at, projector, self->settings.alpha, out);
  for (int j = 0; j < model->n; j++) self->work[j] = out->d[j] / self->unit[j];
  self->norm = lc_norm(model->n, self->work);
  return true;
}

static bool direction(lc_rule *base, const lc_iterate *at, lc_direction *out) {
  basic_rule *self = (basic_rule *)base;
  bool found = project(self, at, out);
  if (base->memory > 0 &&
      (!found || self->norm <= self->settings.restart_tol)) {
    restart(base, NULL);
    found = project(self, at, out);
  }
  base->test_met =
      found && base->memory == 0 && self->norm <= self->settings.stop_tol;
  return found;
}

/* Mukai's estimate of the minimum along d, from one nearby value. */
static double mukai_trial(basic_rule *self, const lc_iterate *at,
                          const lc_direction *direction) {
  const double e = self->settings.epsilon;
  const double f =
      lc_value_along(self->base.model, at->x, e, direction->d, self->work);
  const double tau = 2 * (f - at->f - e * direction->slope);
  if (tau > e * e * self->delta * self->norm * self->norm) {
    return -e * e * direction->slope / tau;
  }
  self->delta /= 2;
  return 1;
}

/* The thesis turns to Mukai's trial near the known optimum. A binding set that
 * has stopped changing is the sign of that which needs no such knowledge. */
static lc_search search(lc_rule *base, const lc_iterate *at,
                        const lc_direction *direction) {
  basic_rule *self = (basic_rule *)base;
  const lc_thesis_settings *settings = &self->settings;
  return (lc_search){.first = self->same_face
                                  ? lc_min(mukai_trial(self, at, direction), 1)
                                  : 1,
                     .demand = settings->sigma * self->norm * self->norm /
                               (2 * settings->alpha),
                     .shrink = settings->beta,
                     .keep_from = 0,
                     .keep_to = INFINITY};
}

/* The thesis divides y by the length of the step. The projectors normalise. */
static void update(lc_rule *base, const lc_move *move) {
  basic_rule *self = (basic_rule *)base;
  self->same_face = move->same_face;
  base->memory++;
  if (!self->projector->add_conjugacy(self->projector, move->y)) {
    restart(base, NULL);
  }
}

lc_rule *lc_basic_rule(lc_model *model, lc_projector_kind kind,
                       lc_thesis_settings settings, const double *unit) {
  basic_rule *self = lc_allocate(1, sizeof *self);
  self->base = (lc_rule){.direction = direction,
                         .search = search,
                         .update = update,
                         .restart = restart,
                         .model = model,
                         .has_own_test = true};
  self->settings = settings;
  self->delta = 1;
  LC_VECTORS(model->n, &self->work, &self->unit);
  for (int j = 0; j < model->n; j++) self->unit[j] = unit == NULL ? 1 : unit[j];
  self->projector = lc_thesis_projector(model, kind);
  lc_projector_use_sizes(self->projector, model->n, self->unit, self->work);
  return &self->base;
}
