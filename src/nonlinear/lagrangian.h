/* The objective of Robinson's subproblem, for the linearisation l of the
 * excess:
 *
 *   f + u'(e - l) + weight sum (violation_i / unit_i)^2 / 2.
 *
 * Where l meets the constraints, the last term is of fourth order in the step.
 * So it leaves the test of a point alone, and keeps a long step near them. */
#ifndef LC_LAGRANGIAN_H
#define LC_LAGRANGIAN_H

#include "nonlinear/sequence.h"

typedef struct lc_lagrangian {
  lc_sequence *sequence;
  double weight;
  lc_iterate last;  /* x, and f or NaN, of the last value */
  lc_iterate known; /* a point with f and its gradient, or NaN for f */
  double *s, *pull; /* work space */
} lc_lagrangian;

lc_lagrangian *lc_lagrangian_new(lc_sequence *sequence);

/* It follows the sequence's multipliers and linearisation as they change. */
lc_evaluator lc_lagrangian_evaluator(lc_lagrangian *self);

/* The largest error of the linearisation at x that matters, in the constraints'
 * units. */
double lc_linearisation_error(lc_lagrangian *self, const double *x);

/* Keeps f and its gradient in `known`, if they were last found at x. */
void lc_lagrangian_remember(lc_lagrangian *self, const double *x);

#endif
