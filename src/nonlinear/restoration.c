#include "nonlinear/restoration.h"

#include "nonlinear/sqp.h"
#include "nonlinear/subproblem.h"

/* A constraint with no slope at its root, such as a square, has no allowance
 * there. What is left of its violation is then no evidence of a conflict. */
static bool is_lost_in_range(const lc_linearised *linearised) {
  for (int i = 0; i < linearised->constraints->m; i++) {
    const double excess =
        lc_violation(linearised->constraints, i, linearised->excess[i]);
    if (fabs(excess) > lc_max(LC_NEARLY_MET * lc_allowance(linearised, i),
                              LC_VALUE_ROUNDING * linearised->range[i]))
      return false;
  }
  return true;
}

/* A least violation that is not zero is believed only if no point has met the
 * constraints, and the way from the start ends at one too. */
lc_status lc_restore(lc_sequence *self, lc_restoration *state) {
  lc_walk *walk = &self->run.walk;
  if (state->count++ >= LC_MOST_RESTARTS) return LC_STALLED;
  const lc_result found = lc_minimise_violation(
      self, walk->at.x, pow(LC_CONTRACTION, state->count), 0);
  if (lc_is_a_limit(found.status)) return found.status;
  const bool is_stuck = !lc_jump_toward(self, found.x);
  const bool is_dead_end = is_stuck || (found.status != LC_STOPPED &&
                                        !lc_is_nearly_met(self->linearised));
  lc_restart_steps(self, is_dead_end || state->count > 1);
  if (!is_dead_end) return LC_RUNNING;
  if (!isnan(self->best.f)) {
    lc_return_to_best_met(self);
    return LC_RUNNING;
  }
  if (!state->has_retried) {
    state->has_retried = true;
    const lc_result again = lc_minimise_violation(self, walk->start.x, 0, 0);
    if (again.value < found.value / 2 && lc_jump_to(self, again.x))
      return LC_RUNNING;
  }
  return is_stuck || found.status == LC_ITERATION_LIMIT ||
                 lc_has_run_away(self->linearised) ||
                 is_lost_in_range(self->linearised)
             ? LC_STALLED
             : LC_UNMET;
}
