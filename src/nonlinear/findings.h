/* Fills in the result of a run with nonlinear constraints. */
#ifndef LC_FINDINGS_H
#define LC_FINDINGS_H

#include "nonlinear/outer.h"
#include "nonlinear/subproblem.h"

/* `last` is the subproblem that ended at the present point, or NULL. */
void lc_report_sequence(lc_sequence *self, const lc_subproblem *last,
                        lc_constraint_report *report);

#endif
