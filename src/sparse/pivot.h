/* What both forms of the factor do with a pivot that rounding has spoilt. */
#ifndef LC_PIVOT_H
#define LC_PIVOT_H

#include "algebra/vector.h"

typedef struct {
  bool has_any_signs;     /* the matrix need not be quasi-definite */
  int repairs, negatives; /* in the last factorisation */
} lc_pivots;

/* The pivot, unless it falls short of `least`, which has the sign that it
 * should. That counts as a repair. */
static inline double lc_sound_pivot(double pivot, double least,
                                    lc_pivots *tally) {
  const bool is_sound = tally->has_any_signs ? fabs(pivot) >= fabs(least)
                        : least > 0          ? pivot >= least
                                             : pivot <= least;
  if (!is_sound) {
    tally->repairs++;
    pivot = copysign(lc_max(fabs(pivot), fabs(least)), least);
  }
  tally->negatives += pivot < 0;
  return pivot;
}

#endif
