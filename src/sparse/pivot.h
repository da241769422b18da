/* What both forms of the factor do with a pivot that rounding has spoilt. */
#ifndef LC_PIVOT_H
#define LC_PIVOT_H

#include "algebra/vector.h"

/* The pivot, unless it falls short of `least`, which has the sign that it
 * should. That counts as a repair. */
static inline double lc_sound_pivot(double pivot, double least, int *repairs) {
  if (least > 0 ? pivot >= least : pivot <= least) return pivot;
  ++*repairs;
  return copysign(lc_max(fabs(pivot), fabs(least)), least);
}

#endif
