#include "curvature/newton.h"

double lc_slack_gain(const lc_region *region, const lc_projector *projector,
                     const double *x, const double *g, double *residual) {
  const double *z = projector->point, *u = projector->multiplier;
  const double floor_share = lc_region_floor(region, x);
  double gain = 0;
  lc_copy(region->n, g, residual);
  lc_rows_add_combination(region->rows, u, residual);
  for (int i = 0; i < region->m; i++) {
    if (u[i] == 0 || region->is_equality[i]) continue;
    const lc_row_state row = lc_row_at(region, i, x, floor_share);
    const double closed = lc_row_at(region, i, z, 0).excess - row.excess;
    /* The barrier's point may stop short of a row. */
    const double left = -row.excess - LC_ROW_FEASIBLE * row.rounding;
    gain +=
        u[i] * lc_max(closed - LC_ROW_EXACT * row.rounding, lc_max(left, 0));
  }
  for (int j = 0; j < region->n; j++) {
    if (z[j] != region->lower[j] && z[j] != region->upper[j]) continue;
    gain += fabs(residual[j] * (z[j] - x[j]));
  }
  return gain;
}

double lc_leaning(const lc_region *region, const double *multiplier,
                  const double *x, const double *z) {
  const lc_rows *rows = region->rows;
  double sum = 0;
  for (int i = 0; i < region->m; i++) {
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      sum += multiplier[i] * rows->value[k] *
             (x[rows->index[k]] - z[rows->index[k]]);
    }
  }
  return lc_max(sum, 0);
}
