#include "solver/aside.h"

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
  lc_inner inner = lc_inner_run(run, start,
                                (lc_evaluator){.data = &run->objective,
                                               .value = value_through,
                                               .gradient = gradient_through});
  const int n = run->walk.model.n;
  double *lower = lc_copy_of(n, inner.problem.lower),
         *upper = lc_copy_of(n, inner.problem.upper);
  if (held >= 0) lower[held] = upper[held] = start[held];
  inner.problem.lower = lower;
  inner.problem.upper = upper;
  inner.problem.scale = scale;
  inner.settings.most_iterations = lc_overdue(n);

  lc_result result = lc_result_new(&inner.problem, &inner.settings);
  lc_run side;
  lc_aside found = {.x = inner.host.best + 1};
  run->objective.exploring++;
  if (lc_open_run(&side, lc_solver_prepare(&inner.problem, &inner.settings),
                  &inner.host, &result) &&
      lc_start(&side) == LC_RUNNING) {
    lc_choose_rule(&side);
    found.is_verified = lc_descend(&side) == LC_OPTIMAL;
    lc_measure_noise(&side.walk.model, &side.walk.at);
    found.noise = lc_least_fall(&side.walk.model, &side.walk.at);
  }
  run->objective.exploring--;
  found.f = inner.host.best[0];
  return found;
}
