#include "solver/duplicates.h"

#include <stdlib.h>

/* A row, to be compared with others after division by its first entry. */
typedef struct lc_row_key {
  const lc_problem *problem;
  int i;
} row_key;

static double first_entry(row_key key) {
  return key.problem->rows.value[key.problem->rows.start[key.i]];
}

static int order_of(double a, double b) {
  return (a > b) - (a < b);
}

static int compare_directions(row_key a, row_key b) {
  const lc_rows *rows = &a.problem->rows;
  const int length = lc_row_length(rows, a.i);
  int order = order_of(length, lc_row_length(rows, b.i));
  for (int k = 0; k < length && order == 0; k++) {
    const int p = rows->start[a.i] + k, q = rows->start[b.i] + k;
    order = rows->index[p] != rows->index[q]
                ? order_of(rows->index[p], rows->index[q])
                : order_of(rows->value[p] / first_entry(a),
                           rows->value[q] / first_entry(b));
  }
  return order;
}

/* The row's limit on its direction, and the side of it that the row allows. */
static double limit_of(row_key key) {
  return key.problem->rhs[key.i] / first_entry(key);
}

static int side_of(row_key key) {
  return key.problem->sense[key.i] * order_of(first_entry(key), 0);
}

static int compare_keys(const void *left, const void *right) {
  return compare_directions(*(const row_key *)left, *(const row_key *)right);
}

/* Parallel rows come together, in the order of their limits. */
static int compare_rows(const void *left, const void *right) {
  const row_key a = *(const row_key *)left, b = *(const row_key *)right;
  int order = compare_directions(a, b);
  if (order == 0) order = order_of(limit_of(a), limit_of(b));
  return order != 0 ? order : order_of(a.i, b.i);
}

static bool is_same_plane(row_key a, row_key b) {
  return isfinite(limit_of(a)) &&
         fabs(limit_of(a) - limit_of(b)) <=
             LC_ROW_MARGIN * DBL_EPSILON * fabs(limit_of(a)) &&
         compare_directions(a, b) == 0;
}

/* For rows that all have the same plane. */
static void sort_out(const row_key *keys, int count,
                     lc_duplicates *duplicates) {
  int kept = -1, opposite = -1;
  for (int k = 0; k < count; k++) {
    if (side_of(keys[k]) == 0) kept = k;
    if (side_of(keys[k]) == -side_of(keys[0])) opposite = k;
  }
  if (kept < 0 && opposite < 0) return;
  for (int k = kept < 0; k < count; k++)
    duplicates->is_dropped[keys[k].i] = side_of(keys[k]) != 0;
  if (kept < 0) duplicates->opposite[keys[0].i] = keys[opposite].i;
}

lc_duplicates lc_duplicates_new(const lc_problem *problem) {
  const int m = problem->rows.m;
  row_key *keys = lc_allocate(m, sizeof *keys);
  lc_duplicates self = {lc_flags(m), lc_ints(m), keys, m, 0};
  int count = 0;
  for (int i = 0; i < m; i++) {
    if (lc_row_length(&problem->rows, i) > 1)
      keys[count++] = (row_key){problem, i};
  }
  qsort(keys, count, sizeof *keys, compare_keys);
  bool follows = false;
  for (int k = 0; k < count; k++) {
    const bool leads =
        k + 1 < count && compare_keys(keys + k, keys + k + 1) == 0;
    if (leads || follows) keys[self.count++] = keys[k];
    follows = leads;
  }
  return self;
}

void lc_find_duplicates(lc_duplicates *self) {
  row_key *keys = self->parallel;
  for (int i = 0; i < self->m; i++) {
    self->is_dropped[i] = false;
    self->opposite[i] = -1;
  }
  qsort(keys, self->count, sizeof *keys, compare_rows);
  for (int first = 0, end = 0; first < self->count; first = end) {
    end = first + 1;
    while (end < self->count && is_same_plane(keys[first], keys[end])) end++;
    sort_out(keys + first, end - first, self);
  }
}
