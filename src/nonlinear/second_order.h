/* The Hessian of the Lagrangian f + u'e, as the sum of a part for f and one for
 * each block of constraints. A part follows from its formula if that is known
 * and not too dear, or is stated by the user. Otherwise it is learnt. */
#ifndef LC_SECOND_ORDER_H
#define LC_SECOND_ORDER_H

#include "nonlinear/linearised.h"
#include "nonlinear/secant.h"

typedef struct {
  const lc_linearised *linearised;
  lc_symmetric H; /* with the secant's shared diagonal, but not its updates */
  lc_secant *secant;

  struct lc_part *part; /* of each block, and then of f */
  int longest;          /* of the rows that are learnt */
  lc_entries sum;
  int *all; /* 0 to n - 1 */
  double *work;
} lc_second_order;

lc_second_order *lc_second_order_new(const lc_linearised *linearised);

/* Takes in the base `at`, after the move s, or a NULL s if that says nothing of
 * the curvature there. */
void lc_second_order_learn(lc_second_order *self, const lc_iterate *at,
                           const double *u, const double *s, bool has_f);

/* Where each constraint that is learnt has few of the variables, learns them
 * afresh from that many random moves. Steps would take far more. */
void lc_second_order_probe(lc_second_order *self, lc_constraints *constraints,
                           const lc_iterate *at);

/* Whether every part follows from its formula. */
bool lc_second_order_is_exact(const lc_second_order *self);

/* Sets H at the base, for `weight` times f. */
void lc_second_order_sum(lc_second_order *self, double weight, const double *u);

#endif
