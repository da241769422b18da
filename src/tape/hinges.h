/* Recognises a maximum that was written with a comparison, as the check loss is
 * in e (tau - (e < 0)). */
#ifndef LC_HINGES_H
#define LC_HINGES_H

#include "tape/tape.h"

/* constant + in_a a + in_b b. */
typedef struct {
  double constant, in_a, in_b;
} lc_line;

/* One line `before` the place a falls below the place b, and another `after`.
 * It is the greater of them if `kink` is positive, and else the lesser. */
typedef struct {
  int a, b;
  lc_line before, after;
  double kink;
} lc_hinge;

/* Whether a place is affine on each side of one comparison, in what that
 * compares, and has no jump between the two. */
bool lc_read_hinge(const lc_tape *tape, int place, lc_hinge *out);

#endif
