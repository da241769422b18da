/* Follows a valley by holding the variable that leads the way, and minimising
 * over the others. Straight probes cannot, since they soon leave a valley that
 * curves or is narrow, and so take it for a minimum. */
#ifndef LC_VALLEY_H
#define LC_VALLEY_H

#include "solver/run.h"

/* For a run that is diverging. True, with the ray in the result, if f is
 * unbounded along the way that it has come, or along the floor of its
 * valley. */
bool lc_proves_unbounded(lc_run *run);

/* The last word on a run that has ended. It names the variables that were on
 * their way to infinity, and withdraws "optimal" if f is lower further out. */
lc_status lc_look_down_valley(lc_run *run, lc_status status);

#endif
