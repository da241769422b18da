/* The Hessian for the user: the same probes, measured to more digits. */
#ifndef LC_HESSIAN_H
#define LC_HESSIAN_H

#include "curvature/basis.h"

typedef struct {
  double *H; /* n by n, and zero across the equalities. NaN if unknown. */
  /* Nearly conjugate feasible directions Q, n by count, and Q'H Q. They are
   * scaled so that its errors are small beside 1, however ill-conditioned H
   * is. */
  int count;
  double *directions, *coupling;
  const double *extent; /* n: beside which an entry of Q may be only rounding */
} lc_hessian;

/* Makes it the Hessian of `factor` times f. */
static inline void lc_hessian_scale(lc_hessian *self, int n, double factor) {
  lc_scale(n * n, factor, self->H);
  lc_scale(n * self->count, 1 / sqrt(fabs(factor)), self->directions);
}

lc_hessian lc_measure_hessian(lc_basis *basis, lc_iterate *at);

/* The same from the formula of f, with no probes. All NULL if there is none, or
 * H is not so clearly definite that its inverse keeps half its digits. */
lc_hessian lc_exact_hessian(lc_model *model, const lc_iterate *at);

#endif
