/* Searches for a way down from a Kuhn-Tucker point that is not a minimum. */
#ifndef LC_SADDLE_H
#define LC_SADDLE_H

#include "curvature/probe.h"

/* An orthonormal basis, in units of the scales, of the directions taken. */
typedef struct {
  int n, count, capacity;
  const double *scale;
  double *basis, *work;
} lc_explored;

lc_explored lc_explored_new(const lc_region *region);

/* Notes a step of the run: along it, descent has already been tried. */
void lc_explored_note(lc_explored *explored, const double *s);

/* Looks for negative curvature in unexplored directions and off constraints
 * with zero multipliers. True if it found a point `to` at which f is lower by
 * more than `least_fall`. Needs lc_probe_curvature() at about the same point.
 */
bool lc_leave_saddle(lc_probe *probe, lc_explored *explored,
                     const lc_iterate *at, const lc_kkt *kkt, double least_fall,
                     lc_iterate *to);

#endif
