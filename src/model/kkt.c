#include "model/kkt.h"

lc_kkt lc_kkt_new(const lc_model *model) {
  return (lc_kkt){lc_doubles(model->m), lc_doubles(model->n),
                  lc_doubles(model->n), NAN, NAN};
}

static void keep_binding_rows(lc_kkt *kkt, const lc_region *region,
                              const lc_iterate *at, double near) {
  const double floor_share = lc_region_floor(region, at->x);
  for (int i = 0; i < region->m; i++) {
    if (kkt->row[i] == 0 || region->is_equality[i]) continue;
    const lc_row_state row = lc_row_at(region, i, at->x, floor_share);
    if (lc_row_binds(row)) continue;
    if (-row.excess > near * lc_row_terms(region->rows, i, at->size)) {
      kkt->row[i] = 0;
    }
    kkt->gap -= kkt->row[i] * row.excess;
  }
}

void lc_kkt_measure(lc_kkt *kkt, const lc_model *model, const lc_iterate *at,
                    const double *multiplier, double near) {
  const lc_region *region = model->region;
  kkt->gap = 0;
  lc_copy(model->m, multiplier, kkt->row);
  keep_binding_rows(kkt, region, at, near);
  lc_copy(model->n, at->g, kkt->residual);
  lc_rows_add_combination(region->rows, kkt->row, kkt->residual);

  double largest = 0, gap = 0;
  for (int j = 0; j < model->n; j++) {
    const double r = kkt->residual[j];
    const double above = at->x[j] - region->lower[j];
    const double below = region->upper[j] - at->x[j];
    const double reach = near * at->size[j];
    kkt->bound[j] = 0;
    if (lc_min(above, below) <= reach && (r > 0 ? above : below) <= reach) {
      kkt->bound[j] = -r;
      kkt->residual[j] = 0;
      gap += fabs(r) * (r > 0 ? above : below);
    } else {
      largest = lc_max(fabs(r), largest);
    }
  }
  kkt->stationarity = largest;
  kkt->gap += gap;
}

bool lc_update_binding(const lc_model *model, const double *x, bool *binding,
                       int *count) {
  const lc_region *region = model->region;
  const double floor_share = lc_region_floor(region, x);
  int met = 0, changes = 0;
  for (int i = 0; i < model->m; i++) {
    if (region->is_equality[i]) continue;
    const bool binds = lc_row_binds(lc_row_at(region, i, x, floor_share));
    changes += binds != binding[i];
    met += binding[i] = binds;
  }
  for (int j = 0; j < model->n; j++) {
    const bool binds = x[j] == region->lower[j] || x[j] == region->upper[j];
    changes += binds != binding[model->m + j];
    met += binding[model->m + j] = binds;
  }
  *count = met;
  return changes > 0;
}

void lc_kkt_weights(const lc_kkt *kkt, const lc_model *model,
                    const lc_iterate *at, double *weight) {
  const double by_value = lc_max(fabs(at->f), model->start_f - at->f) +
                          lc_weighted_norm(model->n, at->g, at->size);
  const double by_slope = lc_model_variation(model, at, at->size) / model->n;
  const double variation = by_slope > 0 ? lc_min(by_slope, by_value) : by_value;
  const double least = lc_max(LC_WEAK * variation, LC_UNDERFLOWING);
  for (int j = 0; j < model->n; j++) {
    const double extent = at->extent[j];
    const double slope =
        lc_max(fabs(kkt->residual[j] + kkt->bound[j]), least / extent);
    weight[j] = 1 / lc_max(model->hessian_diagonal[j], slope / extent);
  }
}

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
