/* The entry point for problems with nonlinear constraints. */
#ifndef LC_OUTER_H
#define LC_OUTER_H

#include "nonlinear/findings.h"

lc_result lc_solve_nonlinear(lc_solver *solver, const lc_host *host,
                             lc_constraint_report *report);

#endif
