/* Work space is handed back on return, since these run in every iteration. */
#include "algebra/dense.h"

#include "algebra/lapack.h"
#include "algebra/memory.h"
#include "algebra/vector.h"

/* Columns of work space for LAPACK's blocked algorithms. */
enum { BLOCK = 34 };

/* Zeros are skipped, which halves the work for a triangular B. */
void lc_multiply(int m, int k, int n, const double *A, const double *B,
                 double *C) {
  for (size_t j = 0; j < (size_t)n; j++) {
    lc_fill(m, 0, C + m * j);
    for (size_t i = 0; i < (size_t)k; i++) {
      if (B[i + k * j] != 0) lc_axpy(m, B[i + k * j], A + m * i, C + m * j);
    }
  }
}

void lc_general_product(const char *turns, int m, int k, int n, double factor,
                        const double *A, const double *B, double keep,
                        double *C) {
  const int rows_a = turns[0] == 'N' ? m : k, columns_a = m + k - rows_a;
  const int rows_b = turns[1] == 'N' ? k : n, one = 1;
  if (n == 1) {
    F77_CALL(dgemv)
    (turns, &rows_a, &columns_a, &factor, A, &rows_a, B, &one, &keep, C,
     &one FCONE);
    return;
  }
  F77_CALL(dgemm)
  (turns, turns + 1, &m, &n, &k, &factor, A, &rows_a, B, &rows_b, &keep, C,
   &m FCONE FCONE);
}

void lc_dual_basis(int n, int k, const double *Q, const double *unit,
                   double *V) {
  if (k == 0) return;
  const void *watermark = vmaxget();
  const size_t size = (size_t)n * k;
  const int room = BLOCK * k;
  double *scaled = lc_doubles(size + room);
  int info = 0;
  for (size_t e = 0; e < size; e++) {
    scaled[e] = Q[e] / unit[e % n];
    V[e] = e % n == e / n;
  }
  F77_CALL(dgels)
  ("T", &n, &k, &k, scaled, &n, V, &n, scaled + size, &room, &info FCONE);
  for (size_t e = 0; e < size; e++) V[e] = info == 0 ? V[e] / unit[e % n] : NAN;
  vmaxset(watermark);
}

/* The Cholesky factor of M - shift I, in the upper triangle of a zeroed R. */
static bool cholesky(int n, const double *M, double shift, double *R) {
  int info = 0;
  for (size_t j = 0; j < (size_t)n; j++) {
    lc_copy((int)j + 1, M + n * j, R + n * j);
    R[j + n * j] -= shift;
  }
  F77_CALL(dpotrf)("U", &n, R, &n, &info FCONE);
  return info == 0;
}

bool lc_inverse_root(int n, double *M, double least) {
  const void *watermark = vmaxget();
  double *R = lc_doubles((size_t)n * n);
  int info = 1;
  if ((least == 0 || cholesky(n, M, least, R)) && cholesky(n, M, 0, R)) {
    F77_CALL(dtrtri)("U", "N", &n, R, &n, &info FCONE FCONE);
  }
  if (info == 0) lc_copy(n * n, R, M);
  vmaxset(watermark);
  return info == 0;
}

void lc_diagonalise(int n, double *M, double least, double *value) {
  lc_fill(n, 1, value);
  if (n == 0 || lc_inverse_root(n, M, least)) return;
  const void *watermark = vmaxget();
  const int room = BLOCK * n;
  int info = 0;
  F77_CALL(dsyev)
  ("V", "U", &n, M, &n, value, lc_doubles(room), &room, &info FCONE FCONE);
  if (info != 0) lc_fill(n, NAN, value);
  vmaxset(watermark);
}
