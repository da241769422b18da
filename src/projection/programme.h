/* Minimises a convex quadratic over a region, where some of its variables are
 * linear. A projection would need a metric for those, which would hold them
 * back. So the barrier solves the programme as it is, and steps from face to
 * face then land on its answer, in a metric that is centred there. */
#ifndef LC_PROGRAMME_H
#define LC_PROGRAMME_H

#include "projection/projector.h"

/* g is the gradient at x. `projector` is a sparse one with the couplings of H,
 * and receives the answer. False if none was found. */
bool lc_solve_programme(lc_projector *projector, const lc_region *region,
                        const double *x, const double *g,
                        const lc_symmetric *H);

#endif
