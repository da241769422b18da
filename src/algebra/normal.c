/* With C = S A W^(1/2) and D = E + ridge I, the matrix is C C' + D. Over the
 * columns, Woodbury's formula gives
 *
 *   v = D^-1 (r - C t),  where  (I + C' D^-1 C) t = C' D^-1 r.
 *
 * That stays sparse when many rows share each variable, where C C' fills in. */
#include "algebra/normal.h"

#include "algebra/memory.h"
#include "algebra/vector.h"
#include "tolerances.h"

/* The columns' form is less accurate, so it must be this much cheaper. */
static const double CLEARLY_CHEAPER = 1.5;

struct lc_normal {
  const lc_rows *rows;
  lc_gram *by_rows;
  lc_gram *by_columns; /* NULL unless it is clearly cheaper */
  bool uses_columns;   /* in the last factor */
  double *shift;       /* m: D */

  /* For the columns' form. */
  double *row_scale, *stiffness; /* m: S, and S^2 / D */
  double *root, *ones, *t;       /* n: W^(1/2), I and t */
};

lc_normal *lc_normal_new(const lc_rows *rows, const lc_cholesky *cholesky) {
  lc_normal *normal = lc_allocate(1, sizeof *normal);
  const lc_rows columns = lc_rows_transpose(rows);
  normal->rows = rows;
  normal->shift = lc_doubles(rows->m);
  normal->by_rows = lc_gram_new(&columns, cholesky);
  if (CLEARLY_CHEAPER * lc_gram_products(rows) >= lc_gram_products(&columns)) {
    return normal;
  }
  normal->by_columns = lc_gram_new(rows, cholesky);
  normal->row_scale = lc_doubles(rows->m);
  normal->stiffness = lc_doubles(rows->m);
  normal->root = lc_doubles(rows->n);
  normal->ones = lc_doubles(rows->n);
  normal->t = lc_doubles(rows->n);
  lc_fill(rows->n, 1, normal->ones);
  return normal;
}

double lc_normal_least_ridge(const lc_normal *normal) {
  return normal->uses_columns || lc_gram_has_long_columns(normal->by_rows)
             ? LC_RIDGE_WOODBURY
             : LC_RIDGE_LEAST;
}

static bool factor_by_columns(lc_normal *normal, const double *row_scale,
                              const double *weight) {
  for (int i = 0; i < normal->rows->m; i++) {
    normal->row_scale[i] = row_scale[i];
    normal->stiffness[i] = row_scale[i] * row_scale[i] / normal->shift[i];
  }
  for (int j = 0; j < normal->rows->n; j++) normal->root[j] = sqrt(weight[j]);
  lc_gram_arrange(normal->by_columns, normal->root, normal->stiffness);
  return lc_gram_factor(normal->by_columns, normal->root, normal->stiffness,
                        normal->ones);
}

static void solve_by_columns(lc_normal *normal, double *v) {
  const lc_rows *rows = normal->rows;
  const double *scale = normal->row_scale, *shift = normal->shift;
  double *t = normal->t;
  lc_fill(rows->n, 0, t);
  for (int i = 0; i < rows->m; i++) {
    if (scale[i] != 0) lc_row_axpy(rows, i, scale[i] * v[i] / shift[i], t);
  }
  for (int j = 0; j < rows->n; j++) t[j] *= normal->root[j];
  lc_gram_solve(normal->by_columns, t);
  for (int j = 0; j < rows->n; j++) t[j] *= normal->root[j];
  for (int i = 0; i < rows->m; i++) {
    if (scale[i] == 0) continue;
    v[i] = (v[i] - scale[i] * lc_row_dot(rows, i, t)) / shift[i];
  }
}

bool lc_normal_factor(lc_normal *normal, const double *row_scale,
                      const double *weight, const double *diagonal,
                      double *ridge) {
  const int m = normal->rows->m;
  const bool trivial = lc_gram_arrange(normal->by_rows, row_scale, weight);
  const bool uses_columns = !trivial && normal->by_columns != NULL;
  if (uses_columns && !normal->uses_columns) {
    *ridge = lc_max(*ridge, LC_RIDGE_WOODBURY);
  }
  normal->uses_columns = uses_columns;
  for (;;) {
    lc_fill(m, *ridge, normal->shift);
    if (diagonal != NULL) lc_axpy(m, 1, diagonal, normal->shift);
    const bool factored =
        normal->uses_columns
            ? factor_by_columns(normal, row_scale, weight)
            : lc_gram_factor(normal->by_rows, row_scale, weight, normal->shift);
    if (factored) return true;
    if (*ridge >= LC_RIDGE_MOST) return false;
    *ridge *= 100;
  }
}

void lc_normal_solve(lc_normal *normal, double *v) {
  if (normal->uses_columns) {
    solve_by_columns(normal, v);
  } else {
    lc_gram_solve(normal->by_rows, v);
  }
}
