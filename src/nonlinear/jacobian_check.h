/* Compares the stated Jacobians with their functions, as the verdict does
 * gr. */
#ifndef LC_JACOBIAN_CHECK_H
#define LC_JACOBIAN_CHECK_H

#include "nonlinear/sequence.h"

/* The constraint whose Jacobian is wrong, with its faults, or -1. Unless it is
 * `thorough`, a right one costs a few calls in all. */
int lc_find_wrong_jacobian(lc_sequence *sequence, bool thorough,
                           lc_gradient_faults *faults);

#endif
