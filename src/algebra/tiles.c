#include "algebra/tiles.h"

#include "algebra/lapack.h"

static void add_by_tiles(size_t width, int rows, int columns, const double *A,
                         const double *B, double *C, size_t stride) {
  double others[LC_WIDEST_TILE * LC_WIDEST_TILE] = {0}, sum[4 * LC_WIDEST_TILE];
  for (int c = 0; c < columns; c++) {
    for (size_t t = 0; t < width; t++)
      others[(c - c % 4) * width + 4 * t + c % 4] = B[c * width + t];
  }
  for (int first = 0; first < rows; first += 4) {
    const int count = rows - first < 4 ? rows - first : 4;
    const double *vector[4];
    for (int r = 0; r < 4; r++)
      vector[r] = A + (first + (r < count ? r : 0)) * width;
    lc_multiply_tiles(width, (columns + 3) / 4, vector, others, sum);
    for (int c = 0; c < columns; c++) {
      for (int r = 0; r < count; r++)
        C[c * stride + first + r] += sum[4 * (c - c % 4 + r) + c % 4];
    }
  }
}

void lc_add_inner_products(bool has_tuned_blas, int width, int rows,
                           int columns, const double *A, const double *B,
                           double *C, int stride) {
  if (!has_tuned_blas) {
    add_by_tiles(width, rows, columns, A, B, C, stride);
    return;
  }
  const double one = 1;
  F77_CALL(dgemm)
  ("T", "N", &rows, &columns, &width, &one, A, &width, B, &width, &one, C,
   &stride FCONE FCONE);
}
