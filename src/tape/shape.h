/* What kind of function a tape of one output describes. */
#ifndef LC_SHAPE_H
#define LC_SHAPE_H

#include "tape/tape.h"

/* As a polynomial in the parameters, up to LC_HIGH_DEGREE. */
int lc_tape_degree(const lc_tape *tape);

/* The multiplications that a replay and a reverse sweep are worth. */
double lc_tape_work(const lc_tape *tape);

/* Whether an instruction has second derivatives. */
bool lc_is_curved(const lc_tape *tape, const lc_instruction *step);

/* After a reverse sweep: whether `sign` times the output is a sum of squares
 * with positive weights, or its root or log, and perhaps a linear part. If so,
 * `is_term` marks the places that are such terms, or are sums of them. */
bool lc_find_squares(lc_tape *tape, double sign, bool *is_term);

#endif
