/* A solver that outlives one solve. It is prepared for some rows, updated with
 * new limits or a new start, and solved by lc_solve() or lc_solve_nonlinear().
 *
 * Preparing takes all the memory that the solver keeps. So a caller may hand
 * back what each solve took, and R frees the rest however the call ends. */
#ifndef LC_SOLVER_H
#define LC_SOLVER_H

#include "solver/presolve.h"

typedef struct {
  lc_problem problem;
  lc_settings settings;
  lc_presolve presolve;
} lc_solver;

/* The problem's rows and senses must outlive the solver. */
lc_solver *lc_solver_prepare(const lc_problem *problem,
                             const lc_settings *settings);

/* The projection that suits n variables, and m rows with this many entries. */
lc_projector_kind lc_choose_projection(double n, double m, double entries,
                                       lc_method method);

#endif
