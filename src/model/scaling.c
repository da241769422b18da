/* The start, the bounds and the rows each confine a variable's scale to a
 * range. Within it the scale common to all the variables is preferred, so that
 * a well-scaled problem is left alone. */
#include "model/scaling.h"

#include "algebra/memory.h"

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
      if (limit < LC_TOKEN_BOUND && !lc_is_fixed(region, rows->index[k])) {
        span[rows->index[k]] = lc_min(limit, span[rows->index[k]]);
      }
    }
  }
  return span;
}

/* Geometric scaling, in logs: term k of a row is entry[k] +
 * log_scale[column]. */
typedef struct {
  const lc_rows *rows;
  const double *own;
  double *entry, *sum;
  double *target; /* m: the size that the terms of each row should have */
  int *count;     /* n: entries in each column */
} balance;

/* Sets each target to the mean of its row. Returns the scatter about them. */
static double average_rows(const balance *self, const double *log_scale) {
  const lc_rows *rows = self->rows;
  double scatter = 0;
  for (int i = 0; i < rows->m; i++) {
    double sum = 0;
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      const double term = self->entry[k] + log_scale[rows->index[k]];
      sum += term;
      scatter += term * term;
    }
    self->target[i] = sum / lc_row_length(rows, i);
    scatter -= sum * self->target[i];
  }
  return scatter;
}

/* Fits to the targets the scales of the variables that start at zero. */
static void fit_scales(const balance *self, double *log_scale) {
  const lc_rows *rows = self->rows;
  lc_fill(rows->n, 0, self->sum);
  for (int i = 0; i < rows->m; i++) {
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      self->sum[rows->index[k]] += self->target[i] - self->entry[k];
    }
  }
  for (int j = 0; j < rows->n; j++) {
    if (self->own[j] != 0 || self->count[j] == 0) continue;
    log_scale[j] = self->sum[j] / self->count[j];
  }
}

/* Odd units are usually in the rows alone or in the columns alone. The hints
 * suit the first case. This tries the second, in which all rows are alike. */
static void try_equal_rows(const balance *self, double *log_scale) {
  const int m = self->rows->m, n = self->rows->n;
  const double scatter = average_rows(self, log_scale);
  double *rival = lc_copy_of(n, log_scale), mean = 0;
  for (int i = 0; i < m; i++) mean += self->target[i] / m;
  lc_fill(m, mean, self->target);
  fit_scales(self, rival);
  if (average_rows(self, rival) < scatter) lc_copy(n, rival, log_scale);
}

/* Moves the hints of the variables that start at zero so that the terms of each
 * row are alike, and like its right-hand side. */
static void balance_rows(const lc_region *region, const double *own,
                         double *hint) {
  const lc_rows *rows = region->rows;
  const int n = region->n, m = region->m, entries = rows->start[m];
  const balance self = {rows,          own,           lc_doubles(entries),
                        lc_doubles(n), lc_doubles(m), lc_ints(n)};
  double *side = lc_doubles(m), *log_scale = hint;
  for (int k = 0; k < entries; k++) {
    self.entry[k] = log(fabs(rows->value[k]));
    self.count[rows->index[k]]++;
  }
  for (int i = 0; i < m; i++) {
    const double rhs = fabs(region->rhs[i]),
                 terms = lc_row_terms(rows, i, hint);
    const bool token =
        rhs < LC_NEGLIGIBLE * terms || rhs > LC_TOKEN_BOUND * terms;
    side[i] = token ? NAN : log(rhs);
  }
  for (int j = 0; j < n; j++) log_scale[j] = log(hint[j]);
  try_equal_rows(&self, log_scale);
  /* Enough to even out neighbours, too few for ratios to compound. */
  for (int pass = 0; pass < LC_MOST_ROUNDS; pass++) {
    average_rows(&self, log_scale);
    for (int i = 0; i < m; i++) {
      if (!isnan(side[i])) self.target[i] = (self.target[i] + side[i]) / 2;
    }
    fit_scales(&self, log_scale);
  }
  for (int j = 0; j < n; j++) hint[j] = exp(log_scale[j]);
}

/* The size of each starting value, or zero if it only stands for zero. */
static double *read_start(const lc_region *region, const double *start,
                          const double *span) {
  double *own = lc_doubles(region->n), largest = 0;
  for (int j = 0; j < region->n; j++) {
    const double lower = region->lower[j], upper = region->upper[j];
    own[j] = lc_min(fabs(lc_clamp(start[j], lower, upper)),
                    fabs(lc_clamp(0, lower, upper)) + span[j]);
    largest = lc_max(own[j], largest);
  }
  for (int j = 0; j < region->n; j++) {
    const double peer = lc_min(isinf(span[j]) ? largest : span[j], 1);
    if (own[j] < lc_max(LC_HALF_DIGITS * peer, LC_UNDERFLOWING)) own[j] = 0;
  }
  return own;
}

static double *complete(const lc_region *region, const double *own,
                        const double *span, const double *fallback) {
  const int n = region->n;
  double *hint = lc_doubles(n), common = lc_typical(n, own, 1);
  int unknown = 0;
  for (int j = 0; j < n; j++) {
    const double other = fabs(fallback[j]);
    hint[j] = own[j] > 0                        ? own[j]
              : isfinite(span[j])               ? span[j]
              : other > LC_HALF_DIGITS * common ? other
                                                : common;
    unknown += own[j] == 0;
  }
  if (unknown > 0 && region->m > 0) balance_rows(region, own, hint);
  if (unknown == n) common = lc_min(lc_typical(n, hint, 1), 1);

  double *scale = hint;
  for (int j = 0; j < n; j++) {
    const double low =
        own[j] > 0 ? own[j] : lc_min(hint[j], span[j]) / LC_DECADE;
    const double high = isfinite(span[j]) ? span[j] : LC_DECADE * hint[j];
    scale[j] = lc_clamp(common, low, lc_max(high, low));
  }
  return scale;
}

double *lc_guess_scale(const lc_region *region, const double *start,
                       const double *fallback) {
  const double *span = find_spans(region);
  return complete(region, read_start(region, start, span), span, fallback);
}

double *lc_complete_scale(const lc_region *region, const double *size) {
  return complete(region, size, find_spans(region), size);
}
