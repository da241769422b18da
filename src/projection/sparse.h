/* Projection in any sparse metric, for large or sparse rows. It starts from the
 * multipliers that it finds in the projector. */
#ifndef LC_SPARSE_H
#define LC_SPARSE_H

#include "projection/projector.h"

lc_projector *lc_sparse_new(const lc_region *region, lc_workspace *workspace);

/* Adds to the diagonal metric the couplings of a system over the same rows. The
 * sum must be positive definite. NULL takes them away. */
void lc_sparse_couple(lc_projector *projector, lc_saddle *coupled);

/* For the face of the last projection: the weights, with zeros at its
 * bounds. */
const double *lc_sparse_free_weights(const lc_projector *projector);

/* As a projection, but for a quadratic with the convex Hessian H, whose
 * couplings the solver has. It needs no metric, and leaves one of its own. */
lc_outcome lc_sparse_minimise(lc_projector *projector, const lc_region *region,
                              const double *x, const double *g,
                              const lc_symmetric *H);

#endif
