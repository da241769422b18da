/* Estimates the multipliers of a projection by Mehrotra's interior-point
 * method.
 *
 * Newton's method on the dual crawls when thousands of constraints must change
 * side, as from a cold start on a nearly linear problem. This takes a few dozen
 * factorisations whatever the start, and leaves Newton a step or two to finish
 * exactly. */
#ifndef LC_BARRIER_H
#define LC_BARRIER_H

#include "algebra/normal.h"
#include "projection/region.h"

typedef struct lc_barrier lc_barrier;

/* It overwrites the factor in `normal`. */
lc_barrier *lc_barrier_new(const lc_region *region, lc_normal *normal);

/* Sets u for the projection of x - W g, where g may be NULL. True if u is
 * instead a proof that the region is empty. */
bool lc_barrier_run(lc_barrier *barrier, const lc_region *region,
                    const double *weight, const double *x, const double *g,
                    double *u);

#endif
