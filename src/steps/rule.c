#include "steps/rule.h"

void lc_rule_forget(lc_rule *rule) {
  rule->restarts += rule->memory > 0;
  rule->memory = 0;
  rule->is_measured = false;
}

void lc_rule_note_slope(lc_rule *rule, double slope, double share) {
  rule->is_converging = slope < 0 && slope > share * rule->last_slope;
  rule->last_slope = slope;
}

/* g'd = (g + A'u)'d - sum u_i a_i'd. For a row that binds at both ends a_i'd is
 * only rounding, but times u_i it can outweigh the true slope. */
static double clean_slope(const lc_iterate *at, const lc_direction *direction) {
  const lc_region *region = direction->region;
  double slope = lc_dot(region->n, at->g, direction->d);
  for (int i = 0; i < region->m; i++) {
    const double u = direction->multiplier[i];
    if (u == 0) continue;
    const double rate = lc_row_dot(region->rows, i, direction->d);
    if (region->is_equality[i] ||
        fabs(rate) <= LC_ROW_FEASIBLE * region->row_unit[i] *
                          lc_row_terms(region->rows, i, at->size)) {
      slope += u * rate;
    }
  }
  return slope;
}

void lc_rule_adopt(const lc_rule *rule, const lc_iterate *at,
                   const lc_projector *projector, double alpha,
                   lc_direction *out) {
  const lc_model *model = rule->model;
  lc_copy(model->n, projector->point, out->target);
  lc_subtract(model->n, out->target, at->x, out->d);
  for (int i = 0; i < model->m; i++) {
    out->multiplier[i] = projector->multiplier[i] / alpha;
  }
  out->pivots += projector->pivots;
  out->slope = clean_slope(at, out);
}

void lc_rule_first_weights(const lc_rule *rule, const lc_iterate *at,
                           double *weight) {
  const lc_region *region = rule->model->region;
  const bool at_origin =
      lc_relative_norm(region->n, at->x, region->scale) < LC_SCALE_SHRINK;
  const double *extent = at_origin ? region->scale : at->extent;
  double steepest = 0;
  for (int j = 0; j < region->n; j++) {
    const double stop = at->g[j] > 0 ? region->lower[j] : region->upper[j];
    if (at->x[j] == stop) continue;
    steepest = lc_max(fabs(at->g[j]) * extent[j], steepest);
  }
  const double least =
      LC_NEGLIGIBLE * lc_weighted_norm(region->n, at->g, extent);
  steepest = lc_max(lc_max(steepest, least), LC_UNDERFLOWING);
  for (int j = 0; j < region->n; j++)
    weight[j] = 2 * extent[j] * extent[j] / steepest;
}

lc_search lc_newton_search(lc_rule *rule, const lc_iterate *at,
                           const lc_direction *direction) {
  (void)rule;
  (void)at;
  return (lc_search){.first = 1,
                     .demand = -LC_ARMIJO * direction->slope,
                     .keep_from = 0,
                     .keep_to = 4};
}

double lc_fit_diagonal(int n, const lc_move *move, double *weight,
                       double *misfit) {
  double total = 0, missed = 0, contrary = 0;
  for (int j = 0; j < n; j++) {
    const double s = move->s[j], y = move->y[j], product = s * y;
    if (s == 0) continue;
    total += fabs(product);
    missed += fabs(product - s * s / weight[j]);
    if (product > 0) {
      weight[j] = s / y;
    } else {
      contrary -= product;
    }
  }
  *misfit = total > 0 ? missed / total : INFINITY;
  return total > 0 ? contrary / total : INFINITY;
}
