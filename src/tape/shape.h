/* What kind of function a tape of one output describes. */
#ifndef LC_SHAPE_H
#define LC_SHAPE_H

#include "tape/tape.h"

/* Sets that of each place, as a polynomial in the parameters, up to
 * LC_HIGH_DEGREE. The results of an instruction all get the highest. */
void lc_find_degrees(const lc_tape *tape, unsigned char *degree);

/* Whether the output is of the second degree at most, wherever it is taken. */
bool lc_is_quadratic(const lc_tape *tape);

/* The multiplications that a replay and a reverse sweep are worth. */
double lc_tape_work(const lc_tape *tape);

/* Whether an instruction has second derivatives. */
bool lc_is_curved(const lc_tape *tape, const lc_instruction *step);

/* After a reverse sweep: whether `sign` times the output is a sum of squares
 * with positive weights, or its root or log, and perhaps a linear part. If so,
 * `is_term` marks the places that are such terms, or are sums of them. */
bool lc_find_squares(lc_tape *tape, double sign, bool *is_term);

#endif
