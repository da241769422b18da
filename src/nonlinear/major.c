#include "nonlinear/major.h"

#include "nonlinear/sqp.h"
#include "nonlinear/standing.h"

/* Where f falls to zero with its gradient, the multipliers are only error, and
 * the rounding of their terms hides f. */
static bool is_exact_fit(const lc_sequence *self) {
  const double weight =
      lc_dot_terms(self->constraints.m, self->u, self->linearised->unit);
  return fabs(self->run.walk.at.f) <= LC_SLIGHT_CHANGE * weight &&
         weight <= LC_NEAR_MINIMUM * (self->highest - self->lowest);
}

static bool verdict_stands_here(lc_sequence *self, lc_major *state) {
  state->last_at = self->run.walk.iterations;
  lc_find_step(self);
  return lc_verdict_stands(self, &state->last.result, state->doubts);
}

lc_status lc_major_iteration(lc_sequence *self, lc_major *state,
                             bool is_settled) {
  lc_walk *walk = &self->run.walk;
  const int m = self->constraints.m, before = walk->iterations;
  if (state->count++ >= LC_MOST_TRIALS || state->doubts > LC_PATIENCE)
    return LC_STALLED;
  if (is_settled && state->doubts == 0)
    lc_copy(m, lc_step_multipliers(self), self->u);
  if ((state->was_hidden || state->doubts > 0) && is_exact_fit(self))
    lc_fill(m, 0, self->u);
  state->last = lc_solve_lagrangian(self, is_settled ? walk->direction.target
                                                     : walk->at.x);
  const lc_result *found = &state->last.result;
  if (lc_is_a_limit(found->status)) return found->status;
  /* The tangents allow rays that the constraints do not. */
  if (found->status == LC_UNBOUNDED) return LC_STALLED;
  if (isnan(found->value) || !lc_jump_to(self, found->x)) return LC_STALLED;
  if (found->status == LC_STOPPED) {
    state->doubts = walk->iterations > before ? 0 : state->doubts + 1;
    return LC_RUNNING;
  }
  if (found->status == LC_LOST_IN_ROUNDING && !state->was_hidden) {
    state->was_hidden = true;
    return LC_RUNNING;
  }
  if (verdict_stands_here(self, state)) return found->status;
  if (state->doubts > 0 && lc_best_is_as_good(self, found, state->doubts)) {
    lc_return_to_best_met(self);
    if (verdict_stands_here(self, state)) return found->status;
  }
  lc_copy(m, lc_step_multipliers(self), self->u);
  state->doubts++;
  return LC_RUNNING;
}
