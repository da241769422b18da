/* The faults that a run can expose in the user's problem: a gradient that does
 * not belong to the function, and variables in which the answer cannot be
 * written down. */
#ifndef LC_DIAGNOSE_H
#define LC_DIAGNOSE_H

#include "verdict/judge.h"

/* Each returns true after writing its evidence into the result. */

/* Tests one direction, and every entry only if that fails. */
bool lc_gradient_fails(lc_judge *self, const lc_iterate *at,
                       const double *curvature);

/* Tests every entry. */
bool lc_gradient_fails_in_full(lc_judge *self, const lc_iterate *at);

/* Tests only if the step s to the judge's point gives cause. It changed the
 * gradient by y, and f by more than its noise. */
bool lc_step_exposes_gradient(lc_judge *self, const lc_iterate *from,
                              const double *s, const double *y);

/* Whether the rounding of the variables changes f by more than `tol`. */
bool lc_rounding_hides(lc_judge *self);

/* Whether f falls without limit towards a constraint, which only rounding keeps
 * the point from reaching. The first judges by the slopes, and the second, for
 * rows, by calling fn. Neither leaves evidence. */
bool lc_nears_pole(const lc_judge *self);
bool lc_is_on_pole(lc_judge *self);

#endif
