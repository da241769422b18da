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

/* Sets run.walk.next and u, and leaves the curves linearised there. The length
 * is 0 if no step helps. */
lc_step lc_merit_search(lc_sequence *sequence);

#endif
