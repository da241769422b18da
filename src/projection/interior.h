/* The relative interior of a region, and the subspace in which it lies. */
#ifndef LC_INTERIOR_H
#define LC_INTERIOR_H

#include "projection/projector.h"

typedef struct {
  /* The region, with the inequalities and bounds found to have no slack
   * anywhere, such as opposed rows, turned into equalities. */
  lc_region hull;
  double *centre; /* n: strictly inside all the others */

  lc_region shrunk;
  /* For the m rows and then the n pairs of bounds: how far inside `shrunk`
   * should go, how far there is room to, and their weights in a conflict. */
  double *wanted, *room, *weight;
  double *work;
  lc_projector *projector;
} lc_interior;

/* `projector` is for the interior's own use. */
lc_interior *lc_interior_new(const lc_region *region, lc_projector *projector);

/* Finds a centre near the feasible point x, up to `depth` times `size` inside.
 * The first call also completes the hull. */
bool lc_interior_find(lc_interior *interior, const double *x,
                      const double *size, double depth);

#endif
