#include "solver/polish.h"

#include "projection/active_set.h"

/* In roundings. */
static double worst_miss(const lc_region *region, const double *x) {
  const double floor_share = lc_region_floor(region, x);
  double worst = 0;
  for (int i = 0; i < region->m; i++) {
    const lc_row_state row = lc_row_at(region, i, x, floor_share);
    const double miss = region->is_equality[i] ? fabs(row.excess) : row.excess;
    worst = lc_max(miss / row.rounding, worst);
  }
  return worst;
}

/* At a degenerate vertex the rows that define it magnify their rounding in the
 * others. A little slack in each lets them share it. */
static lc_region loosened(const lc_region *region, const double *x) {
  const double floor_share = lc_region_floor(region, x);
  lc_region loose = lc_region_clone(region);
  for (int i = 0; i < region->m; i++) {
    if (region->is_equality[i]) continue;
    loose.rhs[i] +=
        2 * LC_ROW_MARGIN * lc_row_at(region, i, x, floor_share).rounding;
  }
  return loose;
}

static void try_solver(lc_run *run, lc_projector *projector) {
  const lc_region *region = &run->presolve->region;
  lc_iterate *at = &run->walk.at;
  const lc_region loose = loosened(region, at->x);
  if (lc_project_afresh(projector, &loose, at->x) != LC_PROJECTED ||
      worst_miss(region, projector->point) >= worst_miss(region, at->x)) {
    return;
  }
  const double f = lc_objective_value(&run->objective, projector->point);
  const double scale = lc_max(fabs(at->f), run->trail.first.f - at->f);
  if (!(f - at->f <= run->settings->tol * scale)) return;
  lc_copy(region->n, projector->point, at->x);
  at->f = f;
}

void lc_polish(lc_run *run) {
  lc_model *model = &run->walk.model;
  const double *x = run->walk.at.x;
  if (lc_region_rows_hold(model->region, x, LC_ROW_EXACT)) return;
  try_solver(run, model->helper);
  if (!lc_region_rows_hold(model->region, x, LC_ROW_EXACT) &&
      !run->judge->is_certified && model->kind != LC_ACTIVE_SET &&
      model->n <= LC_MODEST_PROBLEM) {
    try_solver(run, lc_active_set_new(model->region, model->workspace));
  }
}
