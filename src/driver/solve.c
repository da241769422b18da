#include "driver/solve.h"

#include "algebra/memory.h"
#include "driver/choice.h"
#include "driver/history.h"
#include "driver/report.h"
#include "driver/start.h"
#include "function/differences.h"

/* Steps allowed that improve neither f nor the residual. A true gradient can
 * still guide them, but a differenced one is as blurred as f. */
enum { IDLE_STEPS = 30, IDLE_STEPS_DIFFERENCED = 5 };

static void find_direction(lc_run *run) {
  lc_walk *walk = &run->walk;
  lc_direction *direction = &walk->direction;
  direction->region = lc_model_step_region(&walk->model, walk->at.x);
  direction->pivots = 0;
  walk->has_direction = walk->rule->direction(walk->rule, &walk->at, direction);
  lc_kkt_measure(&walk->kkt, &walk->model, &walk->at, direction->multiplier,
                 run->settings->tol);
  if (walk->step.resolved ||
      walk->kkt.stationarity < run->least_stationarity / 2) {
    run->least_stationarity = walk->kkt.stationarity;
    run->idle = 0;
  }
}

static bool search(lc_run *run) {
  lc_walk *walk = &run->walk;
  const int patience =
      walk->model.differences == NULL ? IDLE_STEPS : IDLE_STEPS_DIFFERENCED;
  if (run->idle++ >= patience) return false;
  const lc_step step = lc_line_search(
      &walk->model, &walk->at, &walk->direction,
      walk->rule->search(walk->rule, &walk->at, &walk->direction), &walk->next);
  if (step.length > 0) walk->step = step;
  return step.length > 0;
}

/* Moves to walk->next, which then holds the point that was left. */
static void advance(lc_run *run, bool by_rule) {
  lc_walk *walk = &run->walk;
  const lc_iterate left = walk->at;
  walk->at = walk->next;
  walk->next = left;
  walk->iterations++;
  lc_subtract(walk->model.n, walk->at.x, left.x, walk->s);
  lc_subtract(walk->model.n, walk->at.g, left.g, walk->y);
  const bool new_face = lc_update_binding(&walk->model, walk->at.x,
                                          run->binding, &run->binding_count);
  if (by_rule) {
    const lc_move move = {&walk->at,         walk->s,   walk->y,
                          walk->step.length, !new_face, walk->step.resolved};
    walk->rule->update(walk->rule, &move);
  } else {
    const double blur = LC_ABOVE_NOISE * lc_model_noise(&walk->model, &left);
    walk->step = (lc_step){NAN, 0, left.f - walk->at.f > blur};
  }
}

/* The algorithm. The methods differ only in their rule. */
static lc_status iterate(lc_run *run) {
  lc_status status = LC_RUNNING;
  while (status == LC_RUNNING && lc_objective_may_go_on(&run->objective)) {
    /* 1. Direction. */
    find_direction(run);
    if (lc_record_iterate(run)) return LC_STOPPED;

    const lc_rule *rule = run->walk.rule;
    lc_review_rule(run);
    if (run->walk.rule != rule) find_direction(run);

    /* 2. Step, while the rule has somewhere to go. */
    const bool going = run->walk.has_direction && !lc_is_settled(run->judge);
    const bool last = run->walk.iterations >= run->settings->most_iterations;
    if (going && last) return LC_ITERATION_LIMIT;
    const bool by_rule = going && search(run);

    /* 3. Otherwise measure the curvature: stop, take its step, or restart. */
    if (!by_rule) {
      const lc_verdict verdict = lc_verify(run->judge);
      status = verdict.status;
      run->idle = 0;
      if (!verdict.moved) continue;
      if (last) return LC_ITERATION_LIMIT;
    }

    /* 4. Update. */
    advance(run, by_rule);
    status = lc_judge_step(run->judge);
  }
  return status;
}

static lc_status minimise(lc_run *run) {
  lc_status status = lc_start(run);
  if (status != LC_RUNNING) return status;
  run->judge = lc_judge_new(&run->walk, run->settings->tol,
                            run->settings->most_iterations);
  if (run->settings->check_gradient &&
      lc_gradient_fails_in_full(run->judge, &run->walk.at)) {
    return LC_BAD_GRADIENT;
  }
  lc_choose_rule(run);
  return iterate(run);
}

static void prepare(lc_run *run, double started) {
  const lc_settings *settings = run->settings;
  const lc_region *region = &run->presolve->region;
  const int n = region->n;
  run->watch = run->host->watch;
  run->watch.deadline = started + settings->most_seconds;
  run->workshop = (lc_workshop){.watch = &run->watch, .rows = region->rows};
  run->objective = (lc_objective){.function = run->host->function,
                                  .region = region,
                                  .fnscale = settings->fnscale,
                                  .most_calls = settings->most_calls,
                                  .watch = &run->watch,
                                  .best = run->host->best};
  run->walk.model = lc_model_new(
      region, &run->objective,
      settings->projection == LC_LEMKE ? LC_ACTIVE_SET : settings->projection,
      &run->workshop);
  run->walk.start = lc_iterate_new(n);
  run->walk.at = lc_iterate_new(n);
  run->walk.next = lc_iterate_new(n);
  run->walk.direction = lc_direction_new(&run->walk.model);
  run->walk.kkt = lc_kkt_new(&run->walk.model);
  run->binding = lc_flags((size_t)region->m + n);
  run->walk.s = lc_doubles(n);
  run->walk.y = lc_doubles(n);
  run->least_stationarity = INFINITY;
}

lc_result lc_solve(const lc_problem *problem, const lc_settings *settings,
                   const lc_host *host) {
  const double started = host->watch.clock();
  lc_result result = lc_result_new(problem, settings);
  lc_run run = {.settings = settings, .host = host, .result = &result};
  host->best[0] = NAN;
  run.presolve = lc_presolve_new(problem, &result.multiplier);
  if (run.presolve != NULL) {
    prepare(&run, started);
    result.status = minimise(&run);
    /* With the budget spent every value was NaN, so no other verdict stands. */
    if (run.watch.expired) result.status = LC_TIME_LIMIT;
    if (run.objective.out_of_calls) result.status = LC_CALL_LIMIT;
    lc_report_run(&run);
  }
  lc_report_constraints(
      problem, isnan(result.value) ? result.x : run.walk.at.size, &result);
  result.seconds = host->watch.clock() - started;
  return result;
}
