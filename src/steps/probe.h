/* The second look: short trial steps from a point that seems optimal, along the
 * face of the constraints whose multipliers are clearly positive. They measure
 * the curvature, which owes nothing to the direction rule's model, and they
 * search for a way down from a saddle. */
#ifndef LC_PROBE_H
#define LC_PROBE_H

#include "steps/kkt.h"

typedef struct {
  lc_model *model;
  double *curvature; /* n: how fast each entry of the gradient changed */
  lc_region face;
  lc_iterate end;
  double *length, *p, *y; /* n: the wanted step, the step, the change in g */

  /* An orthonormal basis, in units of the scales, of the directions taken. */
  double *explored, *work;
  int explored_count, explored_capacity;
} lc_probe;

lc_probe *lc_probe_new(lc_model *model);

/* Notes a step of the run: along it, descent has already been tried. */
void lc_probe_note_step(lc_probe *probe, const double *s);

/* Sets `curvature`, for one gradient. It is zero where nothing can move. */
void lc_probe_curvature(lc_probe *probe, const lc_iterate *at,
                        const lc_kkt *kkt);

/* Looks for negative curvature in unexplored directions and off constraints
 * with zero multipliers. True if it found a point `to` at which f is lower by
 * more than `least_fall`. Needs lc_probe_curvature() at about the same point. */
bool lc_probe_escape(lc_probe *probe, const lc_iterate *at, const lc_kkt *kkt,
                     double least_fall, lc_iterate *to);

#endif
