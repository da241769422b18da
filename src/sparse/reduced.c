#include "sparse/reduced.h"

/* A row that follows its variables needs the least regularisation. So the
 * shortest columns go early, until their squared lengths sum to this many for
 * each entry of A, and a number that is too small to matter. */
static const double EARLY_PRODUCTS = 16, FREE_PRODUCTS = 5e4;

lc_reduced lc_reduced_new(const lc_rows *rows) {
  const int count = rows->n + rows->m;
  lc_rows columns = lc_rows_new(rows->n, rows->m, rows->start[rows->m]);
  lc_rows_transpose_into(rows, &columns);
  return (lc_reduced){.rows = rows,
                      .columns = columns,
                      .node = lc_ints(count),
                      .place = lc_ints(count),
                      .lower = lc_rows_new(count, count, 0),
                      .parts = lc_rows_new(rows->n, 0, 0),
                      .slot = lc_ints(count),
                      .next = lc_ints(rows->n)};
}

static int longest_early(const lc_reduced *self) {
  const lc_rows *columns = &self->columns;
  const double entries = columns->start[columns->m];
  int *count = self->slot, longest = 0;
  memset(count, 0, ((size_t)columns->n + 1) * sizeof(int));
  for (int j = 0; j < columns->m; j++) count[lc_row_length(columns, j)]++;
  for (double left = EARLY_PRODUCTS * entries + FREE_PRODUCTS;
       longest < columns->n;) {
    const double square = (longest + 1.0) * (longest + 1.0);
    left -= count[longest + 1] * square;
    if (left < 0 || square > entries + FREE_PRODUCTS / EARLY_PRODUCTS) break;
    longest++;
  }
  return longest;
}

/* Numbers the nodes that remain in their natural order, and makes room. */
static void choose_early(lc_reduced *self) {
  const int n = self->rows->n, longest = longest_early(self);
  size_t entries = 0;
  int count = 0;
  for (int v = 0; v < n + self->rows->m; v++) {
    const size_t length = v < n ? lc_row_length(&self->columns, v) : 0;
    const int couplings =
        v < n && self->coupling != NULL ? lc_row_length(self->coupling, v) : 0;
    const bool early = v < n && couplings == 0 && (int)length <= longest;
    const int parts = early ? (int)(length * (length + 1) / 2) : 0;
    if (v < n)
      self->parts.start[v + 1] =
          lc_entry_count((size_t)self->parts.start[v] + parts);
    entries += early ? parts - length : 1 + length + (couplings + 1) / 2;
    self->node[count] = v;
    self->place[v] = early ? LC_NONE : count++;
  }
  self->early = n + self->rows->m - count;
  self->lower.m = self->lower.n = count;
  self->lower.index =
      lc_reserve(&self->index, lc_entry_count(entries), sizeof(int));
  self->lower.value = lc_reserve(&self->value, entries, sizeof(double));
  const int parts = self->parts.start[n];
  self->parts.index = lc_reserve(&self->part_index, parts, sizeof(int));
  self->parts.value = lc_reserve(&self->part_value, parts, sizeof(double));
}

/* The entry of column c in row r, which is appended if it is new. */
static inline int entry_of(lc_reduced *self, int c, int r) {
  lc_rows *lower = &self->lower;
  if (self->slot[r] < lower->start[c]) {
    self->slot[r] = lower->start[c + 1]++;
    lower->index[self->slot[r]] = r;
    lower->value[self->slot[r]] = 0;
  }
  return self->slot[r];
}

/* Takes into column c the row i of a matrix whose columns are the nodes from
 * `first` on. */
static void take_entries(lc_reduced *self, int c, const lc_rows *from, int i,
                         int first) {
  for (int k = from->start[i]; k < from->start[i + 1]; k++) {
    const int r = self->place[first + from->index[k]];
    if (r > c) self->lower.value[entry_of(self, c, r)] = from->value[k];
  }
}

static void take_parts(lc_reduced *self, int c, int i) {
  const lc_rows *rows = self->rows, *columns = &self->columns;
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    const int j = rows->index[k];
    if (self->place[j] != LC_NONE) continue;
    for (int e = columns->start[j]; e < columns->start[j + 1]; e++) {
      const int r = self->place[rows->n + columns->index[e]];
      if (r < c) continue;
      self->parts.index[self->next[j]] = entry_of(self, c, r);
      self->parts.value[self->next[j]++] = -rows->value[k] * columns->value[e];
    }
  }
}

void lc_reduced_fill(lc_reduced *self) {
  const int n = self->rows->n;
  lc_rows *lower = &self->lower;
  memcpy(self->next, self->parts.start, n * sizeof(int));
  for (int c = 0; c < lower->m; c++) self->slot[c] = -1;
  for (int c = 0; c < lower->m; c++) {
    const int v = self->node[c];
    lower->start[c + 1] = lower->start[c];
    entry_of(self, c, c);
    if (v >= n) {
      take_entries(self, c, self->rows, v - n, 0);
      take_parts(self, c, v - n);
      continue;
    }
    take_entries(self, c, &self->columns, v, n);
    if (self->coupling != NULL) take_entries(self, c, self->coupling, v, 0);
  }
}

void lc_reduced_arrange(lc_reduced *self, lc_ordering *kept) {
  choose_early(self);
  int *order = kept != NULL ? kept->node : self->slot;
  if (kept == NULL || !kept->is_known) {
    lc_reduced_fill(self);
    lc_order_nodes(&self->lower, order);
    for (int c = 0; c < self->lower.m; c++) order[c] = self->node[order[c]];
    if (kept != NULL) kept->is_known = true;
  }
  for (int c = 0; c < self->lower.m; c++) {
    self->node[c] = order[c];
    self->place[order[c]] = c;
  }
}
