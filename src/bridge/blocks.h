/* Calls the R functions that evaluate blocks of nonlinear constraints. */
#ifndef LC_BLOCKS_H
#define LC_BLOCKS_H

#include "bridge/closures.h"

/* Adds them to an evaluator whose data are an lc_closures. */
void lc_blocks_attach(lc_evaluator *evaluator);

#endif
