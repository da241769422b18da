#include "solver/solver.h"

/* The dense metric repays its n^2 work if n is small, or the rows cost as
 * much. */
lc_projector_kind lc_choose_projection(double n, double m, double entries,
                                       lc_method method) {
  if (method == LC_BASIC) return LC_LEMKE;
  const bool full = n <= LC_MEDIUM_PROBLEM && entries >= n * n / 8;
  const bool suits =
      n <= LC_SMALL_PROBLEM || (full && lc_may_store_densely(m, n, entries));
  return method == LC_CONJUGATE || suits ? LC_ACTIVE_SET : LC_DUAL_NEWTON;
}

lc_solver *lc_solver_prepare(const lc_problem *problem,
                             const lc_settings *settings) {
  lc_solver *self = lc_allocate(1, sizeof *self);
  self->problem = *problem;
  self->settings = *settings;
  lc_presolve_prepare(&self->presolve, &self->problem);
  return self;
}
