/* Which rule makes the steps. A large problem starts with the cheapest metric,
 * and buys a better one when its progress and its work so far call for it. The
 * work is counted, never timed, so that runs repeat exactly. */
#ifndef LC_CHOICE_H
#define LC_CHOICE_H

#include "solver/run.h"

/* Sets the walk's first rule. */
void lc_choose_rule(lc_run *run);

/* Replaces the rule, if the steps so far show that another will do better. */
void lc_review_rule(lc_run *run);

/* After a step: takes up the exact Hessian if the run has proved costly. */
void lc_review_cost(lc_run *run);

/* Before there is a start, and with the walk at any point within the bounds:
 * whether f is a quadratic whose Newton's rule can be afforded. If so, the run
 * has that. */
bool lc_choose_programme(lc_run *run);

#endif
