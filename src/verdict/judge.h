/* A point under judgement, and what has been learnt about it. The verdict
 * measures and calls f, but takes no step and knows no rule. */
#ifndef LC_JUDGE_H
#define LC_JUDGE_H

#include "curvature/curvature.h"
#include "verdict/gradient_check.h"

/* The proof of what went wrong. */
typedef struct {
  lc_gradient_faults faults;
  /* n, or NULL: the size of each variable's terms, if rounding hides the
   * answer. */
  double *rounding;
} lc_evidence;

typedef struct {
  /* The caller sets these. It may move `at` between questions. */
  lc_model *model;
  lc_iterate *at;
  lc_iterate *lower;       /* receives a clearly lower point, if one is found */
  const lc_iterate *start; /* where the model was new */
  double first_f;          /* where the run began, before any fresh start */
  lc_kkt *kkt;             /* at `at`. Each measurement improves it. */
  double tol, fall_tol;    /* for moves, and for the fall still to come */

  /* What the last measurement of the curvature says at `at`. */
  lc_curvature curvature;
  lc_newton newton;
  int measurements;
  bool is_certified; /* by duality, so that nothing needs to be measured */

  /* While the point is close to its start: the fall that a start one extent
   * away in each variable would have had, by the flattest step so far.
   * Otherwise 0. */
  double head_start;

  lc_evidence evidence;
  double revisited_f; /* the best trial value that has been handed back */
  /* Above this, f is clearly beaten at a point that has no gradient. */
  double beaten_above;
  int suspicions, next_check; /* of the gradient */
  bool gradient_agreed;       /* some step changed f as it said */
  double *work, *multiplier;  /* n and m */
} lc_judge;

#endif
