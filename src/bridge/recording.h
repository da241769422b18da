/* The routines through which R's rules write on a tape. Their vectors may mix
 * recorded and plain numbers. A result that no parameter affects is plain. */
#ifndef LC_RECORDING_H
#define LC_RECORDING_H

#include "bridge/sexp.h"

/* A handle. Its memory goes with ffi_free_tape(), or else with the handle. */
SEXP ffi_new_tape(void);

SEXP ffi_free_tape(SEXP handle);

/* Empties the tape, and returns the parameters x as recorded numbers. */
SEXP ffi_start_tape(SEXP handle, SEXP x);

/* Makes y the outputs. Returns the number of branches on which they rest. */
SEXP ffi_finish_tape(SEXP handle, SEXP y);

/* Whether x, or anything in the list x, is a recorded number. */
SEXP ffi_is_recorded(SEXP x);

/* What x is at the point of the recording. */
SEXP ffi_value_of(SEXP handle, SEXP x);

/* The results of the next instruction, for a recurrence to use as operands. */
SEXP ffi_next_results(SEXP handle, SEXP count);

/* The operation `name` of operands that are recycled as in R. `shape` is NULL,
 * or what R's own function made of them, which is returned if they are plain
 * and else lends its attributes. If it is logical, so is the result, and guards
 * hold the tape to it. */
SEXP ffi_elementwise(SEXP handle, SEXP name, SEXP shape, SEXP a, SEXP b,
                     SEXP c);

/* The weighted sums of consecutive groups of terms, or with NULL weights their
 * maxima. */
SEXP ffi_groups(SEXP handle, SEXP terms, SEXP sizes, SEXP weights);

/* An instruction on whole matrices: "product", "solve", "determinant",
 * "cholesky", "eigen" or "sort". `sizes` are as in tape/kinds.h. */
SEXP ffi_dense(SEXP handle, SEXP name, SEXP sizes, SEXP A, SEXP B);

/* A list of the outputs y at x, whether the guards hold there, the Jacobian,
 * the gradient of u'y, and its Hessian times p. */
SEXP ffi_tape_derivatives(SEXP handle, SEXP x, SEXP u, SEXP p);

#endif
