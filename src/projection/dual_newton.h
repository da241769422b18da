/* Projection in a diagonal metric by Newton's method on the dual, for large or
 * sparse rows. With z(u) = clip(x - W (g + A'u)), the dual is piecewise
 * quadratic in the row multipliers u alone. It starts from the multipliers that
 * it finds in the projector. */
#ifndef LC_DUAL_NEWTON_H
#define LC_DUAL_NEWTON_H

#include "projection/projector.h"

lc_projector *lc_dual_newton_new(const lc_region *region,
                                 const lc_cholesky *cholesky);

/* For the face of the last projection: W, with zeros at its bounds. */
const double *lc_dual_newton_free_weights(const lc_projector *projector);

#endif
