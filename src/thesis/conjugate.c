/* The thesis's conjugacy rows, with steps that can reach the minimum along each
 * direction: alpha follows the curvature, the search interpolates, and the rows
 * are dropped as soon as they stop helping. */
#include "thesis/thesis.h"

/* Conjugacy needs steps within this share of the minimum along the line. */
static const double STEP_ACCURACY = 0.02;

typedef struct {
  lc_rule base;
  lc_projector *plain, *conjugate;
  lc_direction candidate;
  double *weight, *work;
  double alpha; /* 0 until the metric is set */
} conjugate_rule;

static void use_weights(conjugate_rule *self) {
  self->plain->set_metric(self->plain, self->weight);
  self->conjugate->set_metric(self->conjugate, self->weight);
  self->alpha = 1;
}

static void drop_rows(conjugate_rule *self) {
  lc_rule_forget(&self->base);
  self->conjugate->clear_conjugacy(self->conjugate);
}

static void restart(lc_rule *base, const double *weight) {
  conjugate_rule *self = (conjugate_rule *)base;
  drop_rows(self);
  self->alpha = 0;
  if (weight == NULL) return;
  lc_copy(base->model->n, weight, self->weight);
  use_weights(self);
}

static bool project(conjugate_rule *self, lc_projector *projector,
                    const lc_iterate *at, lc_direction *out) {
  if (!lc_project(projector, out->region, at->x, self->work) ||
      !lc_model_restore(self->base.model, projector->point)) {
    return false;
  }
  lc_rule_adopt(&self->base, at, projector, self->alpha, out);
  return true;
}

/* The multipliers always come from the plain projection. */
static bool direction(lc_rule *base, const lc_iterate *at, lc_direction *out) {
  conjugate_rule *self = (conjugate_rule *)base;
  const int n = base->model->n;
  if (self->alpha == 0) {
    lc_rule_first_weights(base, at, self->weight);
    use_weights(self);
  }
  for (int j = 0; j < n; j++) self->work[j] = self->alpha * at->g[j];
  if (!project(self, self->plain, at, out)) return false;
  if (base->memory == 0) return true;

  lc_direction *candidate = &self->candidate;
  candidate->region = out->region;
  candidate->pivots = 0;
  if (project(self, self->conjugate, at, candidate) &&
      candidate->slope < LC_POOR_GAIN * out->slope) {
    lc_copy(n, candidate->target, out->target);
    lc_copy(n, candidate->d, out->d);
    out->slope = candidate->slope;
  } else {
    drop_rows(self);
  }
  out->pivots += candidate->pivots;
  return true;
}

static lc_search search(lc_rule *base, const lc_iterate *at,
                        const lc_direction *direction) {
  lc_search exact = lc_newton_search(base, at, direction);
  exact.keep_from = 1 - STEP_ACCURACY;
  exact.keep_to = 1 + STEP_ACCURACY;
  return exact;
}

static void update(lc_rule *base, const lc_move *move) {
  conjugate_rule *self = (conjugate_rule *)base;
  const int n = base->model->n;
  const double sy = lc_dot(n, move->s, move->y);
  double ss = 0;
  for (int j = 0; j < n; j++) ss += move->s[j] * move->s[j] / self->weight[j];
  self->alpha = sy > 0 ? ss / sy : 2 * move->length * self->alpha;
  base->memory++;
  if (sy <= 0 || !move->same_face ||
      !self->conjugate->add_conjugacy(self->conjugate, move->y)) {
    drop_rows(self);
  }
}

lc_rule *lc_conjugate_rule(lc_model *model, lc_projector_kind kind) {
  conjugate_rule *self = lc_allocate(1, sizeof *self);
  self->base = (lc_rule){.direction = direction,
                         .search = search,
                         .update = update,
                         .restart = restart,
                         .model = model};
  self->plain = lc_thesis_projector(model, kind);
  self->conjugate = lc_thesis_projector(model, kind);
  self->candidate = lc_direction_new(model);
  LC_VECTORS(model->n, &self->weight, &self->work);
  return &self->base;
}
