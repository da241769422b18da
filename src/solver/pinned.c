#include "solver/pinned.h"

#include "model/stencil.h"

/* The share of the lift at which the limit is checked. */
static const double NEARER = 1e-40;

bool lc_pin_variables(lc_run *run) {
  lc_model *model = &run->walk.model;
  lc_region *region = &run->presolve->region;
  lc_iterate *at = &run->walk.at;
  if (region->m == 0) return false;
  const bool has_slopes = !isnan(at->f) && model->gradient.is_exact;
  lc_stencil *stencil = lc_stencil_new(model, at);
  const lc_region before = lc_region_clone(region);
  double *x = lc_copy_of(region->n, at->x), *z = lc_doubles(region->n);
  bool *is_pinned = lc_flags(region->n), any = false;
  lc_stencil_place(stencil, at);
  for (int j = 0; j < region->n; j++) {
    const double rounding = LC_NEGLIGIBLE * at->extent[j];
    const bool is_suspect =
        (has_slopes ? !isfinite(at->g[j]) : fabs(x[j]) <= rounding) &&
        fabs(stencil->interior->centre[j] - x[j]) <=
            LC_TINY_MOVE * at->extent[j];
    is_pinned[j] = !lc_is_fixed(region, j) &&
                   !lc_is_hidden(model->objective, j) &&
                   (lc_is_fixed(&stencil->interior->hull, j) ||
                    (is_suspect && !lc_stencil_direction(stencil, j, z)));
  }
  for (int j = 0; j < region->n; j++) {
    if (!is_pinned[j]) continue;
    const double zero = lc_clamp(0, region->lower[j], region->upper[j]);
    if (fabs(x[j] - zero) <= LC_NEGLIGIBLE * at->extent[j]) x[j] = zero;
    region->lower[j] = region->upper[j] = x[j];
    any = true;
  }
  if (!any) return false;
  if (!lc_model_restore(model, x)) {
    lc_region_copy_limits(&before, region);
    return false;
  }
  lc_copy(region->n, x, at->x);
  run->is_pinned = is_pinned;
  return true;
}

bool lc_lift_zeros(lc_run *run) {
  const lc_problem *problem = run->presolve->problem;
  lc_region *region = &run->presolve->region;
  bool any = false;
  for (int j = 0; j < region->n; j++) {
    if (!lc_is_fixed(region, j) || region->lower[j] != 0) continue;
    const double lift = LC_UNDERFLOWING * region->scale[j];
    const double x = lc_clamp(problem->upper[j] > 0 ? lift : -lift,
                              problem->lower[j], problem->upper[j]);
    run->walk.at.x[j] = region->lower[j] = region->upper[j] = x;
    any = any || x != 0;
  }
  return any;
}

bool lc_has_limit(lc_run *run) {
  const lc_iterate *at = &run->walk.at;
  lc_objective nearer = run->objective;
  lc_region region = lc_region_clone(nearer.region);
  double *x = lc_copy_of(region.n, at->x);
  for (int j = 0; j < region.n; j++) {
    if (fabs(x[j]) != LC_UNDERFLOWING * region.scale[j]) continue;
    region.lower[j] = region.upper[j] = x[j] *= NEARER;
  }
  nearer.region = &region;
  const double change = lc_objective_value(&nearer, x) - at->f;
  run->objective.value_calls = nearer.value_calls;
  const bool has_limit = fabs(change) <= LC_THIN * fabs(at->f) + NEARER;
  lc_objective_settle(&run->objective, at->x, has_limit ? at->f : NAN);
  return has_limit;
}
