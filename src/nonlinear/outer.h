/* The entry point for problems with nonlinear constraints. */
#ifndef LC_OUTER_H
#define LC_OUTER_H

#include "solver/solver.h"

/* The nonlinear constraints at the result, in the user's own signs. */
typedef struct {
  int m; /* 0 if the run never reached them */
  double *multiplier, *slack;
  bool *binding, *is_broken;
  lc_rows rows; /* their Jacobian, on whose tangents the result was verified */
  int faulty;   /* the one that the result's faults belong to, or -1 for gr */
} lc_constraint_report;

lc_result lc_solve_nonlinear(lc_solver *solver, const lc_host *host,
                             lc_constraint_report *report);

#endif
