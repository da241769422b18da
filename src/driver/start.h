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

/* Sets run->at, moving inside if the boundary is singular. */
lc_status lc_start(lc_run *run);

#endif
