/* L D L' for principal submatrices of one sparse symmetric matrix, without
 * pivoting. That suits a quasi-definite matrix, whose pivots have the signs of
 * its diagonal in any order. */
#ifndef LC_LDL_H
#define LC_LDL_H

#include "algebra/watch.h"
#include "sparse/panels.h"
#include "sparse/pivot.h"

typedef struct {
  lc_watch *watch;
  lc_panels panels;
  lc_buffer values;
  double *pivot;
  lc_pivots pivots;

  int *place, *reached; /* work space */
  double *scaled;
} lc_ldl;

lc_ldl lc_ldl_new(int order, lc_watch *watch);

/* Factors the submatrix that `panels` was planned for, with `diagonal` added. A
 * pivot that falls short of its entry of `least`, which has the sign that it
 * should, is replaced. False if time runs out. */
bool lc_ldl_factor(lc_ldl *self, const lc_rows *lower, const double *diagonal,
                   const double *least);

/* Overwrites v, which has an entry for each column of the submatrix. */
void lc_ldl_solve(const lc_ldl *self, double *v);

#endif
