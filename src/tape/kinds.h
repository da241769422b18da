/* The families of instructions. Each function appends one, evaluates it and
 * returns its first place. Matrices are stored by columns. */
#ifndef LC_KINDS_H
#define LC_KINDS_H

#include "tape/operations.h"

/* elementwise.c */

/* y_k = f(a_k, b_k, c_k). An operand may be an earlier y if `is_recursive`. */
int lc_record_elementwise(lc_tape *tape, const lc_operation *f, int count,
                          const lc_operand *operand, bool is_recursive);

/* The same for values that a constant operand decides, as in 0 x or x + Inf.
 * They have no derivatives, and a guard keeps each as it is. */
int lc_record_absorbed(lc_tape *tape, const lc_operation *f, int count,
                       const lc_operand *operand);

/* Whether such an operand decides the value y of f. */
bool lc_absorbs(const lc_operation *f, double constant, double y);

/* If the last instruction is a guarded comparison of `count` entries, drops its
 * guards and returns its first place. Otherwise -1. */
int lc_unguard_comparison(lc_tape *tape, int count);

/* Once the outputs are known: stops looking for ties in the comparisons on
 * which nothing depends. */
void lc_retire_comparisons(lc_tape *tape);

/* groups.c. Group k has the terms from offset k to offset k + 1, which start at
 * `offsets` in the index. A term may be the result of an earlier group. */

/* The sum of each group, with constant weights. */
int lc_record_sums(lc_tape *tape, int count, int offsets, lc_operand terms,
                   lc_operand weights);

/* The greatest of each group. This is the tape's one kind of kink. */
int lc_record_maxima(lc_tape *tape, int count, int offsets, lc_operand terms);

bool lc_is_maximum(const lc_instruction *step);

/* In increasing order. */
int lc_record_sorted(lc_tape *tape, int count, lc_operand x);

/* matrices.c */

/* A B, for A of `rows` by `inner` and B of `inner` by `columns`. */
int lc_record_product(lc_tape *tape, int rows, int inner, int columns,
                      lc_operand A, lc_operand B);

/* factorisations.c. A has order n. A factorisation that fails gives NaN. */

typedef enum { LC_FULL, LC_UPPER, LC_LOWER } lc_triangle;

/* A^-1 B, where A is zero outside `triangle`. */
int lc_record_solve(lc_tape *tape, int n, int columns, lc_triangle triangle,
                    lc_operand A, lc_operand B);

/* log |det A|, and then the sign of det A. */
int lc_record_determinant(lc_tape *tape, int n, lc_operand A);

/* The upper triangular U with U'U = A, for a symmetric A. */
int lc_record_cholesky(lc_tape *tape, int n, lc_operand A);

/* The eigenvalues of a symmetric A in increasing order, then their vectors. */
int lc_record_eigen(lc_tape *tape, int n, lc_operand A);

#endif
