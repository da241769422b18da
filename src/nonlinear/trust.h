/* Moves from point to point, and keeps the radius to how far the model has
 * proved good. */
#ifndef LC_TRUST_H
#define LC_TRUST_H

#include "nonlinear/sequence.h"

/* Prepares the steps at the walk's point, where the constraints are
 * linearised. */
void lc_begin_steps(lc_sequence *self);

/* Starts the box, the penalty and the constraints' curvature afresh. Steps are
 * the more cautious, the more `setbacks` there have been, and after any the
 * curvature of f is forgotten too. */
void lc_restart_steps(lc_sequence *self, int setbacks);

/* The same, and takes the Jacobian again. */
void lc_renew_point(lc_sequence *self);

/* Moves if the step bears out its promise, and resizes the box. False if steps
 * have stopped helping. */
bool lc_try_step(lc_sequence *self);

/* Goes to x, whose f and gradient are in `known` unless that is NULL. False if
 * f or a constraint is not finite there. */
bool lc_jump_to(lc_sequence *self, const double *x, const lc_iterate *known);

#endif
