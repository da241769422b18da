/* The normal equations of the large projection solvers,
 *
 *   (S A W A' S + E + ridge I) v = r,
 *
 * for diagonal S, W and E. A zero in S leaves a row out, and a zero in W a
 * column. They are factored over the rows or, where that is much cheaper, over
 * the columns. */
#ifndef LC_NORMAL_H
#define LC_NORMAL_H

#include "algebra/gram.h"

typedef struct lc_normal lc_normal;

lc_normal *lc_normal_new(const lc_rows *rows, const lc_cholesky *cholesky);

/* The least ridge with which solutions are accurate. */
double lc_normal_least_ridge(const lc_normal *normal);

/* E is `diagonal`, or zero if that is NULL. The ridge is raised until the
 * matrix is numerically positive definite: false if it never is. */
bool lc_normal_factor(lc_normal *normal, const double *row_scale,
                      const double *weight, const double *diagonal,
                      double *ridge);

/* Overwrites v, which must be zero in the rows left out. */
void lc_normal_solve(lc_normal *normal, double *v);

#endif
