/* Passes over a whole tape, for its outputs y and their derivatives. All but
 * the replay are at the point of the last replay, or of the recording. */
#ifndef LC_SWEEPS_H
#define LC_SWEEPS_H

#include "tape/tape.h"

/* Computes every place from the parameters x. False if a guard is broken. */
bool lc_tape_replay(lc_tape *tape, const double *x);

/* The same, with the choices of the last replay. At a tie that gives the limit
 * from its side. */
void lc_tape_follow(lc_tape *tape, const double *x);

static inline double lc_tape_output(const lc_tape *tape, int i) {
  return tape->value[lc_tape_outputs(tape)[i]];
}

/* Sets the tangents along p. */
void lc_tape_forward(lc_tape *tape, const double *p);

/* Sets the adjoints of u'y, whose first n are its gradient. */
void lc_tape_reverse(lc_tape *tape, const double *u);

/* After that, sum |v dy/dv| over all the places v, which bounds how far their
 * rounding moves u'y, in units of the precision. */
double lc_tape_terms(const lc_tape *tape);

/* And after that too, sets the first n adjoint tangents to the Hessian of u'y
 * times p. */
void lc_tape_hessian_times(lc_tape *tape, const double *p);

#endif
