/* Sparse Cholesky factors from Matrix, through its R functions. Its C interface
 * changes between versions without the packages that use it being rebuilt. */
#ifndef LC_CHOLESKY_H
#define LC_CHOLESKY_H

#include "algebra/gram.h"
#include "bridge/sexp.h"

/* `keeper` is a protected pairlist, on which the factors are hung. */
lc_cholesky lc_matrix_cholesky(SEXP keeper);

#endif
