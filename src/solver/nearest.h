/* Projection on its own. */
#ifndef LC_NEAREST_H
#define LC_NEAREST_H

#include "solver/solver.h"

/* The feasible point nearest to the problem's start. */
lc_result lc_nearest_point(lc_solver *solver, lc_watch *watch);

#endif
