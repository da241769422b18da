/* A verdict assumes that f is smooth. The review drops any hints from a run
 * that failed. It asks whether it is noisy, flat or kinked instead, and then
 * searches in the way that suits it. */
#ifndef LC_REVIEW_H
#define LC_REVIEW_H

#include "solver/run.h"

/* The final status, or LC_RUNNING with the walk at a fresh start. */
lc_status lc_review(lc_run *run, lc_status verdict);

/* Whether gr agrees with fn just beside the point where it did not. */
bool lc_gradient_holds_nearby(lc_run *run);

#endif
