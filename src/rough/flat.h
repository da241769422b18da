/* Finds the variables to which f does not respond. Going outward from the
 * point, f then either never changes, or first changes by a jump. */
#ifndef LC_FLAT_H
#define LC_FLAT_H

#include "model/model.h"

typedef struct {
  bool *is_flat; /* n, or NULL if there are none */
  int count;
  bool has_jumps;
  bool is_joint; /* f responds to each of them, but not to a combination */
} lc_flat;

/* With gr, this calls fn only for variables that have no slope or curvature. If
 * none is flat it tries the direction `flattest`, which may be NULL. */
lc_flat lc_find_flat(lc_model *model, const lc_iterate *at, double *flattest);

/* The region with every other variable fixed at x. */
lc_region lc_flat_region(const lc_region *region, const bool *is_flat,
                         const double *x);

#endif
