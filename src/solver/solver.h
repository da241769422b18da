/* The entry points for linear constraints. */
#ifndef LC_SOLVER_H
#define LC_SOLVER_H

#include "solver/problem.h"

lc_result lc_solve(const lc_problem *problem, const lc_settings *settings,
                   const lc_host *host);

/* The feasible point nearest to the problem's start. */
lc_result lc_nearest_point(const lc_problem *problem,
                           const lc_settings *settings, lc_watch *watch);

/* The solver that suits n variables, and m rows with this many entries. */
lc_projector_kind lc_choose_projection(double n, double m, double entries,
                                       lc_method method);

#endif
