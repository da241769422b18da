/* The result of a run, in the user's terms. */
#ifndef LC_REPORT_H
#define LC_REPORT_H

#include "solver/run.h"

/* A result with no point found yet. */
lc_result lc_result_new(const lc_problem *problem, const lc_settings *settings);

/* Fills in the point, its multipliers and the statistics. */
void lc_report_run(lc_run *run);

/* Completes the result, whether or not the run could be opened. */
void lc_close_run(const lc_run *run);

/* Fills in the slacks, the binding set and the residuals that need them. */
void lc_report_constraints(const lc_problem *problem, const double *size,
                           lc_result *result);

#endif
