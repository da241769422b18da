/* The gradient: the user's if there is one, else by feasible differences. These
 * follow the axes until the curvature has been measured, and then its frame. */
#ifndef LC_DIFFERENCES_H
#define LC_DIFFERENCES_H

#include "model/stencil.h"

typedef struct lc_differences {
  lc_stencil *stencil;
  double *step; /* n: the second-order step that suits each direction */
  bool precise; /* second order from now on */
  int age;      /* first-order gradients since the steps were chosen */

  /* Directions are taken in batches, so that a cluster can share the calls. */
  int batch, *queue;
  lc_plan *plans;
  double *points, *values, *p;
  double *tilt; /* n: the multiple of the inward slope within each quotient */
} lc_differences;

/* Sets at->g, given x, f and the sizes. False if it is not finite. */
bool lc_gradient(lc_model *model, lc_iterate *at);

/* The same, but at->g is left as it was on failure. */
bool lc_renew_gradient(lc_model *model, lc_iterate *at);

/* Sets all of `at` from its x. The user's gradient needs neither f nor the
 * sizes, which are then left alone unless `with_value`. */
bool lc_evaluate(lc_model *model, lc_iterate *at, bool with_value);

/* Sets to->f from to->x. True, with the rest of `to` set, if it is below
 * `ceiling`. `near` is a point close by. */
bool lc_evaluate_if_below(lc_model *model, const lc_iterate *near,
                          double ceiling, lc_iterate *to);

#endif
