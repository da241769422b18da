/* As ldl.h, for a factor with only a few entries in each column, as chains and
 * trees have. Panels would then cost more to plan than to factor, so the
 * pattern of the whole matrix is found once, and serves every submatrix. */
#ifndef LC_THIN_H
#define LC_THIN_H

#include "algebra/memory.h"
#include "algebra/rows.h"
#include "sparse/pivot.h"

typedef struct {
  lc_rows L;   /* by columns, each from its diagonal, which holds 1 / pivot */
  int *source; /* where each entry of the matrix is in L */
  int *target; /* where each product of two entries of a column goes */
  double products; /* how many those are */
  lc_pivots pivots;
  lc_buffer integers, values, targets;
} lc_thin;

/* `lower` is as in lc_panels_plan(). False if the factor is not thin. */
bool lc_thin_plan(lc_thin *self, const lc_rows *lower);

/* As lc_ldl_factor(), for the columns that are `used`. */
void lc_thin_factor(lc_thin *self, const lc_rows *lower, const bool *used,
                    const double *diagonal, const double *least);

/* Overwrites v, which has an entry for every column. */
void lc_thin_solve(const lc_thin *self, double *v);

#endif
