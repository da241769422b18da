#include "solver/nearest.h"

#include "projection/active_set.h"
#include "solver/entry.h"
#include "solver/report.h"

#include "projection/sparse.h"
#include "thesis/lemke.h"

/* Lemke's pivots leave rounding to mend, and prove nothing when they fail. */
static lc_status project_by_lemke(lc_presolve *presolve, const double *unit,
                                  lc_projector **projector,
                                  const lc_settings *settings,
                                  lc_result *result) {
  const lc_region *region = &presolve->region;
  lc_status status =
      lc_enter_region(presolve, unit, settings, projector, result);
  lc_projector *exact = lc_active_set_new(region, (*projector)->workspace);
  if (status == LC_RUNNING && lc_project_in_place(exact, region, result->x))
    return status;
  result->projection = LC_ACTIVE_SET;
  *projector = exact;
  return lc_enter_region(presolve, unit, settings, projector, result);
}

lc_result lc_nearest_point(lc_solver *solver, lc_watch *watch) {
  const lc_problem *problem = &solver->problem;
  const lc_settings *settings = &solver->settings;
  lc_presolve *presolve = &solver->presolve;
  lc_result result = lc_result_new(problem, settings);
  if (lc_presolve_limits(presolve, &result.multiplier)) {
    double *unit = lc_doubles(problem->rows.n);
    lc_fill(problem->rows.n, 1, unit);
    lc_workspace workspace = {.watch = watch, .rows = &presolve->rows};
    lc_projector *projector =
        (settings->projection == LC_LEMKE ? lc_lemke_new
         : settings->projection == LC_ACTIVE_SET
             ? lc_active_set_new
             : lc_sparse_new)(&presolve->region, &workspace);
    result.status =
        settings->projection == LC_LEMKE
            ? project_by_lemke(presolve, unit, &projector, settings, &result)
            : lc_enter_region(presolve, unit, settings, &projector, &result);
    if (result.status == LC_RUNNING) result.status = LC_OPTIMAL;
  }
  lc_report_constraints(problem, result.x, &result);
  return result;
}
