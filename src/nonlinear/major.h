/* Near the constraints, the solver solves Robinson's subproblem in full. */
#ifndef LC_MAJOR_H
#define LC_MAJOR_H

#include "nonlinear/subproblem.h"

typedef struct {
  lc_subproblem last;
  int last_at; /* the iteration at which `last` ended, or -1 */
  int count, doubts;
  bool was_hidden; /* rounding has hidden a subproblem's answer */
} lc_major;

/* Moves to the subproblem's answer. Returns the run's status if that verdict
 * stands, or else LC_RUNNING. */
lc_status lc_major_iteration(lc_sequence *self, lc_major *state,
                             bool is_settled);

#endif
