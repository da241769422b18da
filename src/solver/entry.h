/* A feasible point near the start, or the proof that there is none. */
#ifndef LC_ENTRY_H
#define LC_ENTRY_H

#include "solver/run.h"

/* Projects the problem's start onto its region, into result->x. Returns
 * LC_RUNNING, or the reason for failure with any certificate in the result.
 * `*projector` is replaced by an active-set solver if it fails and may be. */
lc_status lc_enter_region(lc_presolve *presolve, const double *unit,
                          const lc_settings *settings, lc_projector **projector,
                          lc_result *result);

#endif
