/* The stopping test. With T'H T = I on the face,
 *
 *   |T'g|^2 / 2 + multipliers'slack  <=  tol^2 scale / 10 + noise,
 *
 * where the scale is the lesser of |f| and its fall so far. The units of f, and
 * a linear change of the variables, alter nothing but the noise. */
#ifndef LC_STOPPING_H
#define LC_STOPPING_H

#include "verdict/judge.h"

double lc_value_scale(const lc_judge *self);

/* tol^2 scale / 10. */
double lc_relative_fall(const lc_judge *self);

/* The right-hand side, or with `loosely` its form for a run that can do no
 * better. */
double lc_tolerated_fall(const lc_judge *self, bool loosely);

/* Whether f is zero, as far as a run that is stuck can tell. */
bool lc_is_exact_fit(const lc_judge *self);

/* Whether the point passes, by the judge's present measurement. */
bool lc_passes(const lc_judge *self, bool stuck);

/* Whether the slope that is left would give a clear fall over this many
 * extents. The point then passes only by its curvature. */
bool lc_is_steep(const lc_judge *self, double extents);

/* Whether a step to `target` puts a variable on the bound that holds it. Users
 * expect such a variable to equal its bound. */
bool lc_lands_on_a_bound(const lc_judge *self, const double *target);

/* Whether Newton's step from a point that passes would still improve it. */
bool lc_is_unfinished(const lc_judge *self);

/* Whether the start was already the answer: the point is within `tol` of it, or
 * it was an exact fit. A fresh start counts only if f has come towards zero
 * since the first. */
bool lc_has_stayed(const lc_judge *self);

#endif
