/* The record of a run's iterates, and the thesis's statistics for it. */
#ifndef LC_HISTORY_H
#define LC_HISTORY_H

#include "solver/run.h"

/* Writes the present iterate's row of the history. On the first visit it is
 * shown to the host: true if the host stops the run. */
bool lc_record_iterate(lc_run *run);

/* Completes the statistics at the end of the run. */
void lc_close_history(lc_run *run);

#endif
