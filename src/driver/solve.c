#include "driver/solve.h"

#include <R_ext/Utils.h>

#include "algebra/memory.h"
#include "driver/history.h"
#include "driver/report.h"
#include "driver/start.h"
#include "function/differences.h"

/* Steps allowed that improve neither f nor the residual. A true gradient can
 * still guide them, but a differenced one is as blurred as f. */
enum { IDLE_STEPS = 30, IDLE_STEPS_DIFFERENCED = 5 };

static void find_direction(lc_run *run) {
  lc_direction *direction = &run->walk.direction;
  direction->region = lc_model_step_region(&run->walk.model, run->walk.at.x);
  direction->pivots = 0;
  run->walk.has_direction =
      run->walk.rule->direction(run->walk.rule, &run->walk.at, direction);
  lc_kkt_measure(&run->walk.kkt, &run->walk.model, &run->walk.at,
                 direction->multiplier, run->settings->tol);
  if (run->walk.step.resolved ||
      run->walk.kkt.stationarity < run->least_stationarity / 2) {
    run->least_stationarity = run->walk.kkt.stationarity;
    run->idle = 0;
  }
}

static bool search(lc_run *run) {
  const int patience =
      run->walk.model.differences == NULL ? IDLE_STEPS : IDLE_STEPS_DIFFERENCED;
  if (run->idle++ >= patience) return false;
  const lc_step step =
      lc_line_search(&run->walk.model, &run->walk.at, &run->walk.direction,
                     run->walk.rule->search(run->walk.rule, &run->walk.at,
                                            &run->walk.direction),
                     &run->walk.next);
  if (step.length > 0) run->walk.step = step;
  return step.length > 0;
}

/* Moves to run->walk.next, which then holds the point that was left. */
static void advance(lc_run *run, bool along_direction) {
  const int n = run->walk.model.n;
  const lc_iterate left = run->walk.at;
  run->walk.at = run->walk.next;
  run->walk.next = left;
  run->walk.iterations++;
  lc_subtract(n, run->walk.at.x, left.x, run->walk.s);
  lc_subtract(n, run->walk.at.g, left.g, run->walk.y);
  const bool new_face = lc_update_binding(&run->walk.model, run->walk.at.x,
                                          run->binding, &run->binding_count);
  if (along_direction) {
    const lc_move move = {&run->walk.at, run->walk.s, run->walk.y,
                          run->walk.step.length, !new_face};
    run->walk.rule->update(run->walk.rule, &move);
  } else {
    run->walk.step = (lc_step){NAN, 0, true};
    run->walk.rule->restart(run->walk.rule, NULL);
  }
}

static lc_verdict recover(lc_run *run) {
  run->idle = 0;
  return lc_recover(run->judge);
}

/* The algorithm. The methods differ only in their rule. */
static lc_status iterate(lc_run *run) {
  while (run->objective.budget == LC_WITHIN_LIMITS) {
    R_CheckUserInterrupt();

    /* 1. Direction. */
    find_direction(run);
    if (lc_record_iterate(run)) return LC_STOPPED;

    /* 2. Restart or stop. */
    lc_verdict verdict = {LC_RUNNING, LC_FOLLOW_DIRECTION};
    if (!run->walk.has_direction) {
      verdict = recover(run);
    } else if (lc_is_settled(run->judge)) {
      verdict = lc_verify(run->judge);
    }
    if (verdict.status != LC_RUNNING) return verdict.status;
    if (verdict.action == LC_NEW_DIRECTION) continue;
    if (run->walk.iterations >= run->settings->most_iterations) {
      return LC_ITERATION_LIMIT;
    }

    /* 3. Step. */
    if (verdict.action == LC_FOLLOW_DIRECTION && !search(run)) {
      verdict = recover(run);
      if (verdict.status != LC_RUNNING) return verdict.status;
      if (verdict.action == LC_NEW_DIRECTION) continue;
    }

    /* 4. Update. */
    advance(run, verdict.action == LC_FOLLOW_DIRECTION);
    const lc_status status =
        lc_judge_step(run->judge, verdict.action == LC_FOLLOW_DIRECTION);
    if (status != LC_RUNNING) return status;
  }
  return LC_CALL_LIMIT;
}

static lc_rule *new_rule(lc_run *run) {
  const lc_settings *settings = run->settings;
  const lc_solver_kind kind = run->result->projection;
  switch (settings->method) {
  case LC_BASIC:
    return lc_basic_rule(&run->walk.model, kind, settings->thesis,
                         run->presolve->problem->scale);
  case LC_CONJUGATE:
    return lc_conjugate_rule(&run->walk.model, kind);
  default:
    return kind == LC_DUAL_NEWTON ? lc_limited_memory_rule(&run->walk.model)
                                  : lc_metric_rule(&run->walk.model);
  }
}

static void turn_dense(lc_run *run) {
  run->result->projection = run->walk.model.kind = LC_ACTIVE_SET;
  run->walk.model.helper = lc_model_new_projector(&run->walk.model);
  run->counted_restarts = 0;
  lc_judge_forgive(run->judge);
}

static lc_status minimise(lc_run *run) {
  lc_status status = lc_start(run);
  if (status != LC_RUNNING) return status;
  run->judge = lc_judge_new(&run->walk, run->settings->tol);
  if (run->settings->check_gradient &&
      lc_gradient_fails_in_full(run->judge, &run->walk.at)) {
    return LC_BAD_GRADIENT;
  }
  for (;;) {
    run->walk.rule = new_rule(run);
    status = iterate(run);
    const bool broke_down = status == LC_PROJECTION_FAILED;
    if (!broke_down && status != LC_STALLED) return status;
    if (!lc_may_turn_dense(run->settings, run->result, run->walk.model.n,
                           broke_down)) {
      return status;
    }
    turn_dense(run);
  }
}

static void prepare(lc_run *run, double started) {
  const lc_settings *settings = run->settings;
  const lc_region *region = &run->presolve->region;
  const int n = region->n;
  run->objective = (lc_objective){.function = run->host->function,
                                  .region = region,
                                  .fnscale = settings->fnscale,
                                  .most_calls = settings->most_calls,
                                  .deadline = started + settings->most_seconds,
                                  .clock = run->host->clock,
                                  .best = run->host->best};
  run->walk.model = lc_model_new(
      region, &run->objective,
      settings->projection == LC_LEMKE ? LC_ACTIVE_SET : settings->projection,
      &run->host->cholesky);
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
  const double started = host->clock();
  lc_result result = lc_result_new(problem, settings);
  lc_run run = {.settings = settings, .host = host, .result = &result};
  host->best[0] = NAN;
  run.presolve = lc_presolve_new(problem, &result.multiplier);
  if (run.presolve != NULL) {
    prepare(&run, started);
    result.status = minimise(&run);
    /* With the budget spent every value was NaN, so no other verdict stands. */
    if (run.objective.budget != LC_WITHIN_LIMITS) {
      result.status = run.objective.budget == LC_OUT_OF_TIME ? LC_TIME_LIMIT
                                                             : LC_CALL_LIMIT;
    }
    lc_report_run(&run);
  }
  lc_report_constraints(
      problem, isnan(result.value) ? result.x : run.walk.at.size, &result);
  result.seconds = host->clock() - started;
  return result;
}
