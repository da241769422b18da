#include "nonlinear/further.h"

#include "nonlinear/step.h"
#include "nonlinear/trust.h"

/* The survey reaches this many powers of ten beyond the variables' sizes. */
enum { FURTHEST = 6 };

/* After a runaway, only the variables that took part in it are drawn anew. */
static bool keeps_place(const lc_sequence *self, int j) {
  const lc_linearised *linearised = self->linearised;
  return lc_has_run_away(linearised) &&
         fabs(linearised->x[j]) <=
             LC_DECADE * linearised->growth.felt * self->run.trail.unit[j];
}

/* Sets x to a point of the region about `reach` first sizes from `centre`. The
 * moves all have this sign, or with 0 any. False unless the constraints are
 * finite there. */
static bool draw(lc_sequence *self, const double *centre, double reach,
                 int sign, double *x) {
  lc_model *model = &self->run.walk.model;
  const lc_region *region = model->region;
  for (int j = 0; j < model->n; j++) {
    const double share = lc_uniform(&model->random);
    const double size = reach * lc_max(fabs(centre[j]), region->scale[j]);
    const double low = lc_max(centre[j] - size, region->lower[j]),
                 high = lc_min(centre[j] + size, region->upper[j]);
    x[j] = sign == 0 ? low + share * (high - low)
                     : centre[j] + (1 + share) / 2 *
                                       ((sign > 0 ? high : low) - centre[j]);
    if (keeps_place(self, j)) x[j] = centre[j];
  }
  return lc_objective_may_go_on(model->objective) &&
         lc_model_restore(model, x) &&
         lc_constraints_evaluate(&self->constraints, x);
}

/* Calls the constraints alone, ever further out, and goes to the first point
 * that breaks them clearly less. */
static bool survey(lc_sequence *self, double *x) {
  const double *centre = lc_copy_of(self->run.walk.model.n, self->best.x);
  for (int power = -1; power <= FURTHEST; power++) {
    for (int k = 0; k < LC_MOST_PASSES; k++) {
      if (draw(self, centre, pow(LC_DECADE, power + (double)k / LC_MOST_PASSES),
               k % 3 - 1, x) &&
          lc_total_violation(self->linearised) <
              (1 - LC_REAL_PART) * self->least_violation &&
          lc_jump_to(self, x, NULL))
        return true;
    }
  }
  return false;
}

/* Starts are drawn in turn around the first and the best, unless that has run
 * away. A large problem gets few, since they seldom help it and cost much. */
static bool start_elsewhere(lc_sequence *self, lc_further *state, double *x) {
  const lc_walk *walk = &self->run.walk;
  const int most = walk->model.n <= LC_SMALL_PROBLEM ? LC_LONG_PATIENCE : 2;
  const double *best =
      lc_has_run_away(self->linearised) ? walk->start.x : self->best.x;
  if (self->least_violation > 0 && state->restarts < LC_FEW_TRIES &&
      survey(self, x))
    return ++state->restarts;
  while (state->restarts++ < most) {
    const double reach = pow(LC_DECADE, state->restarts % 3 / 2.0);
    if (draw(self, state->restarts % 2 == 0 ? best : walk->start.x, reach, 0,
             x) &&
        lc_jump_to(self, x, NULL))
      return true;
  }
  return false;
}

/* A constraint with no slope at its root, such as a square, has no allowance
 * there. What is left of its violation is then no evidence of a conflict. */
static bool is_clearly_unmet(const lc_linearised *linearised) {
  for (int i = 0; i < linearised->constraints->m; i++) {
    if (lc_breach(linearised, i) >
        lc_max(LC_NEARLY_MET * lc_allowance(linearised, i),
               LC_HALF_DIGITS * linearised->first_unit[i]))
      return !lc_has_run_away(linearised);
  }
  return false;
}

bool lc_retreat(lc_sequence *self) {
  const lc_walk *walk = &self->run.walk;
  const int n = walk->model.n;
  if (self->least_violation > 0 || !(walk->at.f < self->best.f) ||
      lc_worst_violation(self->linearised) <= 1)
    return false;
  double *way = lc_doubles(n), *x = lc_doubles(n);
  lc_subtract(n, self->best.x, walk->at.x, way);
  for (int halvings = -ilogb(LC_NEGLIGIBLE); halvings > 0; halvings -= 2) {
    lc_region_move(walk->model.region, walk->at.x, ldexp(1, -halvings), way, x);
    if (lc_model_restore(&self->run.walk.model, x) &&
        lc_constraints_evaluate(&self->constraints, x) &&
        lc_total_violation(self->linearised) == 0)
      return lc_jump_to(self, x, NULL);
  }
  return false;
}

lc_status lc_look_further(lc_sequence *self, lc_further *state) {
  lc_objective *objective = &self->run.objective;
  const bool has_met = self->least_violation == 0;
  const bool is_runaway = lc_has_run_away(self->linearised);
  if (has_met) {
    const bool has_gained =
        self->best.f < state->least - LC_SLIGHT_GAIN * lc_sequence_scale(self);
    state->least = self->best.f;
    if (state->returns++ >= (has_gained ? LC_MOST_RESTARTS : LC_FEW_TRIES))
      return LC_STALLED;
  }
  objective->exploring++;
  const bool has_moved =
      (!has_met || is_runaway) &&
      start_elsewhere(self, state, lc_doubles(self->run.walk.model.n));
  objective->exploring--;
  if (!has_moved && !lc_jump_to(self, self->best.x, &self->best))
    return LC_STALLED;
  /* What was learnt of f holds after a runaway in variables that it ignores. */
  if (!is_runaway) lc_secant_forget(self->second->secant);
  lc_restart_steps(self,
                   has_moved ? 0 : (int)lc_min(state->returns, LC_FEW_TRIES));
  if (!has_moved && !has_met) lc_find_step(self);
  return has_moved || has_met                 ? LC_RUNNING
         : is_clearly_unmet(self->linearised) ? LC_UNMET
                                              : LC_STALLED;
}
