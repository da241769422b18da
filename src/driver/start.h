/* Step 0: a feasible point at which the function is finite. */
#ifndef LC_START_H
#define LC_START_H

#include "driver/run.h"

/* Projects the problem's start onto its region, into result->x. Returns
 * LC_RUNNING, or the reason for failure with any certificate in the result.
 * `*projector` is replaced by an active-set solver if it fails and may be. */
lc_status lc_enter_region(const lc_presolve *presolve, const double *unit,
                          const lc_settings *settings, lc_projector **projector,
                          lc_result *result);

/* Sets the walk's start, moving inside if the boundary is singular, and off any
 * penalty. */
lc_status lc_start(lc_run *run);

/* Starts again from the best point, with nothing that was learnt so far. False,
 * with the walk as it was, if there is no gradient there. */
bool lc_start_afresh(lc_run *run);

/* Guesses the scales anew, from the best point. */
void lc_rescale(lc_run *run);

#endif
