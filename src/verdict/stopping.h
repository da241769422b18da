/* The stopping test. With T'H T = I on the face,
 *
 *   |T'g|^2 / 2 + multipliers'slack  <=  100 tol^2 scale + noise,
 *
 * where the scale is the lesser of |f| and its fall so far. Neither side changes
 * with the units of f or with a linear change of the variables. */
#ifndef LC_STOPPING_H
#define LC_STOPPING_H

#include "verdict/judge.h"

/* The right-hand side. */
double lc_tolerated_fall(const lc_judge *self);

/* Whether the point passes, by the judge's present measurement. */
bool lc_passes(const lc_judge *self, bool stuck);

/* Whether Newton's step from a point that passes would still improve it. */
bool lc_is_unfinished(const lc_judge *self);

/* The fall from which Newton's step finishes faster than the rule would. */
double lc_lead(const lc_judge *self);

double lc_accepted_fall(const lc_judge *self);

#endif
