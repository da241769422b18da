/* A guess at the typical size of each variable. It is only a hypothesis, which
 * solver/scales.h puts to the test. */
#ifndef LC_SCALING_H
#define LC_SCALING_H

#include "projection/region.h"

/* Reads the start, the bounds and the rows. Where the start is zero, or far
 * below its neighbours, a nonzero `fallback` gives the hint instead. The region
 * needs no scale yet. */
double *lc_guess_scale(const lc_region *region, const double *start,
                       const double *fallback);

/* The same from sizes that are all believed. Zero is an unknown size. */
double *lc_complete_scale(const lc_region *region, const double *size);

#endif
