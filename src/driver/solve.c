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

static double value_through(void *objective, const double *x) {
  return lc_objective_value(objective, x);
}

static bool gradient_through(void *objective, const double *x, double *g) {
  return lc_objective_gradient(objective, x, g);
}

/* Minimises through the run's own gate, which keeps any better point. */
static void minimise_aside(lc_run *run, const lc_problem *problem) {
  const int n = problem->rows.n;
  const lc_host host = {.function = {.value = value_through,
                                     .gradient = gradient_through,
                                     .data = &run->objective},
                        .watch = run->watch,
                        .best = lc_doubles((size_t)n + 1)};
  lc_settings settings = *run->settings;
  settings.fnscale = 1;
  settings.check_gradient = false;
  settings.most_seconds = run->watch.deadline - run->watch.clock();
  settings.most_iterations = LC_OVERDUE * (double)n + LC_OVERDUE_LEAST;
  lc_result result = lc_result_new(problem, &settings);
  lc_run aside;
  run->objective.is_exploring = true;
  if (lc_open_run(&aside, problem, &settings, &host, &result)) minimise(&aside);
  run->objective.is_exploring = false;
}

/* A straight probe soon leaves a valley that curves, and so takes it for a
 * minimum. The valley shows when f is minimised further out, and is lower. */
static lc_status look_down_valley(lc_run *run, lc_status status) {
  lc_result *result = run->result;
  lc_problem problem = *run->presolve->problem;
  if (result->is_flat != NULL) {
    result->is_runaway =
        lc_name_runaways(&run->trail, &run->walk, result->is_flat);
    return status;
  }
  const double least = lc_objective_least(&run->objective);
  if ((status != LC_OPTIMAL && status != LC_STALLED &&
       status != LC_LOST_IN_ROUNDING) ||
      !lc_pose_further_out(&run->trail, &run->walk, status == LC_OPTIMAL,
                           &problem)) {
    return status;
  }
  minimise_aside(run, &problem);
  const double noise = lc_least_fall(&run->walk.model, &run->walk.at);
  if (!(lc_objective_least(&run->objective) < least - LC_ABOVE_NOISE * noise))
    return status;
  result->is_runaway = lc_name_runaways(&run->trail, &run->walk, NULL);
  return LC_STALLED;
}

lc_result lc_solve(const lc_problem *problem, const lc_settings *settings,
                   const lc_host *host) {
  lc_result result = lc_result_new(problem, settings);
  lc_run run;
  if (lc_open_run(&run, problem, settings, host, &result)) {
    lc_set_status(&run, look_down_valley(&run, minimise(&run)));
    lc_report_run(&run);
  }
  lc_close_run(&run, problem);
  return result;
}
