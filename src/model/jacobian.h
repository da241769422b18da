/* The Jacobian of the constraints: the evaluator's for the blocks that have
 * one, and else by differences at points that meet the linear constraints. */
#ifndef LC_JACOBIAN_H
#define LC_JACOBIAN_H

#include "model/constraints.h"

/* As lc_constraints_evaluate(), and sets J too. */
bool lc_constraints_linearise(lc_constraints *self, const double *x);

#endif
