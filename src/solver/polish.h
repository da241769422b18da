/* Steps may lean on the rounding that a row is allowed. An answer should
 * not. */
#ifndef LC_POLISH_H
#define LC_POLISH_H

#include "solver/run.h"

/* Moves a verified point that misses a row by more than its own rounding to one
 * that misses by less, if f is the same there to within `tol`. */
void lc_polish(lc_run *run);

#endif
