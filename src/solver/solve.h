/* Minimises under linear constraints. */
#ifndef LC_SOLVE_H
#define LC_SOLVE_H

#include "solver/solver.h"

lc_result lc_solve(lc_solver *solver, const lc_host *host);

#endif
