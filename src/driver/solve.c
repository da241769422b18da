#include "driver/solve.h"

#include <R_ext/Utils.h>

#include "algebra/memory.h"
#include "driver/diagnose.h"
#include "driver/history.h"
#include "driver/report.h"
#include "driver/second_look.h"
#include "driver/start.h"
#include "driver/stopping.h"
#include "driver/verdict.h"
#include "function/differences.h"

/* Steps allowed that improve neither f nor the residual. A true gradient can
 * still guide them, but a differenced one is as blurred as f. */
enum { IDLE_STEPS = 30, IDLE_STEPS_DIFFERENCED = 5 };

static void find_direction(lc_run *run) {
  lc_direction *direction = &run->direction;
  direction->region = lc_model_step_region(&run->model, run->at.x);
  direction->pivots = 0;
  run->has_direction = run->rule->direction(run->rule, &run->at, direction);
  lc_kkt_measure(&run->kkt, &run->model, &run->at, direction->multiplier,
                 run->settings->tol);
  if (run->step.resolved ||
      run->kkt.stationarity < run->least_stationarity / 2) {
    run->least_stationarity = run->kkt.stationarity;
    run->idle = 0;
  }
}

static bool search(lc_run *run) {
  const int patience =
      run->model.differences == NULL ? IDLE_STEPS : IDLE_STEPS_DIFFERENCED;
  if (run->idle++ >= patience) return false;
  const lc_step step = lc_line_search(
      &run->model, &run->at, &run->direction,
      run->rule->search(run->rule, &run->at, &run->direction), &run->next);
  if (step.length > 0) run->step = step;
  return step.length > 0;
}

/* Moves to run->next, which then holds the point that was left. */
static void advance(lc_run *run, bool along_direction) {
  const int n = run->model.n;
  const lc_iterate left = run->at;
  run->at = run->next;
  run->next = left;
  run->result->iterations++;
  lc_subtract(n, run->at.x, left.x, run->s);
  lc_subtract(n, run->at.g, left.g, run->y);
  lc_note_curvature(run);
  lc_explored_note(&run->explored, run->s);
  const bool new_face = lc_update_binding(&run->model, run->at.x, run->binding,
                                          &run->binding_count);
  if (along_direction) {
    const lc_move move = {&run->at, run->s, run->y, run->step.length,
                          !new_face};
    run->rule->update(run->rule, &move);
  } else {
    run->step = (lc_step){NAN, 0, true};
    run->rule->restart(run->rule, NULL);
    run->probed_ratio = INFINITY;
  }
  if (run->step.resolved) run->failures = 0;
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
    if (!run->has_direction) {
      verdict = lc_recover(run);
    } else if (lc_is_settled(run)) {
      verdict = lc_verify(run);
    }
    if (verdict.status != LC_RUNNING) return verdict.status;
    if (verdict.action == LC_NEW_DIRECTION) continue;
    if (run->result->iterations >= run->settings->most_iterations) {
      return LC_ITERATION_LIMIT;
    }

    /* 3. Step. */
    if (verdict.action == LC_FOLLOW_DIRECTION && !search(run)) {
      verdict = lc_recover(run);
      if (verdict.status != LC_RUNNING) return verdict.status;
      if (verdict.action == LC_NEW_DIRECTION) continue;
    }

    /* 4. Update. */
    advance(run, verdict.action == LC_FOLLOW_DIRECTION);
    if (lc_step_diverges(run)) return LC_UNBOUNDED;
    if (lc_step_exposes_gradient(run)) return LC_BAD_GRADIENT;
  }
  return LC_CALL_LIMIT;
}

static lc_rule *new_rule(lc_run *run) {
  const lc_settings *settings = run->settings;
  const lc_solver_kind kind = run->result->projection;
  switch (settings->method) {
  case LC_BASIC:
    return lc_basic_rule(&run->model, kind, settings->thesis,
                         run->presolve->problem->scale);
  case LC_CONJUGATE:
    return lc_conjugate_rule(&run->model, kind);
  default:
    return kind == LC_DUAL_NEWTON ? lc_limited_memory_rule(&run->model)
                                  : lc_metric_rule(&run->model);
  }
}

static void turn_dense(lc_run *run) {
  run->result->projection = run->model.kind = LC_ACTIVE_SET;
  run->model.helper = lc_model_new_projector(&run->model);
  run->failures = run->counted_restarts = 0;
}

static lc_status minimise(lc_run *run) {
  lc_status status = lc_start(run);
  if (status != LC_RUNNING) return status;
  if (run->settings->check_gradient &&
      lc_gradient_fails_in_full(run, &run->at)) {
    return LC_BAD_GRADIENT;
  }
  for (;;) {
    run->rule = new_rule(run);
    status = iterate(run);
    const bool broke_down = status == LC_PROJECTION_FAILED;
    if (!broke_down && status != LC_STALLED) return status;
    if (!lc_may_turn_dense(run->settings, run->result, run->model.n,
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
  run->model = lc_model_new(
      region, &run->objective,
      settings->projection == LC_LEMKE ? LC_ACTIVE_SET : settings->projection,
      &run->host->cholesky);
  run->start = lc_iterate_new(n);
  run->at = lc_iterate_new(n);
  run->next = lc_iterate_new(n);
  run->direction = lc_direction_new(&run->model);
  run->kkt = lc_kkt_new(&run->model);
  run->binding = lc_flags((size_t)region->m + n);
  run->s = lc_doubles(n);
  run->y = lc_doubles(n);
  run->probed_x = lc_doubles(n);
  run->terms = lc_doubles(n);
  run->weight = lc_doubles(n);
  run->probed_ratio = run->least_stationarity = INFINITY;
  run->least_cosine = run->least_bend = run->revisited_f = INFINITY;
  run->rescaled_at = -IDLE_STEPS;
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
  lc_report_constraints(problem, isnan(result.value) ? result.x : run.at.size,
                        &result);
  result.seconds = host->clock() - started;
  return result;
}
