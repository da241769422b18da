/* The evaluator that takes its derivatives from tapes, for whichever of the
 * user's functions bring none and can be recorded. */
#ifndef LC_TAPED_H
#define LC_TAPED_H

#include "bridge/pack.h"
#include "bridge/replay.h"
#include "tape/second.h"

typedef struct {
  lc_closures closures; /* first, since the two share the evaluator's data */
  lc_evaluator plain;   /* which calls the functions themselves */
  const lc_problem *problem;
  lc_replay fn, *block;
  lc_constraint_layout layout;
  bool has_sought_kinks;
  lc_second second;
  lc_buffer terms;
  bool is_abandoned; /* which cancels the run */
} lc_taped;

/* Puts the tapes ahead of the closures that `host` already calls. `recording`
 * is that of fn, or NULL. */
void lc_taped_attach(lc_taped *self, SEXP recording, const lc_problem *problem,
                     lc_host *host);

/* Compares every tape with its function at the answer. */
lc_provenance lc_taped_confirm(lc_taped *self, const lc_result *result);

#endif
