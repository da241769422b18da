/* Starts that are near the answer: by chance, or with the hints of an earlier
 * solve. */
#ifndef LC_WARM_H
#define LC_WARM_H

#include "solver/run.h"

/* Takes in a step, and sets the judge's head start. */
void lc_note_head_start(lc_run *run);

/* The entries of a good start are values, and may say nothing about units.
 * After a first step that shows both, this restarts the rule in the scales that
 * a start of zeros has, and returns true. */
bool lc_evens_metric(lc_run *run);

/* Sets run->hinted. If the start is not feasible and that metric predicts the
 * answer, puts the prediction in the result's x, and returns true. */
bool lc_enter_by_hints(lc_run *run);

/* Whether hints shaped the steps. A failure is believed only without them. */
static inline bool lc_is_hinted(const lc_run *run) {
  return run->presolve->problem->hints.weight != NULL &&
         run->fresh_starts == 0 && run->is_pinned == NULL;
}

/* Gives the walk's direction the hinted multipliers, if there are any. */
void lc_seed_multipliers(lc_run *run);

/* Gives the run's first rule the hinted metric and multipliers. */
void lc_seed_rule(lc_run *run);

/* Sets the result's hints, at a verified answer. */
void lc_leave_hints(lc_run *run);

#endif
