/* Ways down that no slope shows. Each returns true if it left a clearly lower
 * point in the judge's `lower`. */
#ifndef LC_ESCAPE_H
#define LC_ESCAPE_H

#include "verdict/judge.h"

/* To the lowest point at which fn has been called. */
bool lc_return_to_best(lc_judge *self);

/* Along the direction that the curvature leaves in doubt: from a saddle, or off
 * a plateau. A start that passes the test is tried in a random direction,
 * unless its probes were random. So is any point of a function with branches,
 * since probes go one way only. */
bool lc_escape(lc_judge *self, bool has_moved);

#endif
