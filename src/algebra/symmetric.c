#include "algebra/symmetric.h"

#include "algebra/vector.h"

/* Compressed columns, or with a NULL `start` a dense matrix. */
typedef struct {
  const int *start, *row;
  const double *value;
  int side; /* 1 to read the lower triangle, -1 the upper */
} source;

lc_symmetric lc_symmetric_new(int n) {
  return (lc_symmetric){.diagonal = lc_doubles(n),
                        .coupling = lc_rows_new(n, n, 0),
                        .next = lc_ints(n)};
}

static inline void put(lc_symmetric *self, int i, int j, double value) {
  const int slot = self->next[i]++;
  if (self->coupling.index[slot] != j) self->same_pattern = false;
  self->coupling.index[slot] = j;
  self->coupling.value[slot] = value;
}

/* Counts each row's couplings in next[], or with `writing` puts them at next[].
 * Either triangle, read by columns, fills every row in increasing order. */
static void read_entries(lc_symmetric *self, source from, bool writing) {
  const int n = self->coupling.m;
  for (int j = 0; j < n; j++) {
    const size_t first = from.start ? (size_t)from.start[j] : (size_t)n * j;
    const size_t last = from.start ? (size_t)from.start[j + 1] : first + n;
    for (size_t k = first; k < last; k++) {
      const int i = from.start ? from.row[k] : (int)(k - first);
      const double value = from.value[k];
      if (from.side * (i - j) < 0 || value == 0 || !isfinite(value)) continue;
      if (i == j) {
        self->diagonal[j] = value;
      } else if (writing) {
        put(self, i, j, value);
        put(self, j, i, value);
      } else {
        self->next[i]++;
        self->next[j]++;
      }
    }
  }
}

static bool has_couplings(lc_symmetric *self, source from) {
  const int n = self->coupling.m;
  memset(self->next, 0, n * sizeof(int));
  read_entries(self, from, false);
  for (int j = 0; j < n; j++) {
    if (self->next[j] > 0) return true;
  }
  return false;
}

/* Counts the couplings, and makes room for them. */
static void lay_out(lc_symmetric *self, source *from) {
  lc_rows *coupling = &self->coupling;
  lc_fill(coupling->m, 0, self->diagonal);
  if (!has_couplings(self, *from)) {
    from->side = -1;
    has_couplings(self, *from);
  }
  self->same_pattern = true;
  for (int j = 0; j < coupling->m; j++) {
    const int end = coupling->start[j] + self->next[j];
    if (coupling->start[j + 1] != end) self->same_pattern = false;
    self->next[j] = coupling->start[j];
    coupling->start[j + 1] = end;
  }
  coupling->index = lc_reserve(&self->index, lc_couplings(self), sizeof(int));
  coupling->value =
      lc_reserve(&self->value, lc_couplings(self), sizeof(double));
}

void lc_symmetric_from_columns(lc_symmetric *self, const int *start,
                               const int *row, const double *value) {
  source from = {start, row, value, 1};
  lay_out(self, &from);
  read_entries(self, from, true);
  self->edition += !self->same_pattern;
}

void lc_symmetric_from_dense(lc_symmetric *self, const double *dense) {
  lc_symmetric_from_columns(self, NULL, NULL, dense);
}

void lc_symmetric_from_triplets(lc_symmetric *self, lc_triplets triplets) {
  const int n = self->coupling.m;
  const lc_triplets turned = {triplets.count, triplets.base, triplets.column,
                              triplets.row, triplets.value};
  /* Reserved first, so that the sorted copy can be handed back. */
  const int entries = lc_entry_count(2 * (size_t)triplets.count);
  lc_reserve(&self->index, entries, sizeof(int));
  lc_reserve(&self->value, entries, sizeof(double));
  const void *watermark = vmaxget();
  const lc_rows columns = lc_rows_from_triplets(n, n, turned);
  lc_symmetric_from_columns(self, columns.start, columns.index, columns.value);
  vmaxset(watermark);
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
