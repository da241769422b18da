#include "algebra/symmetric.h"

#include "algebra/vector.h"

/* Compressed columns, or with a NULL `start` a dense matrix. */
typedef struct {
  const int *start, *row;
  const double *value;
  int order; /* the columns that it has */
  int side;  /* 1 to read the lower triangle, -1 the upper */
} source;

lc_symmetric lc_symmetric_new(int n) {
  return (lc_symmetric){.diagonal = lc_doubles(n),
                        .coupling = lc_rows_new(n, n, 0),
                        .next = lc_ints(n)};
}

typedef enum { COUNTING, WRITING, REFILLING } pass;

/* False if it is refilling, and the pattern has no such place. */
static inline bool put(lc_symmetric *self, int i, int j, double value,
                       pass kind) {
  lc_rows *coupling = &self->coupling;
  int *slot = &self->next[i];
  while (kind == REFILLING && *slot < coupling->start[i + 1] &&
         coupling->index[*slot] < j)
    ++*slot;
  if (kind == REFILLING &&
      (*slot == coupling->start[i + 1] || coupling->index[*slot] != j))
    return false;
  if (kind != COUNTING) {
    coupling->index[*slot] = j;
    coupling->value[*slot] = value;
  }
  ++*slot;
  return true;
}

/* Counts each row's couplings in next[], or puts them from next[] on. Either
 * triangle, read by columns, fills every row in increasing order. */
static bool read_entries(lc_symmetric *self, source from, pass kind) {
  const int n = from.order;
  for (int j = 0; j < n; j++) {
    const size_t first = from.start ? (size_t)from.start[j] : (size_t)n * j;
    const size_t last = from.start ? (size_t)from.start[j + 1] : first + n;
    const size_t skipped = from.start == NULL && from.side > 0 ? j : 0;
    for (size_t k = first + skipped; k < last; k++) {
      const int i = from.start ? from.row[k] : (int)(k - first);
      const double value = from.value[k];
      if (from.side * (i - j) < 0 || value == 0 || !isfinite(value)) continue;
      if (i == j) {
        self->diagonal[j] = value;
      } else if (!put(self, i, j, value, kind) ||
                 !put(self, j, i, value, kind)) {
        return false;
      }
    }
  }
  return true;
}

static bool has_lower_triangle(source from) {
  const int n = from.order;
  for (int j = 0; j < n; j++) {
    const size_t first = from.start ? (size_t)from.start[j] : (size_t)n * j;
    const size_t last = from.start ? (size_t)from.start[j + 1] : first + n;
    for (size_t k = first; k < last; k++) {
      const int i = from.start ? from.row[k] : (int)(k - first);
      if (i > j && from.value[k] != 0 && isfinite(from.value[k])) return true;
    }
  }
  return false;
}

static bool fill(lc_symmetric *self, source from, pass kind) {
  memcpy(self->next, self->coupling.start, self->coupling.m * sizeof(int));
  lc_fill(lc_couplings(self), 0, self->coupling.value);
  return read_entries(self, from, kind);
}

static void take(lc_symmetric *self, source from) {
  lc_rows *coupling = &self->coupling;
  lc_fill(coupling->m, 0, self->diagonal);
  if (!has_lower_triangle(from)) from.side = -1;
  if (fill(self, from, REFILLING)) return;

  memset(self->next, 0, coupling->m * sizeof(int));
  read_entries(self, from, COUNTING);
  for (int j = 0; j < coupling->m; j++)
    coupling->start[j + 1] = coupling->start[j] + self->next[j];
  coupling->index = lc_reserve(&self->index, lc_couplings(self), sizeof(int));
  coupling->value =
      lc_reserve(&self->value, lc_couplings(self), sizeof(double));
  fill(self, from, WRITING);
  self->edition++;
}

void lc_symmetric_from_columns(lc_symmetric *self, const int *start,
                               const int *row, const double *value) {
  take(self, (source){start, row, value, self->coupling.m, 1});
}

void lc_symmetric_from_corner(lc_symmetric *self, int order,
                              const double *dense) {
  take(self, (source){NULL, NULL, dense, order, 1});
}

void lc_symmetric_from_dense(lc_symmetric *self, const double *dense) {
  lc_symmetric_from_corner(self, self->coupling.m, dense);
}

void lc_symmetric_from_triplets(lc_symmetric *self, lc_triplets triplets) {
  const int n = self->coupling.m;
  const lc_triplets turned = {triplets.count, triplets.base, triplets.column,
                              triplets.row, triplets.value};
  /* Reserved first, so that the sorted copy can be handed back. */
  const int entries = lc_entry_count(2 * (size_t)triplets.count);
  self->coupling.index = lc_reserve(&self->index, entries, sizeof(int));
  self->coupling.value = lc_reserve(&self->value, entries, sizeof(double));
  const void *watermark = vmaxget();
  const lc_rows columns = lc_rows_from_triplets(n, n, turned);
  lc_symmetric_from_columns(self, columns.start, columns.index, columns.value);
  vmaxset(watermark);
}

/* False if an entry has no place. */
static bool sum_in_place(lc_symmetric *self, const lc_entries *lower) {
  lc_rows *coupling = &self->coupling;
  lc_fill(coupling->m, 0, self->diagonal);
  lc_fill(lc_couplings(self), 0, coupling->value);
  for (int k = 0; k < lower->count; k++) {
    const lc_entry entry = lower->entry[k];
    if (entry.value == 0 || !isfinite(entry.value)) continue;
    if (entry.row == entry.column) {
      self->diagonal[entry.row] += entry.value;
      continue;
    }
    const int place = lc_row_find(coupling, entry.row, entry.column);
    if (place == LC_NONE) return false;
    coupling->value[place] += entry.value;
    coupling->value[lc_row_find(coupling, entry.column, entry.row)] +=
        entry.value;
  }
  return true;
}

void lc_symmetric_from_entries(lc_symmetric *self, const lc_entries *lower) {
  if (sum_in_place(self, lower)) return;
  const size_t count = lower->count;
  int *row = lc_reserve(&self->places, 2 * count, sizeof(int));
  double *value = lc_reserve(&self->terms, count, sizeof(double));
  for (size_t k = 0; k < count; k++) {
    row[k] = lower->entry[k].row;
    row[count + k] = lower->entry[k].column;
    value[k] = lower->entry[k].value;
  }
  lc_symmetric_from_triplets(
      self, (lc_triplets){lower->count, 0, row, row + count, value});
}

void lc_symmetric_scale(lc_symmetric *self, double factor) {
  lc_scale(self->coupling.m, factor, self->diagonal);
  lc_scale(lc_couplings(self), factor, self->coupling.value);
}

void lc_symmetric_times(const lc_symmetric *self, const double *v,
                        double *out) {
  for (int j = 0; j < self->coupling.m; j++) out[j] = self->diagonal[j] * v[j];
  lc_rows_add_combination(&self->coupling, v, out);
}

void lc_symmetric_copy(const lc_symmetric *from, lc_symmetric *to) {
  const lc_rows *coupling = &from->coupling;
  lc_symmetric_from_columns(to, coupling->start, coupling->index,
                            coupling->value);
  lc_copy(coupling->m, from->diagonal, to->diagonal);
}
