/* The Jacobian of the blocks that state none, by second-order differences at
 * points that meet the linear constraints. */
#ifndef LC_SLOPES_H
#define LC_SLOPES_H

#include "nonlinear/curves.h"

/* Appends to curves->J, at the point of the last values. Across the linear
 * equalities the slopes are arbitrary. */
void lc_difference_curves(lc_curves *curves);

#endif
