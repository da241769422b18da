/* The verdict's own state, private to this folder. */
#ifndef LC_JUDGE_H
#define LC_JUDGE_H

#include "verdict/verdict.h"

struct lc_judge {
  lc_walk *walk;
  double tol, most_iterations;
  double measure_below; /* the rule gives way when it expects this share of the
                           scale */
  lc_evidence evidence;
  double *work; /* n */

  /* The last measurement of the curvature: what it says now, where it was made,
   * and the fall that Newton's steps have been promised since. */
  lc_curvature curvature;
  lc_newton newton;
  double measured_f, promised;
  int measured_at, measurements;
  bool following; /* the last step was Newton's, and stayed within range */
  int failures;   /* measurements since f last fell by more than is tolerated */
  double revisited_f; /* the best trial value that the run has gone back to */

  /* For checking the gradient. */
  int suspicions, next_check;
  bool gradient_agreed; /* some step changed f as the gradient said */
};

#endif
