#include "solver/newton_phase.h"

#include "model/noise.h"
#include "verdict/diagnose.h"
#include "verdict/escape.h"
#include "verdict/stopping.h"

/* A partial measurement is followed by diagonal steps, which converge only
 * linearly. They go on finishing a point that passes while they do this
 * well. */
static const double DIAGONAL_CONTRACTION = 0.5;

bool lc_is_settled(const lc_run *run) {
  const lc_walk *walk = &run->walk;
  const lc_direction *direction = &walk->direction;
  const int n = walk->model.n;
  if (run->phase.following) return true;
  if (walk->rule->has_own_test) return walk->rule->test_met;
  if (walk->iterations - run->phase.measured_at >= lc_overdue(n)) return true;
  if (walk->rule->is_converging &&
      -direction->slope >
          LC_FLATTEST * lc_relative_fall(run->judge) / LC_CLEAR_OF_NOISE &&
      lc_relative_norm(n, direction->d, walk->at.size) >
          LC_ROW_EXACT * DBL_EPSILON) {
    return false;
  }
  const bool small = -direction->slope <=
                         run->phase.measure_below * lc_value_scale(run->judge) +
                             lc_model_noise(&walk->model, &walk->at) ||
                     lc_relative_norm(n, direction->d, walk->at.size) <=
                         LC_STRICT * run->judge->tol;
  return small && !(direction->slope < 0 &&
                    lc_lands_on_a_bound(run->judge, direction->target));
}

static void measure(lc_run *run) {
  lc_walk *walk = &run->walk;
  const bool ruled = walk->has_direction && !run->phase.following;
  const double near_end = run->phase.measure_below * lc_value_scale(run->judge);
  const double expected =
      ruled ? -walk->direction.slope : run->judge->newton.fall;
  /* Long probes save a measurement, but would spoil differenced slopes. */
  const bool bold = walk->model.gradient.is_exact && run->phase.failures == 0;
  const lc_request request = {
      .metric = ruled ? walk->rule->metric : NULL,
      .is_measured = walk->rule->is_measured,
      .expected =
          lc_min(expected, bold ? near_end : lc_relative_fall(run->judge)),
      .steps = walk->iterations,
      .stuck = run->phase.measured_f - walk->at.f <= near_end};
  lc_judge_measure(run->judge, request);

  const bool progress =
      run->phase.measured_f - walk->at.f > lc_tolerated_fall(run->judge, false);
  run->phase.failures = progress ? 0 : run->phase.failures + 1;
  run->phase.measured_f = walk->at.f;
  run->phase.measured_at = walk->iterations;
  run->phase.promised = 0;
}

/* Brings the judge's answer up to date, by the last measurement if that still
 * holds. Returns whether a further step can be expected to help. */
static bool consult_curvature(lc_run *run) {
  const lc_newton *newton = &run->judge->newton;
  const double before = newton->fall;
  bool stale = !run->phase.following, contracting = true;
  if (run->phase.following) {
    lc_judge_reuse(run->judge);
    const bool passes = lc_passes(run->judge, false);
    const bool diagonal = passes && newton->coverage == LC_PARTIAL;
    contracting = newton->fall <=
                  (diagonal ? DIAGONAL_CONTRACTION : LC_CONTRACTION) * before;
    stale = !(contracting && newton->slope < 0) && !passes;
  }
  if (stale) measure(run);
  if (newton->target != NULL)
    lc_copy(run->walk.model.m, run->judge->multiplier,
            run->walk.direction.multiplier);
  /* Trace amounts take many steps, none of which shows in f. */
  const bool local = newton->coverage == LC_LOCAL;
  return stale ? run->phase.failures < (local ? LC_LONG_PATIENCE : LC_PATIENCE)
               : contracting;
}

/* Lets the rule go on from what has been measured. */
static void hand_back(lc_run *run) {
  lc_walk *walk = &run->walk;
  lc_projector *metric = lc_curvature_metric(&run->judge->curvature);
  run->phase.following = false;
  /* A diagonal will not mend the rule's hopes, so it must go further. */
  if (metric == NULL) run->phase.measure_below /= LC_CLEAR_OF_NOISE;
  if (metric != NULL && run->judge->newton.target != NULL &&
      walk->rule->accelerated) {
    walk->rule = lc_metric_rule_from(walk->rule, metric);
    return;
  }
  lc_kkt_weights(&walk->kkt, &walk->model, &walk->at, run->judge->work);
  walk->rule->restart(walk->rule, run->judge->work);
}

/* Whether the step gained half of what the measured quadratic would have. */
static bool bears_out(const lc_run *run, double length) {
  const lc_walk *walk = &run->walk;
  const double expected = -lc_min(length, 1) * run->judge->newton.slope / 2;
  const double blur = LC_ABOVE_NOISE * lc_least_fall(&walk->model, &walk->at);
  return walk->at.f - walk->next.f + blur + run->judge->newton.leaning >=
         expected / 2;
}

static bool take_newton_step(lc_run *run) {
  lc_walk *walk = &run->walk;
  const lc_newton *newton = &run->judge->newton;
  lc_direction *direction = &walk->direction;
  if (newton->target == NULL) return false;
  direction->region = lc_model_step_region(&walk->model, walk->at.x);
  direction->slope = newton->slope;
  lc_copy(walk->model.n, newton->target, direction->target);
  lc_subtract(walk->model.n, newton->target, walk->at.x, direction->d);
  const lc_step step = lc_line_search(
      &walk->model, &walk->at, direction,
      lc_newton_search(walk->rule, &walk->at, direction), &walk->next);
  if (step.length == 0) return false;
  run->phase.promised += step.length * step.length * newton->fall;
  run->phase.following =
      bears_out(run, step.length) &&
      run->phase.promised + newton->unseen <= newton->range &&
      newton->unseen <= lc_tolerated_fall(run->judge, true);
  if (!run->phase.following) hand_back(run);
  return true;
}

static lc_status conclude(lc_run *run, bool *moved) {
  const lc_status status = lc_conclude(run->judge, run->walk.iterations > 0);
  *moved = status == LC_RUNNING;
  if (*moved) {
    run->phase.following = false;
    run->walk.rule->restart(run->walk.rule, NULL);
  }
  return status;
}

/* The test is failed, and Newton's step does not help. */
static lc_status recover(lc_run *run, bool *moved) {
  lc_walk *walk = &run->walk;
  const bool noisier = lc_discover_noise(&walk->model, &walk->at);
  if (run->phase.failures == 0 &&
      lc_gradient_fails(run->judge, &walk->at, walk->model.hessian_diagonal)) {
    return LC_BAD_GRADIENT;
  }
  hand_back(run);
  *moved = lc_return_to_best(run->judge);
  if (*moved || noisier) return LC_RUNNING;
  if (run->phase.failures > 0 && lc_passes(run->judge, true))
    return conclude(run, moved);
  if (run->phase.failures < LC_PATIENCE &&
      run->judge->newton.coverage != LC_LOCAL)
    return LC_RUNNING;
  if (lc_curvature_widen(&run->judge->curvature)) {
    run->phase.failures = 0;
    return LC_RUNNING;
  }
  if (lc_gradient_fails_in_full(run->judge, &walk->at)) return LC_BAD_GRADIENT;
  if (lc_rounding_hides(run->judge)) return LC_LOST_IN_ROUNDING;
  return walk->has_direction && !run->judge->newton.broke_down
             ? LC_STALLED
             : LC_PROJECTION_FAILED;
}

/* An exact fit is stuck, although it still moves, once a long run has stopped
 * halving f between measurements and Newton's step promises little. */
static bool creeps_at_zero(const lc_run *run, double last_measured_f) {
  const lc_walk *walk = &run->walk;
  return walk->iterations > lc_overdue(walk->model.n) &&
         run->phase.measured_f < last_measured_f &&
         last_measured_f < 2 * run->phase.measured_f &&
         run->judge->newton.fall <= LC_SLIGHT_CHANGE * walk->at.f &&
         lc_is_exact_fit(run->judge);
}

lc_status lc_newton_phase(lc_run *run, bool *moved) {
  const double measured_f = run->phase.measured_f;
  const bool hopeful = consult_curvature(run);
  if (creeps_at_zero(run, measured_f) && lc_passes(run->judge, true))
    return conclude(run, moved);
  const bool passes = lc_passes(run->judge, false);
  const bool may_step = run->walk.iterations < run->settings->most_iterations;
  if (!passes && !may_step) return LC_ITERATION_LIMIT;
  *moved = hopeful && may_step &&
           (!passes ||
            (!run->walk.rule->has_own_test && lc_is_unfinished(run->judge))) &&
           take_newton_step(run);
  if (*moved) return LC_RUNNING;
  return passes ? conclude(run, moved) : recover(run, moved);
}
