/* Vector kernels. They are inline because most vectors are short, and unrolled
 * so that compilers vectorise them at -O2, which the reference BLAS is not. */
#ifndef LC_VECTOR_H
#define LC_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Unlike fmax() and fmin(), these compile to one instruction. */
static inline double lc_max(double a, double b) {
  return a > b ? a : b;
}

static inline double lc_min(double a, double b) {
  return a < b ? a : b;
}

static inline double lc_clamp(double value, double low, double high) {
  return lc_min(lc_max(value, low), high);
}

static inline void lc_copy(int n, const double *from, double *to) {
  if (n > 0) memcpy(to, from, (size_t)n * sizeof(double));
}

/* Bit for bit. */
static inline bool lc_is_same(int n, const double *x, const double *y) {
  return n == 0 || memcmp(x, y, (size_t)n * sizeof(double)) == 0;
}

static inline void lc_fill(int n, double value, double *x) {
  for (int j = 0; j < n; j++) x[j] = value;
}

static inline void lc_scale(int n, double factor, double *x) {
  for (int j = 0; j < n; j++) x[j] *= factor;
}

static inline double lc_dot(int n, const double *x, const double *y) {
  double sum[4] = {0, 0, 0, 0};
  int j = 0;
  for (; j + 4 <= n; j += 4) {
    sum[0] += x[j] * y[j];
    sum[1] += x[j + 1] * y[j + 1];
    sum[2] += x[j + 2] * y[j + 2];
    sum[3] += x[j + 3] * y[j + 3];
  }
  for (; j < n; j++) sum[0] += x[j] * y[j];
  return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

static inline double lc_norm(int n, const double *x) {
  return sqrt(lc_dot(n, x, x));
}

/* sum |x_j y_j|: the size of the terms of x'y. */
static inline double lc_dot_terms(int n, const double *x, const double *y) {
  double sum = 0;
  for (int j = 0; j < n; j++) sum += fabs(x[j] * y[j]);
  return sum;
}

/* y += a x */
static inline void lc_axpy(int n, double a, const double *restrict x,
                           double *restrict y) {
  int j = 0;
  for (; j + 4 <= n; j += 4) {
    y[j] += a * x[j];
    y[j + 1] += a * x[j + 1];
    y[j + 2] += a * x[j + 2];
    y[j + 3] += a * x[j + 3];
  }
  for (; j < n; j++) y[j] += a * x[j];
}

/* out = x - y */
static inline void lc_subtract(int n, const double *x, const double *y,
                               double *out) {
  for (int j = 0; j < n; j++) out[j] = x[j] - y[j];
}

/* max |x_j| / unit_j */
static inline double lc_relative_norm(int n, const double *x,
                                      const double *unit) {
  double largest = 0;
  for (int j = 0; j < n; j++) {
    if (fabs(x[j]) > largest * unit[j]) largest = fabs(x[j]) / unit[j];
  }
  return largest;
}

/* max |x_j| unit_j */
static inline double lc_weighted_norm(int n, const double *x,
                                      const double *unit) {
  double largest = 0;
  for (int j = 0; j < n; j++) largest = lc_max(fabs(x[j]) * unit[j], largest);
  return largest;
}

/* sqrt(sum weight_j x_j^2) */
static inline double lc_weighted_length(int n, const double *x,
                                        const double *weight) {
  double square = 0;
  for (int j = 0; j < n; j++) square += weight[j] * x[j] * x[j];
  return sqrt(square);
}

/* The geometric mean of the finite positive entries, or `otherwise`. */
static inline double lc_typical(int n, const double *x, double otherwise) {
  double sum = 0;
  int count = 0;
  for (int j = 0; j < n; j++) {
    if (x[j] <= 0 || isinf(x[j])) continue;
    sum += log(x[j]);
    count++;
  }
  return count > 0 ? exp(sum / count) : otherwise;
}

static inline bool lc_all_finite(int n, const double *x) {
  for (int j = 0; j < n; j++) {
    if (!isfinite(x[j])) return false;
  }
  return true;
}

/* Uniform on (0, 1), from a private linear congruential state: runs repeat
 * exactly, and R's random seed is left alone. */
static inline double lc_uniform(uint32_t *state) {
  *state = *state * 1664525U + 1013904223U;
  return ((double)(*state >> 8) + 0.5) / 16777216.0;
}

#endif
