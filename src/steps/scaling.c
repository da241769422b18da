/* The start, the bounds and the rows each confine a variable's scale to a range.
 * Within it the scale common to all the variables is preferred, so that a
 * well-scaled problem is left alone. */
#include "steps/scaling.h"

#include "algebra/memory.h"
#include "tune.h"

/* A hint of a variable's size is trusted to within this factor. */
#define LATITUDE TUNE(50, 30)

/* Enough to even out neighbours, too few for ratios to compound along a chain. */
enum { BALANCING_PASSES = 8 };

/* The geometric mean of the finite positive entries, or `otherwise`. */
static double typical(int n, const double *x, double otherwise) {
  double sum = 0;
  int count = 0;
  for (int j = 0; j < n; j++) {
    if (x[j] <= 0 || isinf(x[j])) continue;
    sum += log(x[j]);
    count++;
  }
  return count > 0 ? exp(sum / count) : otherwise;
}

/* Whether no term of the row can offset another, so that each is limited by the
 * right-hand side. */
static bool is_budget(const lc_region *region, int i) {
  const lc_rows *rows = region->rows;
  const double side = region->rhs[i];
  if (side == 0 || (side < 0 && !region->is_equality[i])) return false;
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    const int j = rows->index[k];
    const bool positive = (rows->value[k] > 0) == (side > 0);
    if (positive ? region->lower[j] < 0 : region->upper[j] > 0) return false;
  }
  return true;
}

/* The most that each variable can vary, or Inf. */
static double *find_spans(const lc_region *region) {
  const lc_rows *rows = region->rows;
  double *span = lc_doubles(region->n);
  for (int j = 0; j < region->n; j++) {
    const double width = region->upper[j] - region->lower[j];
    span[j] = width > 0 && width < LC_TOKEN_BOUND ? width : INFINITY;
  }
  for (int i = 0; i < region->m; i++) {
    if (!is_budget(region, i)) continue;
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      const double limit = fabs(region->rhs[i] / rows->value[k]);
      if (limit < LC_TOKEN_BOUND) {
        span[rows->index[k]] = lc_min(limit, span[rows->index[k]]);
      }
    }
  }
  return span;
}

/* Moves the hints of the variables that start at zero so that the terms of each
 * row are alike, and like its right-hand side: geometric scaling, in logs. */
static void balance_rows(const lc_region *region, const double *own,
                         double *hint) {
  const lc_rows *rows = region->rows;
  const int n = region->n, entries = rows->start[rows->m];
  double *entry = lc_doubles(entries), *level = lc_doubles(n);
  double *side = lc_doubles(region->m), *sum = lc_doubles(n);
  int *count = lc_ints(n);
  for (int k = 0; k < entries; k++) {
    entry[k] = log(fabs(rows->value[k]));
    count[rows->index[k]]++;
  }
  for (int j = 0; j < n; j++) level[j] = log(hint[j]);
  for (int i = 0; i < region->m; i++) {
    const double rhs = fabs(region->rhs[i]), terms = lc_row_terms(rows, i, hint);
    const bool token = rhs < LC_NEGLIGIBLE * terms || rhs > LC_TOKEN_BOUND * terms;
    side[i] = token ? NAN : log(rhs);
  }
  for (int pass = 0; pass < BALANCING_PASSES; pass++) {
    lc_fill(n, 0, sum);
    for (int i = 0; i < region->m; i++) {
      const int first = rows->start[i], last = rows->start[i + 1];
      double mean = 0;
      for (int k = first; k < last; k++) mean += entry[k] + level[rows->index[k]];
      mean /= last - first;
      if (!isnan(side[i])) mean = (mean + side[i]) / 2;
      for (int k = first; k < last; k++) sum[rows->index[k]] += mean - entry[k];
    }
    for (int j = 0; j < n; j++) {
      if (own[j] == 0 && count[j] > 0) level[j] = sum[j] / count[j];
    }
  }
  for (int j = 0; j < n; j++) hint[j] = exp(level[j]);
}

/* The size of each starting value, or zero if it only stands for zero. */
static double *read_start(const lc_region *region, const double *start,
                          const double *span) {
  double *own = lc_doubles(region->n), largest = 0;
  for (int j = 0; j < region->n; j++) {
    own[j] = fabs(lc_clamp(start[j], region->lower[j], region->upper[j]));
    largest = lc_max(own[j], largest);
  }
  for (int j = 0; j < region->n; j++) {
    const double peer = lc_min(isinf(span[j]) ? largest : span[j], 1);
    if (own[j] < LC_TOKEN_START * peer) own[j] = 0;
  }
  return own;
}

double *lc_guess_scale(const lc_region *region, const double *start) {
  const int n = region->n;
  const double *span = find_spans(region), *own = read_start(region, start, span);
  double *hint = lc_doubles(n), common = typical(n, own, 1);
  int unknown = 0;
  for (int j = 0; j < n; j++) {
    hint[j] = own[j] > 0 ? own[j] : isfinite(span[j]) ? span[j] : common;
    unknown += own[j] == 0;
  }
  if (unknown > 0 && region->m > 0) balance_rows(region, own, hint);
  if (unknown == n) common = lc_min(typical(n, hint, 1), 1);

  double *scale = hint;
  for (int j = 0; j < n; j++) {
    const double low = own[j] > 0 ? own[j] : lc_min(hint[j], span[j]) / LATITUDE;
    const double high = isfinite(span[j]) ? span[j] : LATITUDE * hint[j];
    scale[j] = lc_clamp(common, low, lc_max(high, low));
  }
  return scale;
}
