/* What a measurement of the curvature is asked, and what it answers. */
#ifndef LC_NEWTON_H
#define LC_NEWTON_H

#include "model/kkt.h"

typedef struct {
  const lc_kkt *kkt;          /* the multipliers as the run has them */
  lc_projector *metric;       /* the run's dense metric, or NULL */
  bool is_measured;           /* it comes from an earlier measurement */
  double expected;            /* the fall that the probes should cover */
  double tolerated, accepted; /* the falls that pass, at once and at a pinch */
  int steps;                  /* taken by the run so far */
  bool stuck; /* f has hardly fallen since the last measurement */
} lc_request;

typedef enum {
  LC_WHOLE,   /* the probes spanned the face */
  LC_PARTIAL, /* they spanned what the gradient reaches */
  LC_LOCAL,   /* they were kept within a gap to a bound, too short for f to show
               */
  LC_ROUGH    /* differences had to cross such a gap */
} lc_coverage;

typedef struct {
  double *target;     /* n: where Newton's step ends, or NULL on failure */
  double *multiplier; /* m: the multipliers there */
  double slope;       /* g'(target - x), without the rounding of the rows */
  bool broke_down;    /* the failure was a projection's */

  double fall;    /* what f has still to lose, or Inf if that is unknown */
  double unseen;  /* the most that unresolved directions could add to it */
  double leaning; /* what f owes to the rounding of rows, and would give back */
  double range;   /* the curvature of the probes */
  lc_coverage coverage;
  bool is_confirmed; /* random probes bore out an earlier measurement */
  /* The variables cancel so closely that a flat direction may be only one that
   * rounding has wiped out. */
  bool may_be_erased;

  /* A direction along which f may fall although it has no slope, or NULL, and
   * the face in which it lies. */
  const double *doubtful;
  const lc_region *face;
} lc_newton;

#endif
