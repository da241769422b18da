/* The end of a run. Once the rule has little more to offer, the verdict
 * measures the curvature, and Newton's steps follow it until the point
 * passes. */
#ifndef LC_NEWTON_PHASE_H
#define LC_NEWTON_PHASE_H

#include "solver/run.h"

/* Whether the rule expects little more progress, or is slow to make it. */
bool lc_is_settled(const lc_run *run);

/* For a point that is settled, or at which the projection or search failed.
 * LC_RUNNING unless the run is over: then either walk.next is a better point,
 * and `moved` is set, or the rule is new. */
lc_status lc_newton_phase(lc_run *run, bool *moved);

#endif
