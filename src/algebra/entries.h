/* A sparse matrix as a list of entries that grows as they are added. */
#ifndef LC_ENTRIES_H
#define LC_ENTRIES_H

#include <math.h>

#include "algebra/memory.h"

typedef struct {
  int row, column;
  double value;
} lc_entry;

/* Entries at the same place are summed. Setting `count` to zero empties it. */
typedef struct {
  int count;
  lc_entry *entry;
  lc_buffer space;
} lc_entries;

static inline void lc_entries_add(lc_entries *self, int row, int column,
                                  double value) {
  const int count = lc_entry_count((size_t)self->count + 1);
  self->entry = lc_reserve(&self->space, count, sizeof(lc_entry));
  self->entry[self->count++] = (lc_entry){row, column, value};
}

/* x += A'u */
static inline void lc_entries_add_combination(const lc_entries *self,
                                              const double *u, double *x) {
  for (int k = 0; k < self->count; k++) {
    const lc_entry entry = self->entry[k];
    x[entry.column] += u[entry.row] * entry.value;
  }
}

static inline bool lc_entries_are_finite(const lc_entries *self) {
  for (int k = 0; k < self->count; k++) {
    if (!isfinite(self->entry[k].value)) return false;
  }
  return true;
}

#endif
