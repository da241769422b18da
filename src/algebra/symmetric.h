/* A sparse symmetric matrix whose entries are renewed in place. Its pattern is
 * kept while the nonzeros fit in it, so that an entry which passes through zero
 * forces no new ordering. */
#ifndef LC_SYMMETRIC_H
#define LC_SYMMETRIC_H

#include "algebra/entries.h"
#include "algebra/rows.h"

typedef struct {
  double *diagonal;
  lc_rows coupling; /* the entries off the diagonal, in both triangles */
  int edition;      /* changes whenever their pattern does */

  int *next;
  lc_buffer index, value, places, terms;
} lc_symmetric;

lc_symmetric lc_symmetric_new(int n);

/* Each reads the lower triangle, or the upper if the lower is empty. An entry
 * that is not finite counts as zero. */

/* From a column-major square matrix. */
void lc_symmetric_from_dense(lc_symmetric *self, const double *dense);

/* From one of this order, which is its leading block. The rest is zero. */
void lc_symmetric_from_corner(lc_symmetric *self, int order,
                              const double *dense);

/* From compressed columns, whose rows increase within each column. */
void lc_symmetric_from_columns(lc_symmetric *self, const int *start,
                               const int *row, const double *value);

/* From entries in any order. Those at the same place are summed. */
void lc_symmetric_from_triplets(lc_symmetric *self, lc_triplets triplets);

/* The same, from the lower triangle alone. */
void lc_symmetric_from_entries(lc_symmetric *self, const lc_entries *lower);

void lc_symmetric_copy(const lc_symmetric *from, lc_symmetric *to);

void lc_symmetric_scale(lc_symmetric *self, double factor);

/* out = H v */
void lc_symmetric_times(const lc_symmetric *self, const double *v, double *out);

static inline int lc_couplings(const lc_symmetric *self) {
  return self->coupling.start[self->coupling.m];
}

#endif
