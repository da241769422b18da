/* The search along a direction, on the augmented Lagrangian of Gill, Murray,
 * Saunders and Wright,
 *
 *   f + sum u_i r_i + sum penalty_i r_i^2 / 2,   r = excess + slack,
 *
 * in which x, u and the slacks of the inequalities move together. */
#ifndef LC_MERIT_H
#define LC_MERIT_H

#include "nonlinear/sequence.h"

struct lc_merit *lc_merit_new(int m);

/* Forgets the penalties. With `is_wary`, later steps may break the constraints
 * by less. */
void lc_merit_restart(lc_sequence *sequence, bool is_wary);

/* Sets run.walk.next and u, and leaves the constraints linearised there. The
 * length is 0 if no step helps. */
lc_step lc_merit_search(lc_sequence *sequence);

/* Limits the violations that a move from the present point may leave. */
void lc_merit_set_ceilings(const lc_sequence *sequence);

/* Whether the last values of the constraints keep to those limits. */
bool lc_is_under_ceilings(const lc_sequence *sequence);

#endif
