#include "solver/run.h"

#include "solver/report.h"

static void prepare(lc_run *run) {
  const lc_settings *settings = run->settings;
  const lc_region *region = &run->presolve->region;
  const int n = region->n;
  run->watch = run->host->watch;
  run->watch.deadline = run->started + settings->most_seconds;
  run->workspace = (lc_workspace){.watch = &run->watch, .rows = region->rows};
  run->objective =
      (lc_objective){.evaluator = run->host->evaluator,
                     .region = region,
                     .hidden = run->presolve->problem->hidden,
                     .known_noise = run->presolve->problem->earlier.noise,
                     .fnscale = settings->fnscale,
                     .most_calls = settings->most_calls,
                     .watch = &run->watch,
                     .best = run->host->best};
  run->walk.model = lc_model_new(
      region, &run->objective,
      settings->projection == LC_LEMKE ? LC_ACTIVE_SET : settings->projection,
      &run->workspace);
  run->walk.start = lc_iterate_new(n);
  run->walk.at = lc_iterate_new(n);
  run->walk.next = lc_iterate_new(n);
  run->walk.direction = lc_direction_new(&run->walk.model);
  run->walk.kkt = lc_kkt_new(&run->walk.model);
  run->binding = lc_flags((size_t)region->m + n);
  run->walk.s = lc_doubles(n);
  run->walk.y = lc_doubles(n);
}

bool lc_open_run(lc_run *run, const lc_problem *problem,
                 const lc_settings *settings, const lc_host *host,
                 lc_result *result) {
  *run = (lc_run){.settings = settings,
                  .host = host,
                  .result = result,
                  .started = host->watch.clock()};
  host->best[0] = NAN;
  run->presolve = lc_presolve_new(problem, &result->multiplier);
  if (run->presolve != NULL) prepare(run);
  return run->presolve != NULL;
}

/* With the budget spent every value was NaN, so no other verdict stands. */
void lc_set_status(lc_run *run, lc_status status) {
  run->result->status = run->objective.out_of_calls ? LC_CALL_LIMIT
                        : run->watch.expired        ? LC_TIME_LIMIT
                                                    : status;
  if ((lc_is_a_limit(run->result->status) || status == LC_ITERATION_LIMIT) &&
      run->judge != NULL && lc_is_sliding(&run->trail, &run->walk)) {
    run->result->is_runaway = lc_name_runaways(&run->trail, &run->walk, NULL);
  }
}

void lc_close_run(const lc_run *run, const lc_problem *problem) {
  lc_result *result = run->result;
  lc_report_constraints(
      problem, isnan(result->value) ? result->x : run->walk.at.size, result);
  result->seconds = run->host->watch.clock() - run->started;
}
