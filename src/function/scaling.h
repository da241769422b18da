/* A first guess at the typical size of each variable. */
#ifndef LC_SCALING_H
#define LC_SCALING_H

#include "projection/region.h"

/* Reads the start, the bounds and the rows. Where the start is zero, a nonzero
 * `fallback` gives the hint instead. The region needs no scale yet. */
double *lc_guess_scale(const lc_region *region, const double *start,
                       const double *fallback);

#endif
