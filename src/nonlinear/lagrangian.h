/* The verdict on a point that meets the constraints. For their tangents l, it
 * is the solver's own verdict on the Lagrangian
 *
 *   f + u'(e - l) + weight sum (violation_i / unit_i)^2 / 2,
 *
 * over the linear constraints and the tangents. There the last term is of
 * fourth order, so it leaves the test alone, and keeps a wide search near the
 * constraints. The verdict's finishing steps end once the tangents show any
 * error. */
#ifndef LC_LAGRANGIAN_H
#define LC_LAGRANGIAN_H

#include "nonlinear/sequence.h"

typedef struct {
  lc_result last;
  lc_rows tangents;  /* on which it was found */
  int last_at;       /* the iteration at which `last` ended, or -1 */
  int count, doubts; /* the second counts those in a row that did not stand */
  double least;      /* f at any of them */
  int futile;        /* those since then which pointed to a lower value */
} lc_verdicts;

/* Whether the last step promises so little that a verdict is due. */
bool lc_is_due_for_verdict(const lc_sequence *self);

/* Returns the run's status if the verdict holds for the problem itself, or else
 * LC_RUNNING. It moves to any better point that it finds. */
lc_status lc_judge_lagrangian(lc_sequence *self, lc_verdicts *verdicts);

#endif
