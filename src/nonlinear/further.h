/* Where the steps end short of the constraints, at a local minimum of their
 * violation or on a plateau of it, the run goes on from somewhere else. */
#ifndef LC_FURTHER_H
#define LC_FURTHER_H

#include "nonlinear/sequence.h"

typedef struct {
  int returns;  /* to a point that met the constraints */
  double least; /* f there, at the last of them */
  int restarts; /* at random */
} lc_further;

/* Steps along a kink in a constraint may never quite meet it. From such a point
 * this goes toward the best one, only as far as it must. False if it stays. */
bool lc_retreat(lc_sequence *self);

/* LC_RUNNING if it has moved. LC_UNMET only if every try has failed, and well
 * short of the constraints. */
lc_status lc_look_further(lc_sequence *self, lc_further *state);

#endif
