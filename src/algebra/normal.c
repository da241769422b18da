#include "algebra/lapack.h"

#include "algebra/normal.h"

#include <R_ext/Utils.h>

#include "algebra/memory.h"
#include "algebra/vector.h"
#include "tolerances.h"

/* LAPACK takes a matrix of at most this order, or of at most this bandwidth:
 * there a sparse factorisation cannot repay the cost of calling it. */
enum { SMALL_ORDER = 128, NARROW_BAND = 16 };

/* At most this many long columns are kept out of the factor. */
enum { MOST_LONG_COLUMNS = 64 };

struct lc_normal {
  int m, n;
  lc_rows columns; /* A', with the long columns empty */
  const lc_cholesky *cholesky;
  void *handle;
  lc_rows root;  /* [S A W^(1/2), shift^(1/2)]', for the handle */
  double *shift; /* m: E + ridge I */

  bool banded;
  int order, bandwidth;
  int *place; /* m: a row's place in the band matrix, or -1 */
  double *band, *packed;
  size_t band_capacity;

  /* Long columns U enter by Woodbury's formula. With M the factored matrix,
   * (M + U U')^-1 = M^-1 - M^-1 U (I + U' M^-1 U)^-1 U' M^-1. */
  lc_rows all_columns;
  int long_count, *long_index;
  double *U, *solved_U, *capacitance;
};

/* A column is long when its outer product alone would outweigh A many times. */
static void split_long_columns(lc_normal *normal) {
  const lc_rows *all = &normal->all_columns;
  const double limit = lc_max(SMALL_ORDER, 4 * sqrt(all->start[all->m]));
  int count = 0;
  for (int j = 0; j < normal->n; j++) count += lc_row_length(all, j) > limit;
  normal->columns = *all;
  if (count == 0 || count > MOST_LONG_COLUMNS || count == normal->n) return;

  lc_rows kept = lc_rows_new(normal->n, normal->m, all->start[all->m]);
  normal->long_index = lc_ints(count);
  for (int j = 0, next = 0; j < normal->n; j++) {
    if (lc_row_length(all, j) > limit) {
      normal->long_index[normal->long_count++] = j;
    } else {
      for (int k = all->start[j]; k < all->start[j + 1]; k++, next++) {
        kept.index[next] = all->index[k];
        kept.value[next] = all->value[k];
      }
    }
    kept.start[j + 1] = next;
  }
  normal->columns = kept;
  normal->U = lc_doubles((size_t)count * normal->m);
  normal->solved_U = lc_doubles((size_t)count * normal->m);
  normal->capacitance = lc_doubles((size_t)count * count);
}

lc_normal *lc_normal_new(const lc_rows *rows, const lc_cholesky *cholesky) {
  lc_normal *normal = lc_allocate(1, sizeof *normal);
  normal->m = rows->m;
  normal->n = rows->n;
  normal->cholesky = cholesky;
  normal->shift = lc_doubles(rows->m);
  normal->place = lc_ints(rows->m);
  normal->packed = lc_doubles((size_t)rows->m + MOST_LONG_COLUMNS);
  normal->all_columns = lc_rows_transpose(rows);
  split_long_columns(normal);
  return normal;
}

double lc_normal_least_ridge(const lc_normal *normal) {
  return normal->long_count > 0 ? LC_RIDGE_WOODBURY : LC_RIDGE_LEAST;
}

/* Numbers the rows in use, and decides whether LAPACK takes the matrix. */
static void measure_band(lc_normal *normal, const double *row_scale,
                         const double *weight) {
  const lc_rows *columns = &normal->columns;
  normal->order = 0;
  for (int i = 0; i < normal->m; i++) {
    normal->place[i] = row_scale[i] != 0 ? normal->order++ : -1;
  }
  int bandwidth = 0;
  double pairs = 0;
  for (int j = 0; j < normal->n; j++) {
    if (weight[j] == 0) continue;
    int first = 0, length = 0;
    for (int k = columns->start[j]; k < columns->start[j + 1]; k++) {
      const int place = normal->place[columns->index[k]];
      if (place < 0) continue;
      if (length++ == 0) first = place;
      if (place - first > bandwidth) bandwidth = place - first;
    }
    pairs += length * (length - 1.0);
  }
  normal->bandwidth = bandwidth;
  const bool band_is_full = 3 * pairs > (double)normal->order * bandwidth;
  normal->banded =
      normal->order <= SMALL_ORDER || bandwidth <= NARROW_BAND || band_is_full;
}

/* The lower band, stored by columns as LAPACK expects. */
static void assemble_band(lc_normal *normal, const double *row_scale,
                          const double *weight) {
  const lc_rows *columns = &normal->columns;
  const size_t height = (size_t)normal->bandwidth + 1;
  const size_t size = height * normal->order;
  const size_t needed = normal->bandwidth == 1 ? 2 * size : size;
  if (needed > normal->band_capacity) {
    normal->band_capacity = needed + needed / 2;
    normal->band = lc_doubles(normal->band_capacity);
  }
  memset(normal->band, 0, size * sizeof(double));
  for (int i = 0; i < normal->m; i++) {
    if (normal->place[i] < 0) continue;
    normal->band[height * normal->place[i]] = normal->shift[i];
  }
  for (int j = 0; j < normal->n; j++) {
    if (weight[j] == 0) continue;
    if (lc_row_length(columns, j) > SMALL_ORDER) R_CheckUserInterrupt();
    for (int k = columns->start[j]; k < columns->start[j + 1]; k++) {
      const int i = columns->index[k], place = normal->place[i];
      if (place < 0) continue;
      const double left = row_scale[i] * columns->value[k] * weight[j];
      double *below = normal->band + (height - 1) * place;
      for (int l = k; l < columns->start[j + 1]; l++) {
        const int other = columns->index[l];
        if (normal->place[other] < 0) continue;
        below[normal->place[other]] +=
            left * row_scale[other] * columns->value[l];
      }
    }
  }
}

/* A tridiagonal matrix has faster routines, which want its two diagonals
 * apart. They follow the band in the same buffer. */
static double *tridiagonal(const lc_normal *normal, int which) {
  return normal->band + (size_t)(2 + which) * normal->order;
}

static bool factor_band(lc_normal *normal) {
  const int height = normal->bandwidth + 1;
  int info = 0;
  if (normal->bandwidth == 1) {
    double *main_diagonal = tridiagonal(normal, 0),
           *below = tridiagonal(normal, 1);
    for (int i = 0; i < normal->order; i++) {
      main_diagonal[i] = normal->band[2 * (size_t)i];
      below[i] = normal->band[2 * (size_t)i + 1];
    }
    F77_CALL(dpttrf)(&normal->order, main_diagonal, below, &info);
  } else {
    F77_CALL(dpbtrf)
    ("L", &normal->order, &normal->bandwidth, normal->band, &height,
     &info FCONE);
  }
  return info == 0;
}

static void solve_band(const lc_normal *normal, double *v) {
  const int height = normal->bandwidth + 1, one = 1;
  int info = 0;
  for (int i = 0; i < normal->m; i++) {
    if (normal->place[i] >= 0) normal->packed[normal->place[i]] = v[i];
  }
  if (normal->bandwidth == 1) {
    F77_CALL(dpttrs)
    (&normal->order, &one, tridiagonal(normal, 0), tridiagonal(normal, 1),
     normal->packed, &normal->order, &info);
  } else {
    F77_CALL(dpbtrs)
    ("L", &normal->order, &normal->bandwidth, &one, normal->band, &height,
     normal->packed, &normal->order, &info FCONE);
  }
  for (int i = 0; i < normal->m; i++) {
    if (normal->place[i] >= 0) v[i] = normal->packed[normal->place[i]];
  }
}

static void open_sparse(lc_normal *normal) {
  const lc_rows identity = lc_rows_new(normal->m, normal->m, normal->m);
  for (int i = 0; i < normal->m; i++) {
    identity.start[i + 1] = i + 1;
    identity.index[i] = i;
  }
  normal->root = lc_rows_stack(&normal->columns, &identity);
  normal->handle =
      normal->cholesky->open(normal->cholesky->host, &normal->root);
}

/* Every matrix lies within the first pattern, so one ordering serves always. */
static bool factor_sparse(lc_normal *normal, const double *row_scale,
                          const double *weight) {
  const lc_rows *columns = &normal->columns;
  if (normal->handle == NULL) open_sparse(normal);
  lc_rows *root = &normal->root;
  int next = 0;
  for (int j = 0; j < normal->n; j++) {
    const double factor = sqrt(weight[j]);
    for (int k = columns->start[j]; k < columns->start[j + 1]; k++) {
      root->index[next] = columns->index[k];
      root->value[next] =
          row_scale[columns->index[k]] * columns->value[k] * factor;
      next += root->value[next] != 0;
    }
    root->start[j + 1] = next;
  }
  for (int i = 0; i < normal->m; i++) {
    root->index[next] = i;
    root->value[next++] = sqrt(normal->shift[i]);
    root->start[normal->n + i + 1] = next;
  }
  return normal->cholesky->factor(normal->handle, root);
}

static void solve_without_long_columns(const lc_normal *normal, double *v) {
  if (normal->banded) {
    solve_band(normal, v);
  } else {
    normal->cholesky->solve(normal->handle, v);
  }
}

static bool factor_capacitance(lc_normal *normal, const double *row_scale,
                               const double *weight) {
  const int m = normal->m, count = normal->long_count;
  for (int c = 0; c < count; c++) {
    const int j = normal->long_index[c];
    double *u = normal->U + (size_t)m * c;
    double *solved = normal->solved_U + (size_t)m * c;
    lc_fill(m, 0, u);
    lc_row_axpy(&normal->all_columns, j, sqrt(weight[j]), u);
    for (int i = 0; i < m; i++) solved[i] = u[i] *= row_scale[i];
    solve_without_long_columns(normal, solved);
    for (int d = 0; d <= c; d++) {
      normal->capacitance[c + count * d] =
          (c == d) + lc_dot(m, normal->U + (size_t)m * d, solved);
    }
  }
  int info = 0;
  F77_CALL(dpotrf)("L", &count, normal->capacitance, &count, &info FCONE);
  return info == 0;
}

static bool factor(lc_normal *normal, const double *row_scale,
                   const double *weight) {
  if (normal->banded) assemble_band(normal, row_scale, weight);
  const bool factored = normal->banded
                            ? factor_band(normal)
                            : factor_sparse(normal, row_scale, weight);
  return factored && (normal->long_count == 0 ||
                      factor_capacitance(normal, row_scale, weight));
}

bool lc_normal_factor(lc_normal *normal, const double *row_scale,
                      const double *weight, const double *diagonal,
                      double *ridge) {
  measure_band(normal, row_scale, weight);
  if (normal->order == 0) return true;
  for (;;) {
    lc_fill(normal->m, *ridge, normal->shift);
    if (diagonal != NULL) lc_axpy(normal->m, 1, diagonal, normal->shift);
    if (factor(normal, row_scale, weight)) return true;
    if (*ridge >= LC_RIDGE_MOST) return false;
    *ridge *= 100;
  }
}

void lc_normal_solve(lc_normal *normal, double *v) {
  const int m = normal->m, count = normal->long_count, one = 1;
  if (normal->order == 0) return;
  solve_without_long_columns(normal, v);
  if (count == 0) return;
  double *t = normal->packed;
  int info = 0;
  for (int c = 0; c < count; c++) {
    t[c] = lc_dot(m, normal->U + (size_t)m * c, v);
  }
  F77_CALL(dpotrs)
  ("L", &count, &one, normal->capacitance, &count, t, &count, &info FCONE);
  for (int c = 0; c < count; c++) {
    lc_axpy(m, -t[c], normal->solved_U + (size_t)m * c, v);
  }
}
