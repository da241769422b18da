/* Inner products of many short vectors. Sixteen sums in registers run several
 * times faster than the reference BLAS, and a tuned one faster again. */
#ifndef LC_TILES_H
#define LC_TILES_H

#include <stdbool.h>
#include <string.h>

/* The longest vectors. A square of this side fits in the fastest cache. */
enum { LC_WIDEST_TILE = 64 };

static inline void lc_add_four(double a, const double *restrict x,
                               double *restrict y) {
  y[0] += a * x[0];
  y[1] += a * x[1];
  y[2] += a * x[2];
  y[3] += a * x[3];
}

/* The products of four vectors with each group of four that `others`
 * interleaves. */
static inline void lc_multiply_tiles(size_t width, int groups,
                                     const double *const *vector,
                                     const double *others,
                                     double *restrict out) {
  const double *a = vector[0], *b = vector[1], *c = vector[2], *d = vector[3];
  for (int group = 0; group < groups; group++, out += 16) {
    double sum[16] = {0};
    for (size_t t = 0; t < width; t++, others += 4) {
      lc_add_four(a[t], others, sum);
      lc_add_four(b[t], others, sum + 4);
      lc_add_four(c[t], others, sum + 8);
      lc_add_four(d[t], others, sum + 12);
    }
    memcpy(out, sum, sizeof sum);
  }
}

/* C += A'B, for A of `width` by `rows` and B of `width` by `columns`. The
 * columns of C are `stride` apart. Without a tuned BLAS, only `rows` may exceed
 * LC_WIDEST_TILE. */
void lc_add_inner_products(bool has_tuned_blas, int width, int rows,
                           int columns, const double *A, const double *B,
                           double *C, int stride);

#endif
