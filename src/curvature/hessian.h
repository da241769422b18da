/* The Hessian, by differences of the gradient at feasible points. */
#ifndef LC_HESSIAN_H
#define LC_HESSIAN_H

#include "curvature/probe.h"

/* Fills the n by n matrix H. Curvature across the equalities cannot be seen and
 * is set to zero. Entries that could not be measured are NaN. */
void lc_hessian(const lc_probe *probe, const lc_iterate *at, double *H);

#endif
