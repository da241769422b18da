/* The exact line search of the dual Newton method.
 *
 * The multipliers follow u + t delta, and each inequality's stops at zero. The
 * free point v = x - W (g + A'u) follows, and z is v clipped to the bounds. The
 * dual is quadratic between the times at which a multiplier stops or a variable
 * meets a bound, so the search visits these in order until the slope is 0. */
#ifndef LC_DUAL_SEARCH_H
#define LC_DUAL_SEARCH_H

#include "projection/region.h"

/* The search ends here, well past the full Newton step t = 1. */
#define LC_DUAL_HORIZON 8.0

typedef struct lc_dual_search lc_dual_search;

lc_dual_search *lc_dual_search_new(const lc_region *region);

/* `gradient` is that of the dual at t = 0. Advances u and v, and returns t. */
double lc_dual_search_run(lc_dual_search *search, const lc_region *region,
                          const double *weight, const double *gradient,
                          const double *delta, double *u, double *v);

#endif
