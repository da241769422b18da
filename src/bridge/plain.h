/* Most problems arrive as plain doubles of the right sizes. Recognising that in
 * C saves R's checks, which would cost as much as solving a small problem. */
#ifndef LC_PLAIN_H
#define LC_PLAIN_H

#include "bridge/sexp.h"

/* The list that as_problem() in R would return, if the arguments need no
 * conversion, no matching of names and no complaint. Otherwise NULL. */
SEXP ffi_plain_problem(SEXP par, SEXP A, SEXP b, SEXP dir, SEXP Aeq, SEXP beq,
                       SEXP lower, SEXP upper);

#endif
