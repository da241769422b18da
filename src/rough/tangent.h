/* The tangent plane of f at a random point close to a given one. That point is
 * almost surely off every kink, so gr and differences both hold there. */
#ifndef LC_TANGENT_H
#define LC_TANGENT_H

#include "model/gradient.h"

typedef struct {
  lc_model *model;
  lc_differencer *differencer;
  lc_iterate at; /* where it touches */
  double *d;
} lc_tangent;

lc_tangent lc_tangent_new(lc_model *model, const lc_iterate *near);

/* Sets `at`, within about `radius` extents of `near`. False if f is
 * undefined. */
bool lc_tangent_find(lc_tangent *self, const lc_iterate *near, double radius);

#endif
