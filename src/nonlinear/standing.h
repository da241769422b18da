/* Whether the solver's verdict on Robinson's subproblem holds for the problem
 * itself. This can withdraw "optimal", but never grants it. */
#ifndef LC_STANDING_H
#define LC_STANDING_H

#include "nonlinear/sequence.h"

/* False for multipliers so large that their terms would hide the slope of f.
 * They come from normals that nearly cancel, or from a stale metric. */
bool lc_multipliers_are_moderate(const lc_sequence *self, const double *u);

/* Whether the best point that has met the constraints has the verified value.
 * Along a flat valley the subproblem's own answer drifts off the
 * constraints. */
bool lc_best_is_as_good(const lc_sequence *self, const lc_result *found,
                        int tries);

/* The walk must be at the subproblem's answer with a new direction, and `u` as
 * the subproblem had it. The direction takes any verified multipliers. `tries`
 * counts the subproblems just before whose verdicts did not stand. */
bool lc_verdict_stands(lc_sequence *self, const lc_result *found, int tries);

#endif
