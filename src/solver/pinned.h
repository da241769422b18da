/* Variables that the rows leave no room to move, where f or its slope is not
 * finite. Each function works at the walk's point, and may move it by
 * rounding. */
#ifndef LC_PINNED_H
#define LC_PINNED_H

#include "solver/run.h"

/* Fixes them in the region. Returns whether there were any. */
bool lc_pin_variables(lc_run *run);

/* Moves those at zero just off it, where the user's bounds permit. Returns
 * whether there were any. */
bool lc_lift_zeros(lc_run *run);

/* Whether f is the same with them still nearer to zero, as 0 log(0) is and
 * log(0) is not. If not, the run is left with no best point. */
bool lc_has_limit(lc_run *run);

#endif
