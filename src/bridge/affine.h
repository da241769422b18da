/* Reads the outputs of a tape as affine in the parameters and in maxima. */
#ifndef LC_AFFINE_H
#define LC_AFFINE_H

#include "bridge/sexp.h"

/* NULL if that is not so. Otherwise a list of the rows' `constant`, and of
 * their entries `i`, `j` and `v`. The outputs are the first rows, and the terms
 * of each maximum follow. Maximum k is column n + k, has `sizes[k]` terms, and
 * came from the instruction `batch[k]`. It uses only earlier ones. The tape is
 * spent afterwards. */
SEXP ffi_affine_form(SEXP handle);

#endif
