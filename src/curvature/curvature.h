/* The curvature on which a verdict rests. It measures a small problem's face
 * whole (basis.h), and a large one's as far as the gradient reaches
 * (krylov.h). */
#ifndef LC_CURVATURE_H
#define LC_CURVATURE_H

#include "curvature/hessian.h"
#include "curvature/krylov.h"

typedef struct {
  lc_model *model;
  bool whole;
  lc_basis *basis; /* each is NULL until it is needed */
  lc_krylov *krylov;
} lc_curvature;

lc_curvature lc_curvature_new(lc_model *model);

/* Without gr, this renews at->g too. */
lc_newton lc_curvature_measure(lc_curvature *self, lc_iterate *at,
                               const lc_request *request);

/* The last measurement, used at a point within its range. */
lc_newton lc_curvature_reuse(lc_curvature *self, const lc_iterate *at);

/* From now on takes longer probes, or else measures whole faces. False if there
 * is no more that can be done. */
bool lc_curvature_widen(lc_curvature *self);

/* The measured metric, or NULL if only the model's Hessian diagonal is
 * known. */
lc_projector *lc_curvature_metric(const lc_curvature *self);

/* Sets d to the direction in which the last measurement has f rise least over
 * an extent, and returns that rise, or Inf if the direction is not known. */
double lc_curvature_flattest(const lc_curvature *self, const lc_iterate *at,
                             double *d);

lc_hessian lc_curvature_hessian(lc_curvature *self, lc_iterate *at);

/* The relative error of H against the last measurement, on its face. */
double lc_curvature_error_of(lc_curvature *self, const lc_symmetric *H);

#endif
