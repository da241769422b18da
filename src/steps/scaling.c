/* Each variable's scale lies between its starting value and its span, the most
 * that its bounds and rows let it vary. Within that range the scale common to
 * all the variables is preferred, so a well-scaled problem is left alone. */
#include "steps/scaling.h"

#include "algebra/memory.h"

/* Without other evidence, a scale is at most this many times the start... */
static const double ABOVE_START = 30;
/* ...and at least the span over this. */
static const double BELOW_SPAN = 300;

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

/* A variable is limited by a row once its term matches the row's largest. */
static void narrow_by_rows(const lc_region *region, const double *size,
                           double *span) {
  const lc_rows *rows = region->rows;
  for (int i = 0; i < region->m; i++) {
    double largest = fabs(region->rhs[i]);
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      largest = lc_max(fabs(rows->value[k]) * size[rows->index[k]], largest);
    }
    for (int k = rows->start[i]; largest > 0 && k < rows->start[i + 1]; k++) {
      const int j = rows->index[k];
      span[j] = lc_min(largest / fabs(rows->value[k]), span[j]);
    }
  }
}

double *lc_guess_scale(const lc_region *region, const double *start) {
  const int n = region->n;
  double *own = lc_doubles(n), *span = lc_doubles(n), largest = 0;
  for (int j = 0; j < n; j++) {
    own[j] = fabs(lc_clamp(start[j], region->lower[j], region->upper[j]));
    const double width = region->upper[j] - region->lower[j];
    span[j] = width < LC_TOKEN_BOUND ? lc_max(width, own[j]) : INFINITY;
    largest = lc_max(own[j], largest);
  }
  narrow_by_rows(region, own, span);
  for (int j = 0; j < n; j++) {
    if (span[j] == 0 || span[j] >= LC_TOKEN_BOUND) span[j] = INFINITY;
    const double peer = isinf(span[j]) ? lc_min(largest, 1) : span[j];
    if (own[j] < LC_TOKEN_START * lc_min(peer, 1)) own[j] = 0;
  }

  const double common = typical(n, own, lc_min(typical(n, span, 1), 1));
  double *scale = own;
  for (int j = 0; j < n; j++) {
    const bool spanned = isfinite(span[j]);
    const double low = own[j] > 0 ? own[j] : spanned ? span[j] / BELOW_SPAN : 0;
    const double high =
        spanned || own[j] == 0 ? span[j] : ABOVE_START * own[j];
    scale[j] = lc_clamp(common, low, lc_max(high, low));
  }
  return scale;
}
