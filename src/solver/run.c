#include "solver/run.h"

static void allocate(lc_run *run) {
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
                     .lifted = run->presolve->problem->lifted,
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
  LC_VECTORS(n, &run->walk.s, &run->walk.y);
}

bool lc_open_run(lc_run *run, lc_solver *solver, const lc_host *host,
                 lc_result *result) {
  *run = (lc_run){.settings = &solver->settings,
                  .host = host,
                  .result = result,
                  .presolve = &solver->presolve,
                  .started = host->watch.clock()};
  host->best[0] = NAN;
  if (!lc_solver_open(solver, &result->multiplier)) return false;
  allocate(run);
  run->workspace.ordering = solver->ordering;
  return true;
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

void lc_advance(lc_run *run) {
  lc_walk *walk = &run->walk;
  const lc_iterate left = walk->at;
  walk->at = walk->next;
  walk->next = left;
  /* A point that was left before it was recorded is no iterate. */
  walk->iterations = run->result->history_length;
  lc_subtract(walk->model.n, walk->at.x, left.x, walk->s);
}

lc_inner lc_inner_run(const lc_run *run, const double *start,
                      lc_evaluator evaluator) {
  const lc_region *region = &run->presolve->region;
  lc_inner inner = {*run->presolve->problem,
                    *run->settings,
                    {.evaluator = evaluator,
                     .watch = run->watch,
                     .best = lc_doubles((size_t)region->n + 1)}};
  inner.problem.start = start;
  inner.problem.hints = (lc_hints){0};
  inner.problem.scale = region->scale;
  inner.problem.lower = region->lower;
  inner.problem.upper = region->upper;
  inner.settings.fnscale = 1;
  inner.settings.check_gradient = inner.settings.stated_hessian = false;
  inner.settings.most_seconds = run->watch.deadline - run->watch.clock();
  return inner;
}
