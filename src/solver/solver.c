#include "solver/solver.h"

/* Below the first size the dense metric always repays its n^2 work. Below the
 * second it does if the rows alone cost as much. */
enum { ALWAYS_DENSE = 120, DENSE_IF_FULL = 1000 };

lc_projector_kind lc_choose_projection(double n, double m, double entries,
                                       lc_method method) {
  if (method == LC_BASIC) return LC_LEMKE;
  const bool full = n <= DENSE_IF_FULL && entries >= n * n / 8;
  const bool suits =
      n <= ALWAYS_DENSE || (full && lc_may_store_densely(m, n, entries));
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
