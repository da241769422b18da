#include "solver/solve.h"

#include "solver/choice.h"
#include "solver/descent.h"
#include "solver/polish.h"
#include "solver/report.h"
#include "solver/review.h"
#include "solver/start.h"
#include "solver/valley.h"
#include "verdict/diagnose.h"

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
    status = lc_descend(run);
    if (status == LC_DIVERGING && lc_proves_unbounded(run)) return LC_UNBOUNDED;
    status = lc_review(run, status);
  }
  status = lc_look_down_valley(run, status);
  if (status == LC_OPTIMAL) lc_polish(run);
  return status;
}

lc_result lc_solve(lc_solver *solver, const lc_host *host) {
  lc_result result = lc_result_new(&solver->problem, &solver->settings);
  lc_run run;
  if (lc_open_run(&run, solver, host, &result)) {
    lc_set_status(&run, minimise(&run));
    lc_report_run(&run);
  }
  lc_close_run(&run);
  lc_solver_remember(solver, &result);
  return result;
}
