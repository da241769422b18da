/* Projection by Goldfarb and Idnani's dual active-set method. It starts from
 * the last working set, touches only violated constraints, and treats bounds
 * directly. Its metric can be any positive definite matrix. */
#ifndef LC_ACTIVE_SET_H
#define LC_ACTIVE_SET_H

#include "algebra/factor.h"
#include "projection/projector.h"

lc_projector *lc_active_set_new(const lc_region *region,
                                lc_workspace *workspace);

/* Sets B = diag(1 / weight) + coupling, and keeps the working set. False, with
 * nothing changed, unless B is positive definite. */
bool lc_active_set_couple(lc_projector *projector, const double *weight,
                          const lc_rows *coupling);

/* The factor of the metric, for a caller that updates it. */
lc_factor *lc_active_set_factor(lc_projector *projector);

/* The w with z - x = J w for the last projection. */
const double *lc_active_set_step(const lc_projector *projector);

/* A working constraint, numbered as in lc_is_equality(). */
typedef struct {
  int id, sign; /* the sign is -1 for a lower bound */
  double multiplier;
} lc_member;

lc_member lc_active_set_member(const lc_projector *projector, int position);

/* Adds the equalities of `hull`, a part of the region, to the working set. */
void lc_active_set_hold(lc_projector *projector, const lc_region *region,
                        const lc_region *hull);

/* Takes a constraint out of the working set. Later ones move up. */
void lc_active_set_drop(lc_projector *projector, int position);

/* Copies the metric and the working set, which must have no conjugacy rows, to
 * a solver with room for as many rows. */
void lc_active_set_copy(lc_projector *from, lc_projector *to);

#endif
