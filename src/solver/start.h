/* Step 0: a feasible point at which the function is finite. */
#ifndef LC_START_H
#define LC_START_H

#include "solver/run.h"

/* Sets the walk's start, moving inside if the boundary is singular, and off any
 * penalty. */
lc_status lc_start(lc_run *run);

/* Starts again from the best point, with nothing that was learnt so far. False,
 * with the walk as it was, if there is no gradient there. */
bool lc_start_afresh(lc_run *run);

#endif
