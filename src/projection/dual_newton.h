/* Projection in a diagonal metric by Newton's method on the dual. With z(u) =
 * clip(v - W A'u), the dual is piecewise quadratic in the row multipliers u
 * alone. It ends on an exactly feasible point, and so also finishes the
 * estimates of the other steps. */
#ifndef LC_DUAL_NEWTON_H
#define LC_DUAL_NEWTON_H

#include "projection/projector.h"
#include "projection/task.h"

typedef struct lc_dual_newton lc_dual_newton;

/* It keeps the point, multipliers and pivots of `out` up to date. */
lc_dual_newton *lc_dual_newton_new(const lc_region *region,
                                   lc_workspace *workspace, lc_projector *out);

/* Goes on from v and the multipliers, in the diagonal of the task's metric,
 * until `patience` full steps' worth have been wasted. */
lc_outcome lc_dual_newton_run(lc_dual_newton *dual, const lc_task *task,
                              double *v, double patience);

/* After a run: takes v as it now stands, if no row is missed by more than a
 * dependent row may be. */
bool lc_dual_newton_excuses(lc_dual_newton *dual);

/* Adds to the multipliers, and puts their rows in the face. */
void lc_dual_newton_add_multipliers(lc_dual_newton *dual, const double *u);

/* For the face on which it ended: W, with zeros at its bounds. */
const double *lc_dual_newton_weights(const lc_dual_newton *dual);

/* As lc_projector's along_face() and keep_to_face(), in that diagonal. */
bool lc_dual_newton_along_face(lc_dual_newton *dual, const double *q,
                               double *out);
bool lc_dual_newton_keep_to_face(lc_dual_newton *dual, double *t);

#endif
