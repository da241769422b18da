/* Lemke's pivoting for the linear complementarity problem
 *
 *   u >= 0,  s = q + M u >= 0,  u's = 0,
 *
 * with M positive semidefinite and scaled to entries of at most one. */
#ifndef LC_LCP_H
#define LC_LCP_H

#include "algebra/watch.h"

typedef struct {
  int size;
  double *M, *q; /* set by the caller; M is size by size */
  double *u;
  int pivots;
  double *tableau; /* size by size + 1, by rows: basis inverse, then values */
  double *column;
  int *basic; /* s_i is i, u_i is size + i, the artificial variable 2 size */
} lc_lcp;

/* Room for problems of up to this size. */
lc_lcp lc_lcp_new(int capacity);

/* False if the pivots end on a ray, so that there is no solution, or if time
 * runs out. */
bool lc_lcp_solve(lc_lcp *lcp, lc_watch *watch);

#endif
