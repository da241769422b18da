/* The Jacobian of the blocks that state none, by second-order differences at
 * points that meet the linear constraints. */
#ifndef LC_JACOBIAN_H
#define LC_JACOBIAN_H

#include "model/constraints.h"

/* Appends to constraints->J, at the point of the last values. Across the linear
 * equalities the slopes are arbitrary. */
void lc_difference_constraints(lc_constraints *constraints);

#endif
