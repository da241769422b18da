/* What a measurement of the curvature says about a point. */
#ifndef LC_NEWTON_H
#define LC_NEWTON_H

#include "function/model.h"

typedef struct {
  double *target;     /* n: where Newton's step ends, or NULL if unknown */
  double *multiplier; /* m: the multipliers there */
  double slope;       /* g'(target - x) */

  double fall;   /* what f has still to lose: Inf if it could not be measured */
  double unseen; /* the most that directions which were not probed could add */
  double range;  /* the probes went as far as a fall of this size would */
  double leaning; /* what f owes to the rounding of rows, and would give back */
  bool broke_down; /* a projection failed */
  double least;
  int probes;
  bool partial; /* not every direction was probed */
  bool rough; /* differences had to span a gap to a bound, within which f may change its character */
  bool local; /* that is too short for f itself to show anything */

  /* A direction along which f may fall although its slope is zero, or NULL, and
   * the face in which it lies. */
  const double *doubtful;
  const lc_region *face;
} lc_newton;

/* What closing the slack of the constraints that bind at the projector's point
 * would gain from x: the sum of multiplier times slack, beyond rounding. Sets
 * `residual` to g + A'u. */
double lc_slack_gain(const lc_region *region, const lc_projector *projector,
                     const double *x, const double *g, double *residual);

/* u'A d, times `sign`, or 0 if that is negative. Between two points on the same rows it is what f gains by leaning on their rounding. */
double lc_leaning(const lc_region *region, const double *multiplier, const double *d, double sign);

#endif
