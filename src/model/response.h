/* The length over which f responds along a direction. This is how a scale is
 * put to the test: over one that is too small, f is constant or straight. */
#ifndef LC_RESPONSE_H
#define LC_RESPONSE_H

#include "model/model.h"

/* Calls fn at x + t d, for t growing from `first` to `last`, until f turns up,
 * curves, flattens or ends. Returns about that t, or Inf if f did none of
 * those. The points must be feasible, and `work` has length n. */
double lc_response_length(lc_model *model, const lc_iterate *at,
                          const double *d, double first, double last,
                          double *work);

/* The same, for as far as the region and the range of doubles allow. What it
 * finds is left as the objective's best point. */
void lc_look_far(lc_model *model, const lc_iterate *at, const double *d,
                 double first, double *work);

#endif
