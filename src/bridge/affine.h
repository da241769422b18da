/* Reads the outputs of a tape as affine in the parameters and in maxima. */
#ifndef LC_AFFINE_H
#define LC_AFFINE_H

#include "bridge/sexp.h"

/* NULL if that is not so. Otherwise a list of the rows' `constant`, and of
 * their entries `i`, `j` and `v`. The outputs are the first rows, and the terms
 * of each maximum follow. Maximum k is column n + k, has `sizes[k]` terms, and
 * came from the instruction `batch[k]`. It uses only earlier ones.
 *
 * With `by_output` no maxima are read, and an output that is not affine has no
 * entries and a constant of NA. Either way the tape must be replayed before it
 * is used again. */
SEXP ffi_affine_form(SEXP handle, SEXP by_output);

#endif
