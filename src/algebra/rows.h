/* A matrix stored by compressed rows. Dense input is stored this way too. */
#ifndef LC_ROWS_H
#define LC_ROWS_H

#include <limits.h>
#include <stdbool.h>

#include "algebra/entries.h"

/* The index of nothing. */
enum { LC_NONE = -1 };

typedef struct {
  int m, n;
  int *start; /* m + 1: row i holds entries start[i] to start[i + 1] - 1 */
  int *index; /* the column of each entry, increasing within a row */
  double *value;
  int edition; /* changes whenever the values do, in place */
} lc_rows;

lc_rows lc_rows_new(int m, int n, int entries);

/* Whether a matrix is so small, or so full, that its zeros cost little. */
static inline bool lc_may_store_densely(double m, double n, double entries) {
  return m * n <= 1e5 || (m * n <= 8 * entries && m * n <= INT_MAX / 2);
}

/* The nonzeros of a column-major m by n matrix. */
lc_rows lc_rows_from_dense(int m, int n, const double *dense);

/* Entries in any order, with rows and columns counted from `base`. */
typedef struct {
  int count, base;
  const int *row, *column;
  const double *value;
} lc_triplets;

/* Entries at the same place are summed. */
lc_rows lc_rows_from_triplets(int m, int n, lc_triplets triplets);

/* Rows with a positive value at the place of each entry. */
lc_rows lc_rows_pattern(int m, int n, const lc_entries *entries);

/* Sets the values to the entries. False if one that is not zero has no place,
 * and then it is added to `missing`, unless that is NULL. */
bool lc_rows_scatter(lc_rows *rows, const lc_entries *entries,
                     lc_entries *missing);

/* The transpose, without explicit zeros. */
lc_rows lc_rows_transpose(const lc_rows *rows);

/* The transpose with any explicit zeros, in space that has room for it. */
void lc_rows_transpose_into(const lc_rows *rows, lc_rows *columns);

/* The rows of `top`, then those of `bottom`. */
lc_rows lc_rows_stack(const lc_rows *top, const lc_rows *bottom);

/* x += A'u */
void lc_rows_add_combination(const lc_rows *rows, const double *u, double *x);

/* x += |A|'|u|: the size of the terms of A'u. */
void lc_rows_add_terms(const lc_rows *rows, const double *u, double *x);

/* sum |a_ij x_j|: the size of the terms of a_i'x. */
double lc_row_terms(const lc_rows *rows, int i, const double *x);

static inline int lc_row_length(const lc_rows *rows, int i) {
  return rows->start[i + 1] - rows->start[i];
}

/* The place of an entry, or LC_NONE. */
static inline int lc_row_find(const lc_rows *rows, int i, int j) {
  int low = rows->start[i], high = rows->start[i + 1];
  while (low < high) {
    const int middle = low + (high - low) / 2;
    if (rows->index[middle] == j) return middle;
    if (rows->index[middle] < j) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return LC_NONE;
}

static inline double lc_row_dot(const lc_rows *rows, int i, const double *x) {
  double sum = 0;
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    sum += rows->value[k] * x[rows->index[k]];
  }
  return sum;
}

/* sum a_ij^2 weight_j */
static inline double lc_row_square(const lc_rows *rows, int i,
                                   const double *weight) {
  double sum = 0;
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    sum += rows->value[k] * rows->value[k] * weight[rows->index[k]];
  }
  return sum;
}

/* x += a a_i */
static inline void lc_row_axpy(const lc_rows *rows, int i, double a,
                               double *x) {
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    x[rows->index[k]] += a * rows->value[k];
  }
}

#endif
