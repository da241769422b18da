/* A model of f from below, as the highest of some tangent planes:
 *
 *   f(z) - f(x) >= t = max_k  g_k'(z - x) - gap_k.
 *
 * Its least point near x is a projection in the n + 1 variables (z, t). */
#ifndef LC_CUTTING_PLANES_H
#define LC_CUTTING_PLANES_H

#include "model/model.h"

typedef struct {
  const lc_region *inner;
  int n, capacity, count, next;
  lc_rows rows; /* those of the region, and then (g_k, -1) */
  lc_region region;
  lc_projector *projector;
  double *touch,
      *value;           /* n by capacity, and capacity: where each plane is f */
  double *point, *pull; /* n + 1 */
  double slope;         /* a typical change in f over the units */
} lc_planes;

lc_planes *lc_planes_new(lc_model *model);

/* Drops every plane. Moves are from now on measured in these units. */
void lc_planes_reset(lc_planes *self, const double *unit, double slope);

/* In the place of the oldest that is not in use, once there is no room. */
void lc_planes_add(lc_planes *self, const lc_iterate *tangent);

/* How far the plane of a tangent is from f at x. */
double lc_plane_gap(int n, const lc_iterate *tangent, const lc_iterate *at);

/* Sets z to minimise t + slope |z - x|^2 / (2 reach), so that a single plane
 * moves it by about `reach` units. Returns the fall -t, or NaN. */
double lc_planes_minimise(lc_planes *self, const lc_iterate *at, double reach,
                          double *z);

#endif
