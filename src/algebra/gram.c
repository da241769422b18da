#include "algebra/lapack.h"

#include "algebra/gram.h"

#include <R_ext/Utils.h>

#include "algebra/memory.h"
#include "algebra/vector.h"

/* LAPACK takes a matrix of at most this order, or of at most this bandwidth:
 * there a sparse factorisation cannot repay the cost of calling it. */
enum { SMALL_ORDER = 128, NARROW_BAND = 16 };

/* At most this many long columns are kept out of the factor. */
enum { MOST_LONG_COLUMNS = 64 };

struct lc_gram {
  int m, n;
  lc_rows columns; /* A', with the long columns empty */
  const lc_cholesky *cholesky;
  void *handle;
  lc_rows root; /* [S A W^(1/2), E^(1/2)]', for the handle */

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

static int count_longer(const lc_rows *columns, double limit) {
  int count = 0;
  for (int j = 0; j < columns->m; j++) {
    count += lc_row_length(columns, j) > limit;
  }
  return count;
}

/* The length beyond which columns are kept out of the factor: those whose outer
 * product alone would outweigh A many times, if they are few. */
static double longest_kept(const lc_rows *columns) {
  const double limit =
      lc_max(SMALL_ORDER, 4 * sqrt(columns->start[columns->m]));
  const int count = count_longer(columns, limit);
  return count > MOST_LONG_COLUMNS || count == columns->m ? INFINITY : limit;
}

double lc_gram_products(const lc_rows *columns) {
  const double limit = longest_kept(columns);
  const double long_count = count_longer(columns, limit);
  double products = 0;
  for (int j = 0; j < columns->m; j++) {
    const double length = lc_row_length(columns, j);
    if (length <= limit) products += length * length;
  }
  return products + long_count * long_count * columns->n;
}

static void split_long_columns(lc_gram *gram) {
  const lc_rows *all = &gram->all_columns;
  const double limit = longest_kept(all);
  const int count = count_longer(all, limit);
  gram->columns = *all;
  if (count == 0) return;

  lc_rows kept = lc_rows_new(gram->n, gram->m, all->start[all->m]);
  gram->long_index = lc_ints(count);
  for (int j = 0, next = 0; j < gram->n; j++) {
    if (lc_row_length(all, j) > limit) {
      gram->long_index[gram->long_count++] = j;
    } else {
      for (int k = all->start[j]; k < all->start[j + 1]; k++, next++) {
        kept.index[next] = all->index[k];
        kept.value[next] = all->value[k];
      }
    }
    kept.start[j + 1] = next;
  }
  gram->columns = kept;
  gram->U = lc_doubles((size_t)count * gram->m);
  gram->solved_U = lc_doubles((size_t)count * gram->m);
  gram->capacitance = lc_doubles((size_t)count * count);
}

lc_gram *lc_gram_new(const lc_rows *columns, const lc_cholesky *cholesky) {
  lc_gram *gram = lc_allocate(1, sizeof *gram);
  gram->m = columns->n;
  gram->n = columns->m;
  gram->cholesky = cholesky;
  gram->place = lc_ints(gram->m);
  gram->packed = lc_doubles((size_t)gram->m + MOST_LONG_COLUMNS);
  gram->all_columns = *columns;
  split_long_columns(gram);
  return gram;
}

bool lc_gram_has_long_columns(const lc_gram *gram) {
  return gram->long_count > 0;
}

/* Whether over a sixth of the band may be nonzero. Columns overlap, so no row
 * is credited with more neighbours than the band has room for. */
static bool band_is_full(lc_gram *gram, const double *weight) {
  const lc_rows *columns = &gram->columns;
  double *neighbours = gram->packed, total = 0;
  lc_fill(gram->order, 0, neighbours);
  for (int j = 0; j < gram->n; j++) {
    if (weight[j] == 0) continue;
    int length = 0;
    for (int k = columns->start[j]; k < columns->start[j + 1]; k++) {
      length += gram->place[columns->index[k]] >= 0;
    }
    for (int k = columns->start[j]; k < columns->start[j + 1]; k++) {
      const int place = gram->place[columns->index[k]];
      if (place >= 0) neighbours[place] += length - 1;
    }
  }
  const double room = lc_min(2.0 * gram->bandwidth, gram->order);
  for (int i = 0; i < gram->order; i++) total += lc_min(neighbours[i], room);
  return 3 * total > (double)gram->order * gram->bandwidth;
}

static bool is_trivial(const lc_gram *gram) {
  return gram->order <= SMALL_ORDER || gram->bandwidth <= NARROW_BAND;
}

bool lc_gram_arrange(lc_gram *gram, const double *row_scale,
                     const double *weight) {
  const lc_rows *columns = &gram->columns;
  gram->order = 0;
  for (int i = 0; i < gram->m; i++) {
    gram->place[i] = row_scale[i] != 0 ? gram->order++ : -1;
  }
  int bandwidth = 0;
  for (int j = 0; j < gram->n; j++) {
    if (weight[j] == 0) continue;
    int first = -1;
    for (int k = columns->start[j]; k < columns->start[j + 1]; k++) {
      const int place = gram->place[columns->index[k]];
      if (first < 0) first = place;
      if (place - first > bandwidth) bandwidth = place - first;
    }
  }
  gram->bandwidth = bandwidth;
  return is_trivial(gram);
}

/* The lower band, stored by columns as LAPACK expects. */
static void assemble_band(lc_gram *gram, const double *row_scale,
                          const double *weight, const double *shift) {
  const lc_rows *columns = &gram->columns;
  const size_t height = (size_t)gram->bandwidth + 1;
  const size_t size = height * gram->order;
  const size_t needed = gram->bandwidth == 1 ? 2 * size : size;
  if (needed > gram->band_capacity) {
    gram->band_capacity = needed + needed / 2;
    gram->band = lc_doubles(gram->band_capacity);
  }
  memset(gram->band, 0, size * sizeof(double));
  for (int i = 0; i < gram->m; i++) {
    if (gram->place[i] < 0) continue;
    gram->band[height * gram->place[i]] = shift[i];
  }
  for (int j = 0; j < gram->n; j++) {
    if (weight[j] == 0) continue;
    if (lc_row_length(columns, j) > SMALL_ORDER) R_CheckUserInterrupt();
    for (int k = columns->start[j]; k < columns->start[j + 1]; k++) {
      const int i = columns->index[k], place = gram->place[i];
      if (place < 0) continue;
      const double left = row_scale[i] * columns->value[k] * weight[j];
      double *below = gram->band + (height - 1) * place;
      for (int l = k; l < columns->start[j + 1]; l++) {
        const int other = columns->index[l];
        if (gram->place[other] < 0) continue;
        below[gram->place[other]] +=
            left * row_scale[other] * columns->value[l];
      }
    }
  }
}

/* A tridiagonal matrix has faster routines, which want its two diagonals
 * apart. They follow the band in the same buffer. */
static double *tridiagonal(const lc_gram *gram, int which) {
  return gram->band + (size_t)(2 + which) * gram->order;
}

static bool factor_band(lc_gram *gram) {
  const int height = gram->bandwidth + 1;
  int info = 0;
  if (gram->bandwidth == 1) {
    double *main_diagonal = tridiagonal(gram, 0), *below = tridiagonal(gram, 1);
    for (int i = 0; i < gram->order; i++) {
      main_diagonal[i] = gram->band[2 * (size_t)i];
      below[i] = gram->band[2 * (size_t)i + 1];
    }
    F77_CALL(dpttrf)(&gram->order, main_diagonal, below, &info);
  } else {
    F77_CALL(dpbtrf)
    ("L", &gram->order, &gram->bandwidth, gram->band, &height, &info FCONE);
  }
  return info == 0;
}

static void solve_band(const lc_gram *gram, double *v) {
  const int height = gram->bandwidth + 1, one = 1;
  int info = 0;
  for (int i = 0; i < gram->m; i++) {
    if (gram->place[i] >= 0) gram->packed[gram->place[i]] = v[i];
  }
  if (gram->bandwidth == 1) {
    F77_CALL(dpttrs)
    (&gram->order, &one, tridiagonal(gram, 0), tridiagonal(gram, 1),
     gram->packed, &gram->order, &info);
  } else {
    F77_CALL(dpbtrs)
    ("L", &gram->order, &gram->bandwidth, &one, gram->band, &height,
     gram->packed, &gram->order, &info FCONE);
  }
  for (int i = 0; i < gram->m; i++) {
    if (gram->place[i] >= 0) v[i] = gram->packed[gram->place[i]];
  }
}

static void open_sparse(lc_gram *gram) {
  const lc_rows identity = lc_rows_new(gram->m, gram->m, gram->m);
  for (int i = 0; i < gram->m; i++) {
    identity.start[i + 1] = i + 1;
    identity.index[i] = i;
  }
  gram->root = lc_rows_stack(&gram->columns, &identity);
  gram->handle = gram->cholesky->open(gram->cholesky->host, &gram->root);
}

/* Every matrix lies within the first pattern, so one ordering serves always. */
static bool factor_sparse(lc_gram *gram, const double *row_scale,
                          const double *weight, const double *shift) {
  const lc_rows *columns = &gram->columns;
  if (gram->handle == NULL) open_sparse(gram);
  lc_rows *root = &gram->root;
  int next = 0;
  for (int j = 0; j < gram->n; j++) {
    const double factor = sqrt(weight[j]);
    for (int k = columns->start[j]; k < columns->start[j + 1]; k++) {
      root->index[next] = columns->index[k];
      root->value[next] =
          row_scale[columns->index[k]] * columns->value[k] * factor;
      next += root->value[next] != 0;
    }
    root->start[j + 1] = next;
  }
  for (int i = 0; i < gram->m; i++) {
    root->index[next] = i;
    root->value[next++] = sqrt(shift[i]);
    root->start[gram->n + i + 1] = next;
  }
  return gram->cholesky->factor(gram->handle, root);
}

static void solve_without_long_columns(const lc_gram *gram, double *v) {
  if (gram->banded) {
    solve_band(gram, v);
  } else {
    gram->cholesky->solve(gram->handle, v);
  }
}

static bool factor_capacitance(lc_gram *gram, const double *row_scale,
                               const double *weight) {
  const int m = gram->m, count = gram->long_count;
  for (int c = 0; c < count; c++) {
    const int j = gram->long_index[c];
    double *u = gram->U + (size_t)m * c;
    double *solved = gram->solved_U + (size_t)m * c;
    lc_fill(m, 0, u);
    lc_row_axpy(&gram->all_columns, j, sqrt(weight[j]), u);
    for (int i = 0; i < m; i++) solved[i] = u[i] *= row_scale[i];
    solve_without_long_columns(gram, solved);
    for (int d = 0; d <= c; d++) {
      gram->capacitance[c + count * d] =
          (c == d) + lc_dot(m, gram->U + (size_t)m * d, solved);
    }
  }
  int info = 0;
  F77_CALL(dpotrf)("L", &count, gram->capacitance, &count, &info FCONE);
  return info == 0;
}

bool lc_gram_factor(lc_gram *gram, const double *row_scale,
                    const double *weight, const double *shift) {
  if (gram->order == 0) return true;
  gram->banded = is_trivial(gram) || band_is_full(gram, weight);
  if (gram->banded) assemble_band(gram, row_scale, weight, shift);
  const bool factored = gram->banded
                            ? factor_band(gram)
                            : factor_sparse(gram, row_scale, weight, shift);
  return factored &&
         (gram->long_count == 0 || factor_capacitance(gram, row_scale, weight));
}

void lc_gram_solve(lc_gram *gram, double *v) {
  const int m = gram->m, count = gram->long_count, one = 1;
  if (gram->order == 0) return;
  solve_without_long_columns(gram, v);
  if (count == 0) return;
  double *t = gram->packed;
  int info = 0;
  for (int c = 0; c < count; c++) {
    t[c] = lc_dot(m, gram->U + (size_t)m * c, v);
  }
  F77_CALL(dpotrs)
  ("L", &count, &one, gram->capacitance, &count, t, &count, &info FCONE);
  for (int c = 0; c < count; c++) {
    lc_axpy(m, -t[c], gram->solved_U + (size_t)m * c, v);
  }
}
