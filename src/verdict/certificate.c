#include "verdict/certificate.h"

#include "verdict/stopping.h"

/* u'slack, and what x gains by breaking a row, beyond the rounding of its own
 * terms. No guess at a scale excuses either. */
static double gap_of_rows(const lc_region *region, const double *x,
                          const double *u) {
  double gap = 0;
  for (int i = 0; i < region->m; i++) {
    if (u[i] == 0) continue;
    if (!(u[i] > 0) && !region->is_equality[i]) return INFINITY;
    const lc_row_state row = lc_row_at(region, i, x, 0);
    gap +=
        fabs(u[i]) * lc_max(fabs(row.excess) - LC_ROW_EXACT * row.rounding, 0);
  }
  return gap;
}

/* The size of the terms of (H x)_j. */
static double curved_terms(const lc_symmetric *H, int j, const double *x) {
  return fabs(H->diagonal[j] * x[j]) + lc_row_terms(&H->coupling, j, x);
}

/* Whether the point's gradient, which may be the user's, is the quadratic's. */
static bool has_same_slopes(lc_judge *self, lc_quadratic f) {
  const lc_iterate *at = self->at;
  const int n = self->model->n;
  double *move = self->work, *change = self->lower->g;
  lc_subtract(n, at->x, f.x, move);
  lc_symmetric_times(f.H, move, change);
  for (int j = 0; j < n; j++) move[j] = fabs(at->x[j]) + fabs(f.x[j]);
  for (int j = 0; j < n; j++) {
    const double terms = fabs(f.g[j]) + curved_terms(f.H, j, move);
    if (!(fabs(f.g[j] + change[j] - at->g[j]) <= LC_NEGLIGIBLE * terms))
      return false;
  }
  return true;
}

/* How far variable j may go on gaining at the rate r, if no bound stops it. A
 * slope that others cancel is rounding, unless the variables are collinear, so
 * it is charged for a move well beyond x. A linear variable may cancel less
 * well, and is then charged for a longer one. Any other must be held by the
 * least credible curvature. */
static double reach_of(const lc_judge *self, const lc_symmetric *H, int j,
                       double r, double row_terms) {
  const lc_iterate *at = self->at;
  const double terms = fabs(at->g[j]) + curved_terms(H, j, at->x) + row_terms;
  if (fabs(r) <= LC_DEPENDENT * terms) return LC_DECADE * fabs(at->x[j]);
  if (H->diagonal[j] == 0 &&
      (at->g[j] == 0 || fabs(r) <= LC_SLIGHT_TERM * terms))
    return LC_FAR_BEYOND * at->extent[j];
  return fabs(r) / (2 * LC_FLATTEST * LC_FLATTEST * H->diagonal[j]);
}

static double gap_of_variables(lc_judge *self, const lc_symmetric *H,
                               const double *u) {
  const lc_region *region = self->model->region;
  const double *x = self->at->x;
  double *r = self->work, *row_terms = self->lower->g, gap = 0;
  lc_copy(region->n, self->at->g, r);
  lc_rows_add_combination(region->rows, u, r);
  lc_fill(region->n, 0, row_terms);
  lc_rows_add_terms(region->rows, u, row_terms);
  for (int j = 0; j < region->n && gap < INFINITY; j++) {
    const double room =
        r[j] > 0 ? x[j] - region->lower[j] : region->upper[j] - x[j];
    if (r[j] == 0 || room == 0) continue;
    gap += fabs(r[j]) * lc_min(room, reach_of(self, H, j, r[j], row_terms[j]));
  }
  return gap;
}

/* A start that was already good leaves no fall to compare the gap with. It may
 * then be the rounding that feasibility allows in the terms of f. */
static double tolerated_gap(const lc_judge *self, const lc_symmetric *H) {
  const lc_iterate *at = self->at;
  const int n = self->model->n;
  const double terms = lc_dot_terms(n, at->g, at->x) +
                       pow(lc_weighted_length(n, at->x, H->diagonal), 2);
  return LC_LOOSE * lc_relative_fall(self) +
         LC_ROW_FEASIBLE * DBL_EPSILON * lc_min(fabs(at->f), terms);
}

bool lc_certify(lc_judge *self, lc_quadratic f, const double *multiplier) {
  lc_model *model = self->model;
  const double gap = gap_of_rows(model->region, self->at->x, multiplier) +
                     gap_of_variables(self, f.H, multiplier);
  const double tolerated = tolerated_gap(self, f.H);
  self->is_certified = gap <= tolerated && has_same_slopes(self, f);
  if (self->is_certified)
    lc_copy(model->n, f.H->diagonal, model->hessian_diagonal);
  return self->is_certified;
}
