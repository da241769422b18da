/* The feasible region: a_i'x <= rhs_i or a_i'x = rhs_i, lower <= x <= upper. */
#ifndef LC_REGION_H
#define LC_REGION_H

#include <stdbool.h>

#include "algebra/rows.h"
#include "algebra/vector.h"
#include "tolerances.h"

typedef struct {
  int n, m;
  const lc_rows *rows;
  double *rhs;       /* m; +Inf switches an inequality off */
  bool *is_equality; /* m */
  double *lower, *upper;
  const double *scale; /* n: the typical size of each variable */
  double *row_span;    /* m: sum |a_ij| scale_j */
  double *row_floor;   /* m: the same, with each scale capped */
  double *row_unit;    /* m: relative rounding error of the row's sum */
} lc_region;

/* One row at one point. */
typedef struct {
  double excess;   /* a'x - rhs */
  double margin;   /* how far inside the row a projection aims */
  double rounding; /* the error with which `excess` is known */
} lc_row_state;

/* Sets the scales and what is derived from them. */
void lc_region_set_scale(lc_region *region, const double *scale);

/* Derives the same again, after the rows have changed in place. */
void lc_region_measure_rows(lc_region *region);

/* A region that shares the rows but owns its limits, which may be edited. */
lc_region lc_region_clone(const lc_region *region);
void lc_region_copy_limits(const lc_region *from, lc_region *to);

/* Near x, variable j counts as zero below this share of its capped scale. */
double lc_region_floor(const lc_region *region, const double *x);

static inline double lc_capped_scale(const lc_region *region, int j) {
  return lc_min(region->scale[j], LC_FLOOR_CAP);
}

static inline lc_row_state lc_row_at(const lc_region *region, int i,
                                     const double *x, double floor_share) {
  const lc_rows *rows = region->rows;
  double sum = 0, terms = 0;
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    const double term = rows->value[k] * x[rows->index[k]];
    sum += term;
    terms += fabs(term);
  }
  const double unit = region->row_unit[i];
  const lc_row_state state = {
      sum - region->rhs[i],
      region->is_equality[i] ? 0 : LC_ROW_MARGIN * unit * terms,
      unit * (terms + floor_share * region->row_floor[i])};
  return state;
}

/* Whether a row has no slack beyond the rounding that feasibility allows. */
static inline bool lc_row_binds(lc_row_state row) {
  return -row.excess <= LC_ROW_FEASIBLE * row.rounding;
}

static inline bool lc_is_fixed(const lc_region *region, int j) {
  return region->lower[j] == region->upper[j];
}

static inline double lc_bound_gap(const lc_region *region, const double *x,
                                  int j) {
  return lc_min(x[j] - region->lower[j], region->upper[j] - x[j]);
}

/* Constraints are numbered: the m rows, then the bounds of each variable. */
static inline bool lc_is_equality(const lc_region *region, int id) {
  return id < region->m ? region->is_equality[id]
                        : lc_is_fixed(region, id - region->m);
}

/* How far x is inside a row, or the upper (sign 1) or lower (-1) bound. */
double lc_region_slack(const lc_region *region, int id, int sign,
                       const double *x);

/* Makes a constraint an equality that passes through x. */
void lc_region_hold(lc_region *region, int id, const double *x);

/* Sets `out`, a clone, to the directions that keep the equalities. Unless
 * `reach` is NULL they also keep each constraint that is within it of x. */
void lc_region_tangent_space(const lc_region *region, const double *x,
                             const double *reach, lc_region *out);

void lc_region_clip(const lc_region *region, double *x);

/* Whether x meets every row to within `roundings` of its rounding error. */
bool lc_region_rows_hold(const lc_region *region, const double *x,
                         double roundings);

/* The same for a finite x that also meets the bounds, exactly. */
bool lc_region_contains(const lc_region *region, const double *x,
                        double roundings);

/* The largest t with x + t d inside the inequalities and bounds. Rows that d
 * leaves only by rounding do not count. */
double lc_region_room(const lc_region *region, const double *x,
                      const double *d);

/* out = x + t d, exactly on any bound that the step reaches. */
void lc_region_move(const lc_region *region, const double *x, double t,
                    const double *d, double *out);

/* Completes a combination y of the rows into a proof of infeasibility: sets
 * bound = -A'y, positive for upper bounds, and returns the right-hand side of
 * the resulting inequality 0 <= gap, or +Inf if it needs a missing bound.
 * `terms` receives the size of the terms in the gap; `work` has length n. */
double lc_region_gap(const lc_region *region, const double *y, double *bound,
                     double *terms, double *work);

/* Whether the combination y of the rows, once cleared of its negligible and
 * wrongly signed entries, proves the region empty by more than the rounding at
 * x. `bound` and `work` have length n. */
bool lc_region_is_refuted(const lc_region *region, double *y, const double *x,
                          double *bound, double *work);

#endif
