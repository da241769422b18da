#include "solver/aside.h"

#include "algebra/memory.h"
#include "model/noise.h"
#include "solver/choice.h"
#include "solver/descent.h"
#include "solver/report.h"
#include "solver/start.h"

static double value_through(void *objective, const double *x, bool is_attempt) {
  (void)is_attempt; /* every call is one */
  return lc_objective_value(objective, x);
}

static bool gradient_through(void *objective, const double *x, double *g) {
  return lc_objective_gradient(objective, x, g);
}

lc_aside lc_minimise_aside(lc_run *run, const double *start,
                           const double *scale, int held) {
  const lc_region *region = &run->presolve->region;
  const int n = region->n;
  double *lower = lc_copy_of(n, region->lower);
  double *upper = lc_copy_of(n, region->upper);
  if (held >= 0) lower[held] = upper[held] = start[held];
  lc_problem problem = *run->presolve->problem;
  problem.start = start;
  problem.lower = lower;
  problem.upper = upper;
  problem.scale = scale;
  const lc_host host = {.evaluator = {.value = value_through,
                                      .gradient = gradient_through,
                                      .data = &run->objective},
                        .watch = run->watch,
                        .best = lc_doubles((size_t)n + 1)};
  lc_settings settings = *run->settings;
  settings.fnscale = 1;
  settings.most_seconds = run->watch.deadline - run->watch.clock();
  settings.most_iterations = lc_overdue(n);

  lc_result result = lc_result_new(&problem, &settings);
  lc_run side;
  lc_aside found = {.x = host.best + 1};
  run->objective.exploring++;
  if (lc_open_run(&side, &problem, &settings, &host, &result) &&
      lc_start(&side) == LC_RUNNING) {
    lc_choose_rule(&side);
    found.is_verified = lc_descend(&side) == LC_OPTIMAL;
    lc_measure_noise(&side.walk.model, &side.walk.at);
    found.noise = lc_least_fall(&side.walk.model, &side.walk.at);
  }
  run->objective.exploring--;
  found.f = host.best[0];
  return found;
}
