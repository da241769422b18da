/* Short trial steps from a point that seems optimal, along the face of the
 * constraints whose multipliers are clearly positive. They measure a curvature
 * that owes nothing to the direction rule's model. */
#ifndef LC_PROBE_H
#define LC_PROBE_H

#include "curvature/kkt.h"

typedef struct {
  lc_model *model;
  double start_f;    /* f where the run began */
  double *curvature; /* n: how fast each entry of the gradient changed */
  lc_region face;
  lc_iterate end;
  double *share;          /* n: the length of a probe, in sizes */
  double *length, *p, *y; /* n: the wanted step, the step, the change in g */
  double *work;
} lc_probe;

lc_probe *lc_probe_new(lc_model *model);

/* Sets `curvature` from a gradient or a few. Zero where nothing can move. */
void lc_probe_curvature(lc_probe *probe, const lc_iterate *at,
                        const lc_kkt *kkt);

/* Whether f is zero, as at an exact fit, to within a negligible move. It then
 * has no scale against which to judge a decrease. */
bool lc_probe_finds_zero(const lc_probe *probe, const lc_iterate *at);

/* Sets `face` and `length`. Returns the number of constraints that are within
 * reach of a probe but not part of the face. */
int lc_probe_find_face(lc_probe *probe, const lc_iterate *at,
                       const lc_kkt *kkt);

/* Bends the step t p onto the face, and puts its end in x. False if next to
 * nothing is left of it. */
bool lc_probe_step(lc_probe *probe, const lc_iterate *at, double t,
                   const double *p, double *x);

/* Replaces p by a step of the probe's length on the face, and sets end.x. */
bool lc_probe_aim(lc_probe *probe, const lc_iterate *at);

/* Sets y, after halving p if its end is on a singular boundary. */
bool lc_probe_fire(lc_probe *probe, const lc_iterate *at);

#endif
