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

/* A step in the multipliers. All have length m. */
typedef struct {
  double *gradient; /* of the dual at t = 0 */
  double *delta;
  /* Curvature added to each row's, or NULL. Dependent rows conflict by their
   * rounding, and without it the search would chase that conflict. */
  double *damping;
} lc_dual_step;

/* Advances u and v, and returns t. */
double lc_dual_search_run(lc_dual_search *search, const lc_region *region,
                          const double *weight, const lc_dual_step *step,
                          double *u, double *v);

#endif
