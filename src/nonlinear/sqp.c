#include "nonlinear/sqp.h"

#include <limits.h>

#include "model/gradient.h"
#include "nonlinear/dependent.h"
#include "nonlinear/lagrangian.h"
#include "nonlinear/merit.h"
#include "nonlinear/standing.h"

static void build_rule(lc_sequence *self) {
  lc_run *run = &self->run;
  const lc_region *region = &self->linearised->region;
  const int restarts = run->walk.rule != NULL ? run->walk.rule->restarts : 0;
  self->workspace = (lc_workspace){.watch = &run->watch, .rows = region->rows};
  self->steps = (lc_model){.n = region->n,
                           .m = region->m,
                           .region = region,
                           .workspace = &self->workspace};
  run->newton = run->matrix != NULL
                    ? lc_newton_rule(&self->steps, run->matrix, LC_DUAL_NEWTON)
                    : NULL;
  run->walk.rule = run->newton != NULL ? run->newton
                   : self->linearised->is_dense
                       ? lc_metric_rule(&self->steps, NULL)
                       : lc_limited_memory_rule(&self->steps);
  run->walk.rule->restarts = restarts;
}

static void arrive(lc_sequence *self) {
  lc_run *run = &self->run;
  const lc_iterate *at = &run->walk.at;
  self->linearised->growth = lc_growth_at(&run->trail, at);
  const bool grew = lc_linearised_renew(self->linearised, at);
  lc_settle_dependent_rows(self->linearised, at->extent);
  if (grew || run->walk.rule == NULL) build_rule(self);
  self->workspace.owner = NULL;
  self->highest = lc_max(at->f, self->highest);
  self->lowest = lc_min(at->f, self->lowest);
  lc_update_binding(&run->walk.model, at->x, run->binding, &run->binding_count);
  for (int i = 0; i < self->constraints.m; i++) {
    run->binding_count +=
        self->u[i] > 0 && !lc_constraint_is_equality(&self->constraints, i);
  }
  if (lc_worst_violation(self->linearised) > 1 || self->best.f <= at->f) return;
  lc_iterate_copy(self->steps.n, at, &self->best);
  run->host->best[0] = at->f * run->settings->fnscale;
  lc_copy(self->steps.n, at->x, run->host->best + 1);
}

void lc_begin_steps(lc_sequence *self) {
  lc_run *run = &self->run;
  const lc_rows *rows = run->presolve->region.rows;
  const double entries =
      (double)rows->start[rows->m] + self->constraints.J.count;
  if (!run->settings->projection_is_forced) {
    run->result->projection =
        lc_choose_projection(rows->n, (double)rows->m + self->constraints.m,
                             entries, LC_ACCELERATED);
  }
  self->linearised = lc_linearised_new(
      &self->constraints, run->result->projection == LC_ACTIVE_SET);
  self->u = lc_doubles(self->constraints.m);
  self->merit = lc_merit_new(self->constraints.m);
  self->lagrangian = lc_lagrangian_new(self);
  self->best = lc_iterate_new(rows->n);
  self->highest = self->lowest = run->walk.at.f;
  arrive(self);
  run->walk.direction = lc_direction_new(&self->steps);
}

/* Measures the Lagrangian's Hessian if it is banded, as in a chain. */
static void seek_band(lc_sequence *self) {
  lc_run *run = &self->run;
  run->review_at = INT_MAX;
  if (self->steps.n < LC_METRIC_PRICE ||
      !lc_suits_probes(self->constraints.quality) ||
      !lc_suits_probes(run->walk.model.gradient)) {
    return;
  }
  lc_model *model = lc_model_of(&run->walk.model,
                                lc_lagrangian_evaluator(self->lagrangian), 0);
  lc_band *band = lc_band_new(model);
  if (lc_band_survey(band, &run->walk.at) != LC_BANDED) return;
  run->matrix = lc_matrix_new(model, band, &run->walk.at);
  if (run->matrix != NULL) build_rule(self);
}

/* A Lagrangian may be indefinite across the constraints, even at the answer.
 * The shift that makes it definite then slows the steps, and is not borne for
 * ever. */
static void review_rule(lc_sequence *self) {
  lc_run *run = &self->run;
  if (self->has_estimates && run->walk.iterations >= run->review_at)
    seek_band(self);
  if (run->matrix == NULL) return;
  if (lc_matrix_is_discredited(run->matrix) ||
      self->shifted > LC_LONG_PATIENCE) {
    self->shifted = 0;
    run->matrix = NULL;
    run->review_at = 4 * run->walk.iterations + 1;
    build_rule(self);
  }
}

void lc_measure_lagrangian(lc_sequence *self, const double *u, double *g) {
  lc_walk *walk = &self->run.walk;
  lc_iterate tilted = walk->at;
  lc_copy(walk->model.n, walk->at.g, g);
  lc_linearised_add(self->linearised, 1, u, g);
  tilted.g = g;
  lc_kkt_measure(&walk->kkt, &walk->model, &tilted, walk->direction.multiplier,
                 self->run.settings->tol);
}

static void find_direction(lc_sequence *self) {
  lc_walk *walk = &self->run.walk;
  lc_region *region = &self->linearised->region;
  const lc_region *allowed = lc_model_step_region(&walk->model, walk->at.x);
  region->lower = allowed->lower;
  region->upper = allowed->upper;
  walk->direction.region = region;
  walk->has_direction =
      !lc_has_flat_violation(self->linearised) &&
      walk->rule->direction(walk->rule, &walk->at, &walk->direction) &&
      lc_multipliers_are_moderate(self, lc_step_multipliers(self));
  if (!walk->has_direction) {
    lc_copy(self->constraints.m, self->u, lc_step_multipliers(self));
  } else if (!self->has_estimates) {
    lc_copy(self->constraints.m, lc_step_multipliers(self), self->u);
    self->has_estimates = true;
  }
}

/* A shifted band makes the multipliers balance the shift, and they then run
 * away. So the band is measured again with the last that made it definite. */
static void avoid_shift(lc_sequence *self) {
  lc_matrix *matrix = self->run.matrix;
  if (matrix == NULL) return;
  self->shifted = lc_matrix_is_shifted(matrix) ? self->shifted + 1 : 0;
  if (matrix->age > 0) return;
  double *u = self->u;
  if (self->shifted == 0) {
    if (self->definite_u == NULL)
      self->definite_u = lc_doubles(self->constraints.m);
    lc_copy(self->constraints.m, u, self->definite_u);
  } else if (self->definite_u != NULL) {
    self->u = self->definite_u;
    matrix->misfit = 1;
    find_direction(self);
    self->u = u;
  }
}

void lc_find_step(lc_sequence *self) {
  lc_walk *walk = &self->run.walk;
  if (!lc_multipliers_are_moderate(self, self->u))
    lc_restart_steps(self, false);
  walk->direction.pivots = 0;
  lc_merit_set_ceilings(self);
  find_direction(self);
  const lc_rule *rule = walk->rule;
  review_rule(self);
  if (walk->rule != rule) find_direction(self);
  avoid_shift(self);
  lc_measure_lagrangian(self, lc_step_multipliers(self), walk->y);
}

bool lc_steps_have_settled(lc_sequence *self) {
  lc_walk *walk = &self->run.walk;
  const lc_linearised *linearised = self->linearised;
  const double *u = lc_step_multipliers(self), *d = walk->direction.d;
  if (lc_relative_norm(walk->model.n, d, walk->at.size) <=
      LC_STRICT * self->run.settings->tol * LC_EXPLORED) {
    return true;
  }
  double gain = fabs(lc_dot(walk->model.n, walk->at.g, d));
  bool is_near = true;
  for (int i = 0; i < self->constraints.m; i++) {
    const double excess = linearised->excess[i];
    if (lc_is_left_out(linearised, i)) continue;
    gain += fabs(u[i] * excess);
    is_near &= fabs(lc_violation(&self->constraints, i, excess)) <=
               LC_NEARLY_MET * lc_allowance(linearised, i);
  }
  const double scale = lc_sequence_scale(self);
  if (gain <= LC_FINE_CHANGE * scale) lc_refine_gradient(&walk->model);
  return is_near && gain <= LC_NEGLIGIBLE * scale +
                                LC_ABOVE_NOISE * lc_sequence_noise(self);
}

bool lc_take_step(lc_sequence *self) {
  lc_walk *walk = &self->run.walk;
  const lc_step step = lc_merit_search(self);
  if (step.length == 0) return false;
  walk->step = step;
  lc_advance(&self->run);
  /* y is the change in the gradient of the Lagrangian. */
  lc_subtract(walk->model.n, walk->at.g, walk->next.g, walk->y);
  lc_entries_add_combination(&self->constraints.J, self->u, walk->y);
  lc_linearised_add(self->linearised, -1, self->u, walk->y);
  const lc_move move = {&walk->at,   walk->s, walk->y,
                        step.length, true,    step.resolved};
  /* A Lagrangian often curves downward, and damped updates then lengthen the
   * next step. If this one was already cut deeply, the metric is forgotten. */
  if (step.length < LC_DEEP_CUT && self->run.newton == NULL &&
      lc_dot(walk->model.n, walk->s, walk->y) <= 0) {
    walk->rule->restart(walk->rule, NULL);
  } else {
    walk->rule->update(walk->rule, &move);
  }
  arrive(self);
  return true;
}

bool lc_jump_to(lc_sequence *self, const double *x) {
  lc_walk *walk = &self->run.walk;
  const lc_iterate *known = &self->lagrangian->known;
  const int n = walk->model.n;
  if (memcmp(x, walk->at.x, n * sizeof(double)) == 0) return true;
  if (!lc_constraints_linearise(&self->constraints, x)) return false;
  if (!isnan(known->f) && memcmp(x, known->x, n * sizeof(double)) == 0) {
    lc_iterate_copy(n, known, &walk->next);
    lc_model_measure(&walk->model, &walk->next);
  } else {
    lc_copy(n, x, walk->next.x);
    lc_copy(n, walk->at.g, walk->next.g);
    if (!lc_evaluate(&walk->model, &walk->next, true)) return false;
  }
  walk->step = (lc_step){NAN, 0, true};
  lc_advance(&self->run);
  arrive(self);
  return true;
}

bool lc_jump_toward(lc_sequence *self, const double *x) {
  lc_walk *walk = &self->run.walk;
  if (lc_jump_to(self, x)) return true;
  double *nearer = walk->direction.target;
  lc_subtract(walk->model.n, x, walk->at.x, nearer);
  lc_region_move(walk->model.region, walk->at.x, LC_TO_BOUNDARY, nearer,
                 nearer);
  return lc_jump_to(self, nearer);
}

void lc_return_to_best_met(lc_sequence *self) {
  lc_iterate_copy(self->steps.n, &self->best, &self->lagrangian->known);
  lc_jump_to(self, self->best.x);
}

void lc_restart_steps(lc_sequence *self, bool is_wary) {
  lc_walk *walk = &self->run.walk;
  walk->rule->restart(walk->rule, NULL);
  lc_fill(self->constraints.m, 0, self->u);
  self->has_estimates = false;
  lc_fill(self->steps.m, 0, walk->direction.multiplier);
  lc_merit_restart(self, is_wary);
}
