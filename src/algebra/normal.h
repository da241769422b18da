/* The normal equations of the dual Newton method,
 *
 *   (S A W A' S + ridge I) v = r,
 *
 * for diagonal S and W. A zero in S leaves a row out, and a zero in W a column.
 * Small and banded matrices go to LAPACK, the rest to a sparse Cholesky. */
#ifndef LC_NORMAL_H
#define LC_NORMAL_H

#include <stdbool.h>

#include "algebra/rows.h"

/* A sparse Cholesky factorisation, supplied by the host. */
typedef struct {
  /* A new handle for matrices C with the pattern of `columns`, which is C'. */
  void *(*open)(void *host, const lc_rows *columns);
  /* Factors C C' + ridge I, for C with the given entries. */
  bool (*factor)(void *handle, const double *values, double ridge);
  void (*solve)(void *handle, double *v);
  void *host;
} lc_cholesky;

typedef struct lc_normal lc_normal;

lc_normal *lc_normal_new(const lc_rows *rows, const lc_cholesky *cholesky);

/* The least ridge with which solutions are accurate. */
double lc_normal_least_ridge(const lc_normal *normal);

/* False if the matrix is not numerically positive definite. */
bool lc_normal_factor(lc_normal *normal, const double *row_scale,
                      const double *weight, double ridge);

/* Overwrites v, which must be zero in the rows left out. */
void lc_normal_solve(lc_normal *normal, double *v);

#endif
