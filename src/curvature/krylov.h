/* The fall still to come on a face that is too large to probe whole, in O(n)
 * memory. Conjugate gradients find the columns of T one at a time, for one
 * gradient each, and keep only the last. */
#ifndef LC_KRYLOV_H
#define LC_KRYLOV_H

#include "curvature/newton.h"
#include "curvature/products.h"

typedef struct {
  lc_products products;
  lc_projector *projector; /* in the metric diag(1 / weight) */
  lc_region narrow;
  double *weight;
  double *x, *g; /* the least point of the quadratic so far, and its slope */
  double *r, *z; /* the residual on the face, and weight times it */
  double *p, *doubtful;
  /* The least curvature met, as a share of the diagonal's: in this measurement,
   * and in any. */
  double least, least_ever;
  int probes; /* in all measurements */
  lc_newton newton;
} lc_krylov;

lc_krylov *lc_krylov_new(lc_model *model);

lc_newton lc_krylov_measure(lc_krylov *self, const lc_iterate *at,
                            const lc_request *request);

/* Uses the last measurement at the end of its Newton step. */
lc_newton lc_krylov_reuse(lc_krylov *self, const lc_iterate *at);

#endif
