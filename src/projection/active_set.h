/* Projection by Goldfarb and Idnani's dual active-set method. It starts from
 * the last working set, touches only violated constraints, and treats bounds
 * directly. Its metric can be any positive definite matrix. */
#ifndef LC_ACTIVE_SET_H
#define LC_ACTIVE_SET_H

#include "algebra/factor.h"
#include "projection/projector.h"

lc_projector *lc_active_set_new(const lc_region *region);

/* The factor of the metric, for a caller that updates it. */
lc_factor *lc_active_set_factor(lc_projector *projector);

/* The w with z - x = J w for the last projection. */
const double *lc_active_set_step(const lc_projector *projector);

#endif
