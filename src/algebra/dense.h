/* Dense, column-major matrices, through LAPACK. */
#ifndef LC_DENSE_H
#define LC_DENSE_H

#include <stdbool.h>
#include <stddef.h>

static inline double *lc_column(double *matrix, int n, int k) {
  return matrix + (size_t)n * k;
}

/* C = A B, for A of m by k and B of k by n. */
void lc_multiply(int m, int k, int n, const double *A, const double *B,
                 double *C);

/* C = factor op(A) op(B) + keep C, on the BLAS. `turns` has "N" or "T" for each
 * op, after which A is m by k and B is k by n. */
void lc_general_product(const char *turns, int m, int k, int n, double factor,
                        const double *A, const double *B, double keep,
                        double *C);

/* For n by k independent columns Q, the V with V'Q = I that is least when row j
 * is multiplied by unit_j. NaN if there is none. */
void lc_dual_basis(int n, int k, const double *Q, const double *unit,
                   double *V);

/* Overwrites the symmetric M with the upper triangular W for which W'M W = I.
 * False, with M unchanged, unless every eigenvalue is above `least`. */
bool lc_inverse_root(int n, double *M, double least);

/* Overwrites the symmetric M with a W for which W'M W = diag(value). Where that
 * is possible and no eigenvalue is below `least`, every value is 1. Otherwise W
 * holds the eigenvectors. The values are NaN on a numerical failure. */
void lc_diagonalise(int n, double *M, double least, double *value);

#endif
