/* The Cholesky factor of S A W A' S + E, for diagonal S, W and E > 0. A zero in
 * S leaves a row out, and a zero in W a column. Small and banded matrices go to
 * LAPACK, the rest to a sparse Cholesky. */
#ifndef LC_GRAM_H
#define LC_GRAM_H

#include <stdbool.h>

#include "algebra/rows.h"

/* A sparse Cholesky factorisation, supplied by the host. */
typedef struct {
  /* A new handle for matrices C with the pattern of `columns`, which is C'. */
  void *(*open)(void *host, const lc_rows *columns);
  /* Factors C C', for a C within that pattern. */
  bool (*factor)(void *handle, const lc_rows *columns);
  void (*solve)(void *handle, double *v);
  void *host;
} lc_cholesky;

typedef struct lc_gram lc_gram;

/* The products that form the whole matrix from `columns`, which is A': a guide
 * to its cost. */
double lc_gram_products(const lc_rows *columns);

lc_gram *lc_gram_new(const lc_rows *columns, const lc_cholesky *cholesky);

/* Long columns are kept out of the factor, at some cost in accuracy. */
bool lc_gram_has_long_columns(const lc_gram *gram);

/* Numbers the rows in use, which must precede lc_gram_factor(). True if the
 * matrix is so small or narrow that its factor costs next to nothing. */
bool lc_gram_arrange(lc_gram *gram, const double *row_scale,
                     const double *weight);

/* E is `shift`. False if the matrix is not numerically positive definite. */
bool lc_gram_factor(lc_gram *gram, const double *row_scale,
                    const double *weight, const double *shift);

/* Overwrites v, which must be zero in the rows left out. */
void lc_gram_solve(lc_gram *gram, double *v);

#endif
