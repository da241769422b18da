/* Projection in any sparse metric, for large or sparse rows. It starts from the
 * multipliers that it finds in the projector. */
#ifndef LC_SPARSE_H
#define LC_SPARSE_H

#include "projection/projector.h"
#include "projection/task.h"

lc_projector *lc_sparse_new(const lc_region *region, lc_workspace *workspace);

/* Adds to the diagonal metric the couplings of a system over the same rows. The
 * sum must be positive definite. NULL takes them away. */
void lc_sparse_couple(lc_projector *projector, lc_saddle *coupled);

/* For the face of the last projection: the weights, with zeros at its
 * bounds. */
const double *lc_sparse_free_weights(const lc_projector *projector);

/* For programme.h: the system that it solves, whose factor may be replaced. */
lc_saddle *lc_sparse_claim(lc_projector *projector);

/* And takes an estimate, made feasible, for its answer to a task. Later
 * projections walk from that face. False on failure. */
bool lc_sparse_adopt(lc_projector *projector, const lc_task *task,
                     lc_estimate estimate);

#endif
