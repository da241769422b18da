/* A tiny start may be in tiny units, or may stand for zero. The response of f
 * tells which. */
#ifndef LC_TINY_H
#define LC_TINY_H

#include "solver/run.h"

/* True if it changed the scales. The model must then be renewed, and the walk
 * go to the best point. A start at which f has no value is taken for zero. */
bool lc_test_tiny_start(lc_run *run);

#endif
