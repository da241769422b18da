#include "solver/entry.h"

#include "model/scaling.h"
#include "projection/active_set.h"

/* A conflict that is no more than rounding proves nothing. */
static lc_status certify(const lc_presolve *presolve, const double *y,
                         lc_result *result) {
  const int n = presolve->region.n;
  double *bound = lc_doubles(n), terms = 0;
  const double gap =
      lc_region_gap(&presolve->region, y, bound, &terms, lc_doubles(n));
  if (!(gap < -LC_ROW_EXACT * DBL_EPSILON * terms)) return LC_PROJECTION_FAILED;
  lc_presolve_expand(presolve, y, bound, 1, &result->multiplier);
  return LC_INFEASIBLE;
}

static lc_status enter(const lc_presolve *presolve, const double *unit,
                       const lc_settings *settings, lc_projector **projector,
                       lc_result *result) {
  const lc_region *region = &presolve->region;
  const double *start = presolve->problem->start;
  const int n = region->n;
  if (unit != NULL) lc_projector_use_sizes(*projector, n, unit, lc_doubles(n));
  lc_outcome outcome = lc_project_afresh(*projector, region, start);

  /* The dense solver's proof of a conflict has no row to spare. */
  if (outcome != LC_PROJECTED && result->projection == LC_DUAL_NEWTON &&
      !settings->projection_is_forced && n <= LC_MEDIUM_PROBLEM &&
      !(*projector)->workspace->watch->expired) {
    result->projection = LC_ACTIVE_SET;
    *projector = lc_active_set_new(region, (*projector)->workspace);
    return enter(presolve, unit, settings, projector, result);
  }
  if (outcome == LC_BREAKDOWN) return LC_PROJECTION_FAILED;
  if (outcome == LC_EMPTY)
    return certify(presolve, (*projector)->multiplier, result);
  lc_copy(n, (*projector)->point, result->x);
  return LC_RUNNING;
}

/* The scales decide what counts as rounding, and those of the start may be far
 * out. So a failure is believed only in the scales of the constraints alone. */
lc_status lc_enter_region(lc_presolve *presolve, const double *unit,
                          const lc_settings *settings, lc_projector **projector,
                          lc_result *result) {
  lc_region *region = &presolve->region;
  const lc_status status = enter(presolve, unit, settings, projector, result);
  if (status == LC_RUNNING || (*projector)->workspace->watch->expired)
    return status;
  const double *scale = lc_complete_scale(region, lc_doubles(region->n));
  if (lc_max(lc_relative_norm(region->n, scale, region->scale),
             lc_relative_norm(region->n, region->scale, scale)) <= LC_STRETCH) {
    return status;
  }
  result->multiplier = lc_by_constraint_new(presolve->problem);
  lc_region_set_scale(region, scale);
  lc_projector_use_sizes(*projector, region->n, scale, lc_doubles(region->n));
  return enter(presolve, unit, settings, projector, result);
}
