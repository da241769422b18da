#include "sparse/thin.h"

#include <R_ext/Utils.h>

/* A thin factor has on average no more entries and products than these in a
 * column. */
enum { MOST_ENTRIES = 8, MOST_PRODUCTS = 48 };

typedef struct {
  lc_rows *L;
  int *seen, *child, *sibling; /* for each column */
  size_t capacity;
} pattern;

static bool take_rows(pattern *self, int j, const lc_rows *from, int column) {
  int *end = &self->L->start[j + 1];
  for (int k = from->start[column]; k < from->start[column + 1]; k++) {
    const int i = from->index[k];
    if (i < j || self->seen[i] == j) continue;
    if ((size_t)*end == self->capacity) return false;
    self->seen[i] = j;
    self->L->index[(*end)++] = i;
  }
  return true;
}

/* A column has the rows of the matrix and of its children. */
static bool find_pattern(lc_thin *self, const lc_rows *lower, pattern *found) {
  lc_rows *L = &self->L;
  for (int j = 0; j < L->m; j++) found->seen[j] = found->child[j] = LC_NONE;
  self->products = L->start[0] = 0;
  for (int j = 0; j < L->m; j++) {
    L->start[j + 1] = L->start[j];
    if (!take_rows(found, j, lower, j)) return false;
    for (int c = found->child[j]; c != LC_NONE; c = found->sibling[c]) {
      if (!take_rows(found, j, L, c)) return false;
    }
    const int height = lc_row_length(L, j) - 1;
    int *below = L->index + L->start[j] + 1;
    self->products += height * (height + 1.0) / 2;
    if (self->products > (double)MOST_PRODUCTS * L->m) return false;
    if (height == 0) continue;
    R_isort(below, height);
    found->sibling[j] = found->child[below[0]];
    found->child[below[0]] = j;
  }
  return true;
}

/* `place` is work space for each row. */
static void find_places(lc_thin *self, const lc_rows *lower, int *place) {
  const lc_rows *L = &self->L;
  int *target = self->target =
      lc_reserve(&self->targets, (size_t)self->products, sizeof(int));
  for (int j = 0; j < L->m; j++) {
    for (int k = L->start[j]; k < L->start[j + 1]; k++) place[L->index[k]] = k;
    for (int k = lower->start[j]; k < lower->start[j + 1]; k++) {
      self->source[k] = place[lower->index[k]];
    }
    for (int a = L->start[j] + 1; a < L->start[j + 1]; a++) {
      for (int b = a, k = L->start[L->index[a]]; b < L->start[j + 1]; b++) {
        while (L->index[k] != L->index[b]) k++;
        *target++ = k;
      }
    }
  }
}

bool lc_thin_plan(lc_thin *self, const lc_rows *lower) {
  const size_t order = lower->m, entries = lower->start[order];
  if (entries > MOST_ENTRIES * order) return false;
  /* Fill seldom doubles a thin matrix. */
  const size_t capacity = 2 * entries;
  int *block = lc_reserve(&self->integers, 4 * order + 1 + capacity + entries,
                          sizeof(int));
  self->L = (lc_rows){.m = lower->m,
                      .n = lower->m,
                      .start = block + 3 * order,
                      .index = block + 4 * order + 1};
  self->source = self->L.index + capacity;
  pattern found = {&self->L, block, block + order, block + 2 * order, capacity};
  if (!find_pattern(self, lower, &found)) return false;
  find_places(self, lower, block);
  self->L.value =
      lc_reserve(&self->values, self->L.start[order], sizeof(double));
  return true;
}

void lc_thin_factor(lc_thin *self, const lc_rows *lower, const bool *used,
                    const double *diagonal, const double *least) {
  const lc_rows *L = &self->L;
  const int *target = self->target;
  double *value = L->value;
  memset(value, 0, L->start[L->m] * sizeof(double));
  self->pivots.repairs = self->pivots.negatives = 0;
  for (int j = 0; j < L->m; j++) {
    const int first = L->start[j], end = L->start[j + 1];
    if (!used[j]) {
      target += (end - first) * (end - first - 1) / 2;
      continue;
    }
    for (int k = lower->start[j]; k < lower->start[j + 1]; k++) {
      if (used[lower->index[k]]) value[self->source[k]] += lower->value[k];
    }
    const double inverse = value[first] =
        1 / lc_sound_pivot(value[first] + diagonal[j], least[j], &self->pivots);
    for (int a = first + 1; a < end; a++) {
      const double share = value[a] * inverse;
      for (int b = a; b < end; b++) value[*target++] -= share * value[b];
      value[a] = share;
    }
  }
}

void lc_thin_solve(const lc_thin *self, double *v) {
  const int *start = self->L.start, *row = self->L.index;
  const double *value = self->L.value;
  for (int j = 0; j < self->L.m; j++) {
    const double x = v[j];
    for (int k = start[j] + 1; k < start[j + 1]; k++) v[row[k]] -= value[k] * x;
  }
  for (int j = self->L.m - 1; j >= 0; j--) {
    double x = v[j] * value[start[j]];
    for (int k = start[j] + 1; k < start[j + 1]; k++) x -= value[k] * v[row[k]];
    v[j] = x;
  }
}
