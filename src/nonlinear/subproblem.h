/* States the step's quadratic programme at the walk's point, and solves it. */
#ifndef LC_SUBPROBLEM_H
#define LC_SUBPROBLEM_H

#include "nonlinear/sequence.h"

/* Takes in the Jacobian, and the Hessian for the multipliers trust.u. */
void lc_renew_subproblem(lc_sequence *self);

/* Sets the walk's direction. An estimate only keeps the violations as they are,
 * so that its multipliers are those of least squares. False on a failure. */
bool lc_solve_subproblem(lc_sequence *self, bool is_estimate);

/* The second-order correction: the same programme, with each constraint moved
 * by the error that its linearisation has just shown. */
bool lc_correct_step(lc_sequence *self);

/* Whether the Lagrangian clearly curves up, every way that keeps the
 * constraints which clearly bind. */
bool lc_curves_up_on_face(lc_sequence *self);

#endif
