#include "projection/region.h"

#include "algebra/memory.h"

void lc_region_set_scale(lc_region *region, const double *scale) {
  region->scale = scale;
  LC_VECTORS(region->m, &region->row_span, &region->row_floor,
             &region->row_unit);
  lc_region_measure_rows(region);
}

void lc_region_measure_rows(lc_region *region) {
  const lc_rows *rows = region->rows;
  for (int i = 0; i < region->m; i++) {
    double capped = 0;
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++)
      capped += fabs(rows->value[k]) * lc_capped_scale(region, rows->index[k]);
    region->row_span[i] = lc_row_terms(rows, i, region->scale);
    region->row_floor[i] = capped;
    region->row_unit[i] = DBL_EPSILON * (1 + sqrt(lc_row_length(rows, i))) / 2;
  }
}

lc_region lc_region_clone(const lc_region *region) {
  lc_region clone = *region;
  clone.rhs = lc_copy_of(region->m, region->rhs);
  clone.is_equality = lc_clone(region->is_equality, region->m, sizeof(bool));
  clone.lower = lc_copy_of(region->n, region->lower);
  clone.upper = lc_copy_of(region->n, region->upper);
  return clone;
}

void lc_region_copy_limits(const lc_region *from, lc_region *to) {
  lc_copy(from->m, from->rhs, to->rhs);
  for (int i = 0; i < from->m; i++) to->is_equality[i] = from->is_equality[i];
  lc_copy(from->n, from->lower, to->lower);
  lc_copy(from->n, from->upper, to->upper);
}

double lc_region_floor(const lc_region *region, const double *x) {
  double share = LC_SCALE_SHRINK;
  for (int j = 0; j < region->n && share < 1; j++) {
    if (fabs(x[j]) > share * region->scale[j]) {
      share = fabs(x[j]) / region->scale[j];
    }
  }
  return LC_SIZE_FLOOR * lc_min(share, 1);
}

double lc_region_slack(const lc_region *region, int id, int sign,
                       const double *x) {
  const int j = id - region->m;
  if (j < 0) return region->rhs[id] - lc_row_dot(region->rows, id, x);
  return sign > 0 ? region->upper[j] - x[j] : x[j] - region->lower[j];
}

void lc_region_hold(lc_region *region, int id, const double *x) {
  const int j = id - region->m;
  if (j >= 0) {
    region->lower[j] = region->upper[j] = x[j];
  } else if (!region->is_equality[id]) {
    region->is_equality[id] = true;
    region->rhs[id] = lc_row_dot(region->rows, id, x);
  }
}

void lc_region_tangent_space(const lc_region *region, const double *x,
                             const double *reach, lc_region *out) {
  for (int i = 0; i < region->m; i++) {
    out->is_equality[i] =
        region->is_equality[i] ||
        (reach != NULL && lc_region_slack(region, i, 1, x) <=
                              lc_row_terms(region->rows, i, reach));
    out->rhs[i] = out->is_equality[i] ? 0 : INFINITY;
  }
  for (int j = 0; j < region->n; j++) {
    const bool is_held =
        lc_is_fixed(region, j) ||
        (reach != NULL && lc_bound_gap(region, x, j) <= reach[j]);
    out->upper[j] = is_held ? 0 : INFINITY;
    out->lower[j] = -out->upper[j];
  }
}

void lc_region_clip(const lc_region *region, double *x) {
  for (int j = 0; j < region->n; j++) {
    x[j] = lc_clamp(x[j], region->lower[j], region->upper[j]);
  }
}

bool lc_region_rows_hold(const lc_region *region, const double *x,
                         double roundings) {
  if (region->m == 0) return true;
  const double floor_share = lc_region_floor(region, x);
  for (int i = 0; i < region->m; i++) {
    const lc_row_state row = lc_row_at(region, i, x, floor_share);
    const double miss = region->is_equality[i] ? fabs(row.excess) : row.excess;
    if (!(miss <= roundings * row.rounding)) return false;
  }
  return true;
}

bool lc_region_contains(const lc_region *region, const double *x,
                        double roundings) {
  for (int j = 0; j < region->n; j++) {
    const bool inside = x[j] >= region->lower[j] && x[j] <= region->upper[j];
    if (!inside || isinf(x[j])) return false;
  }
  return lc_region_rows_hold(region, x, roundings);
}

double lc_region_room(const lc_region *region, const double *x,
                      const double *d) {
  double room = INFINITY;
  for (int j = 0; j < region->n; j++) {
    if (d[j] == 0) continue;
    const double bound = d[j] > 0 ? region->upper[j] : region->lower[j];
    room = lc_min((bound - x[j]) / d[j], room);
  }
  const double floor_share = lc_region_floor(region, x);
  for (int i = 0; i < region->m; i++) {
    if (region->is_equality[i]) continue;
    const double rate = lc_row_dot(region->rows, i, d);
    if (rate <= 0) continue;
    const lc_row_state row = lc_row_at(region, i, x, floor_share);
    const double doubt =
        row.rounding + region->row_unit[i] * lc_row_terms(region->rows, i, d);
    if (rate <= LC_ROW_EXACT * doubt) continue;
    room = lc_min(-(row.excess + row.margin) / rate, room);
  }
  return lc_max(room, 0);
}

void lc_region_move(const lc_region *region, const double *x, double t,
                    const double *d, double *out) {
  for (int j = 0; j < region->n; j++) {
    const double step = t * d[j], slop = 2 * DBL_EPSILON * fabs(step);
    double moved = x[j] + step;
    if (moved - slop <= region->lower[j]) moved = region->lower[j];
    if (moved + slop >= region->upper[j]) moved = region->upper[j];
    out[j] = moved;
  }
}

double lc_region_gap(const lc_region *region, const double *y, double *bound,
                     double *terms, double *work) {
  lc_fill(region->n, 0, bound);
  lc_fill(region->n, 0, work);
  lc_rows_add_combination(region->rows, y, bound);
  lc_rows_add_terms(region->rows, y, work);
  const double largest = lc_weighted_norm(region->n, work, region->scale);
  double gap = 0;
  *terms = 0;
  for (int i = 0; i < region->m; i++) {
    if (y[i] == 0) continue;
    gap += y[i] * region->rhs[i];
    *terms += fabs(y[i] * region->rhs[i]);
  }
  for (int j = 0; j < region->n; j++) {
    const bool cancels =
        fabs(bound[j]) * region->scale[j] <= LC_NEGLIGIBLE * largest;
    if (cancels) {
      gap += fabs(bound[j]) * region->scale[j];
      bound[j] = 0;
      continue;
    }
    bound[j] = -bound[j];
    const double term =
        bound[j] * (bound[j] > 0 ? region->upper[j] : region->lower[j]);
    gap += term;
    *terms += fabs(term);
  }
  return gap;
}

bool lc_region_is_refuted(const lc_region *region, double *y, const double *x,
                          double *bound, double *work) {
  const double least =
      LC_NEGLIGIBLE * lc_weighted_norm(region->m, y, region->row_span);
  const double floor_share = lc_region_floor(region, x);
  double excused = 0;
  for (int i = 0; i < region->m; i++) {
    const double part = y[i] * region->row_span[i];
    if ((region->is_equality[i] ? fabs(part) : part) <= least) y[i] = 0;
    excused += fabs(y[i]) * region->row_unit[i] * region->row_floor[i];
  }
  double terms = 0;
  const double gap = lc_region_gap(region, y, bound, &terms, work);
  return gap + LC_ROW_EXCUSED * floor_share * excused <
         -LC_NEGLIGIBLE * (terms + lc_dot_terms(region->n, work, x));
}
