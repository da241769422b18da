/* Where the steps fail far from the constraints, the solver lessens the
 * violations, with no regard to f. */
#ifndef LC_RESTORATION_H
#define LC_RESTORATION_H

#include "nonlinear/sequence.h"

typedef struct {
  int count;
  bool has_retried; /* from the start itself */
} lc_restoration;

/* LC_RUNNING if the steps can go on from a new point. */
lc_status lc_restore(lc_sequence *self, lc_restoration *state);

#endif
