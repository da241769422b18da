/* Fills in the result of a run with nonlinear constraints. */
#ifndef LC_NONLINEAR_REPORT_H
#define LC_NONLINEAR_REPORT_H

#include "nonlinear/solve.h"
#include "nonlinear/subproblem.h"

/* `last` is the subproblem that ended at the present point, or NULL. */
void lc_report_sequence(lc_sequence *self, const lc_subproblem *last,
                        lc_curve_report *report);

#endif
