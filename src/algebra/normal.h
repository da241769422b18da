/* The normal equations of the large projection solvers,
 *
 *   (S A W A' S + E + ridge I) v = r,
 *
 * for diagonal S, W and E. A zero in S leaves a row out, and a zero in W a
 * column. Small and banded matrices go to LAPACK, the rest to a sparse
 * Cholesky. */
#ifndef LC_NORMAL_H
#define LC_NORMAL_H

#include <stdbool.h>

#include "algebra/rows.h"

/* A sparse Cholesky factorisation, supplied by the host. */
typedef struct {
  /* A new handle for matrices C with the pattern of `columns`, which is C'. */
  void *(*open)(void *host, const lc_rows *columns);
  /* Factors C C', for a C within that pattern. */
  bool (*factor)(void *handle, const lc_rows *columns);
  void (*solve)(void *handle, double *v);
  void *host;
} lc_cholesky;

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
