/* The history of a run, and its result in the user's terms. */
#ifndef LC_REPORT_H
#define LC_REPORT_H

#include "driver/run.h"

/* A result with no point found yet. */
lc_result lc_result_new(const lc_problem *problem, const lc_settings *settings);

/* Writes the present iterate's row of the history. On the first visit it is
 * shown to the host: true if the host stops the run. */
bool lc_record_iterate(lc_run *run);

/* Fills in the point, its multipliers and the statistics. */
void lc_report_run(lc_run *run);

/* Fills in the slacks, the binding set and the residuals that depend on them.
 */
void lc_report_constraints(const lc_problem *problem, const double *size,
                           lc_result *result);

#endif
