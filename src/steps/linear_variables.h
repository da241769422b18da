/* Weights for the variables on which f is linear. No step shows a curvature for
 * them, so they get ever longer steps while those pass. */
#ifndef LC_LINEAR_VARIABLES_H
#define LC_LINEAR_VARIABLES_H

#include "steps/rule.h"

typedef struct {
  int n;
  bool *is_curved; /* the variable's slope has changed at some step */
  /* The extents that a typical slope moves the others, or 0 until one of them
   * has moved. */
  double stretch;
  double *plain; /* the weights from before then */
} lc_linear;

lc_linear lc_linear_new(int n);

/* Takes in a step, and sets their entries of the metric gamma diag(weight). */
void lc_stretch_linear(lc_linear *self, const lc_move *move, double gamma,
                       double *weight);

#endif
