/* The thesis's projection. P projects onto the null space of the equalities and
 * the conjugacy rows, and the inequalities and bounds C z <= h give the
 * complementarity problem with matrix C P C' that Lemke's method solves.
 *
 * The equalities are those of the region that it is made for. It proves nothing
 * when it fails, and its point is only as exact as its tableau. */
#ifndef LC_LEMKE_H
#define LC_LEMKE_H

#include "projection/projector.h"

lc_projector *lc_lemke_new(const lc_region *region, lc_workspace *workspace);

#endif
