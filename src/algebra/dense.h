/* Dense, column-major matrices, through LAPACK. */
#ifndef LC_DENSE_H
#define LC_DENSE_H

#include <stddef.h>

static inline double *lc_column(double *matrix, int n, int k) {
  return matrix + (size_t)n * k;
}

/* C = A B, for A of m by k and B of k by n. */
void lc_multiply(int m, int k, int n, const double *A, const double *B,
                 double *C);

/* For n by k independent columns Q, the V with V'Q = I that is least when row j
 * is multiplied by unit_j. NaN if there is none. */
void lc_dual_basis(int n, int k, const double *Q, const double *unit,
                   double *V);

/* Overwrites the symmetric M with a W for which W'M W = diag(value). Where that
 * is possible and no eigenvalue is below `least`, every value is 1. Otherwise W
 * holds the eigenvectors. The values are NaN on a numerical failure. */
void lc_diagonalise(int n, double *M, double least, double *value);

#endif
