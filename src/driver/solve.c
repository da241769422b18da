#include "driver/solve.h"

#include "algebra/memory.h"
#include "driver/choice.h"
#include "driver/descent.h"
#include "driver/report.h"
#include "driver/review.h"
#include "driver/start.h"

static lc_status minimise(lc_run *run) {
  lc_status status = lc_start(run);
  if (status != LC_RUNNING) return status;
  if (run->settings->check_gradient &&
      lc_gradient_fails_in_full(run->judge, &run->walk.at) &&
      !lc_gradient_holds_nearby(run)) {
    return LC_BAD_GRADIENT;
  }
  while (status == LC_RUNNING && lc_objective_may_go_on(&run->objective)) {
    lc_choose_rule(run);
    status = lc_review(run, lc_descend(run));
  }
  return status;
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
