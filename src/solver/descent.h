/* The iteration, for an f that is taken to be smooth. */
#ifndef LC_DESCENT_H
#define LC_DESCENT_H

#include "solver/run.h"

/* Goes on from the walk's point until there is a verdict. */
lc_status lc_descend(lc_run *run);

#endif
