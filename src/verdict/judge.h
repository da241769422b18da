/* The verdict's own state, private to this folder. */
#ifndef LC_JUDGE_H
#define LC_JUDGE_H

#include "verdict/saddle.h"
#include "verdict/verdict.h"

struct lc_judge {
  lc_walk *walk;
  double tol;
  lc_evidence evidence;

  /* The last probe: where it was, and the residual ratio there, or Inf. */
  lc_probe *probe;
  double *probed_x, probed_f, probed_ratio;
  double *terms, *weight; /* n: work space of the stopping test */

  /* Progress. */
  int rescaled_at; /* the iteration of the last measured restart */
  int failures;    /* since f last fell by more than its noise */

  /* Cues for the second look. */
  lc_explored explored;
  double least_cosine; /* s'y over its terms, among steps that curved up */
  double least_bend;   /* s'y over |s|^2 in scales, among the same */
  double revisited_f;  /* the best trial value that the run has gone back to */

  /* Cues for checking the gradient. */
  int suspicions, next_check;
  bool gradient_vouched; /* some step changed f as the gradient said */
};

#endif
