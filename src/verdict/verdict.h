/* Whether a point is a minimum, and if not what stands in the way. */
#ifndef LC_VERDICT_H
#define LC_VERDICT_H

#include "verdict/judge.h"
#include "verdict/status.h"

/* Completes a judge whose first members are set. */
lc_judge *lc_judge_new(lc_judge given);

/* The whole verdict on the judge's point, with no run around it. LC_RUNNING if
 * it is not a minimum, or not yet shown to be one. */
lc_status lc_verify(lc_judge *self);

/* Its parts, for a caller that moves the point. First, measures the
 * curvature. */
void lc_judge_measure(lc_judge *self, lc_request request);

/* Or uses the last measurement, at a point within its range. */
void lc_judge_reuse(lc_judge *self);

/* For a point that lc_passes(), and is the start unless it `has_moved`.
 * LC_RUNNING if there is a lower one after all. */
lc_status lc_conclude(lc_judge *self, bool has_moved);

/* A direction along which f may change by less than `slight` over an extent, or
 * NULL. It lasts until the judge is next used. */
double *lc_judge_flattest(lc_judge *self, double slight);

#endif
