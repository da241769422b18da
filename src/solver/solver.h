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
  /* NULL unless it was prepared for several solves: what it keeps between
   * them. */
  struct lc_memory *memory;
  lc_ordering *ordering;
} lc_solver;

/* The problem's rows and senses must outlive the solver. */
lc_solver *lc_solver_prepare(const lc_problem *problem,
                             const lc_settings *settings);

/* Makes room for what one solve can hand on to the next. */
void lc_solver_reserve(lc_solver *self);

/* Takes a problem's limits, start, scales and hints, which must outlive the
 * solve. Its rows are not read. With `goes_on`, the hints are instead those of
 * the last verified solve, if there was one. */
void lc_solver_update(lc_solver *self, const lc_problem *problem,
                      const lc_settings *settings, bool goes_on);

/* Sets the region for a solve, and forgets any factor that it no longer fits.
 * False as for lc_presolve_limits(). */
bool lc_solver_open(lc_solver *self, lc_by_constraint *certificate);

/* Keeps the hints of a solve's result, if there is room for them. */
void lc_solver_remember(lc_solver *self, const lc_result *result);

/* The projection that suits n variables, and m rows with this many entries. */
lc_projector_kind lc_choose_projection(double n, double m, double entries,
                                       lc_method method);

#endif
