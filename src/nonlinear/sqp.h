/* Subproblems that are given one step each, with the metric and the binding set
 * carried from one to the next. This is sequential quadratic programming. */
#ifndef LC_SQP_H
#define LC_SQP_H

#include "nonlinear/sequence.h"

/* Prepares the steps at the run's start, where the constraints are
 * linearised. */
void lc_begin_steps(lc_sequence *self);

/* Sets the walk's direction, and measures the Kuhn-Tucker conditions with
 * it. */
void lc_find_step(lc_sequence *self);

/* Sets the walk's kkt, and `g` to the gradient of f + u'e. */
void lc_measure_lagrangian(lc_sequence *self, const double *u, double *g);

/* Whether the direction promises so little that the solver should take over. */
bool lc_steps_have_settled(lc_sequence *self);

/* Searches along the direction, moves, and updates the metric. False if no step
 * helps. */
bool lc_take_step(lc_sequence *self);

/* Goes to a point that a subproblem found. False if f or a constraint is not
 * finite there. */
bool lc_jump_to(lc_sequence *self, const double *x);

/* The same, but stops just short if f is not finite there, as on a bound. */
bool lc_jump_toward(lc_sequence *self, const double *x);

/* Goes back to the best point that met the constraints, with no call of f. */
void lc_return_to_best_met(lc_sequence *self);

/* Forgets the metric, the multipliers and the penalties. */
void lc_restart_steps(lc_sequence *self, bool is_wary);

#endif
