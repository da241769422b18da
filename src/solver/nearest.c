/* Projection on its own, and the choice of the solver for it. */
#include "algebra/memory.h"
#include "projection/active_set.h"
#include "projection/sparse.h"
#include "solver/entry.h"
#include "solver/report.h"
#include "solver/solver.h"
#include "thesis/lemke.h"

/* Below the first size the dense metric always repays its n^2 work. Below the
 * second it does if the rows alone cost as much. */
enum { ALWAYS_DENSE = 120, DENSE_IF_FULL = 1000 };

lc_projector_kind lc_choose_projection(double n, double m, double entries,
                                       lc_method method) {
  if (method == LC_BASIC) return LC_LEMKE;
  const bool full = n <= DENSE_IF_FULL && entries >= n * n / 8;
  const bool suits =
      n <= ALWAYS_DENSE || (full && lc_may_store_densely(m, n, entries));
  return method == LC_CONJUGATE || suits ? LC_ACTIVE_SET : LC_DUAL_NEWTON;
}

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

lc_result lc_nearest_point(const lc_problem *problem,
                           const lc_settings *settings, lc_watch *watch) {
  lc_result result = lc_result_new(problem, settings);
  lc_presolve *presolve = lc_presolve_new(problem, &result.multiplier);
  if (presolve != NULL) {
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
