/* The step: Fletcher's sequential quadratic programming on the merit
 *
 *   f + sum weight_i violation_i,
 *
 * within a box whose radius is how far the model has proved good. The linear
 * constraints hold. A linearised one may be broken for a penalty, which rises
 * until the step mends as much as it can. So far from the constraints the same
 * step restores them, and f still chooses the way. */
#ifndef LC_STEP_H
#define LC_STEP_H

#include "nonlinear/sequence.h"

/* Sets the walk's direction, the multipliers and the promise. */
void lc_find_step(lc_sequence *self);

/* Sets the walk's kkt, and its y to the gradient of the Lagrangian. */
void lc_measure_lagrangian(lc_sequence *self);

/* Whether the step breaks a linearised constraint, and no penalty would mend
 * much more of it. */
bool lc_is_at_dead_end(const lc_sequence *self);

#endif
