/* Products H q at one point, from changes in the gradient, in O(n) memory. */
#ifndef LC_PRODUCTS_H
#define LC_PRODUCTS_H

#include "curvature/resolution.h"
#include "model/kkt.h"

typedef struct {
  lc_model *model;
  const lc_iterate *at;
  lc_resolution resolution;
  lc_region face; /* holds the constraints whose multipliers are clear */
  double *q, *y;  /* n: the last probe, and H q */
  int spent;      /* in gradients, counting those that a projection is worth */

  double scatter; /* the factor by which the diagonal may be out */
  lc_iterate end;
  double *rest, *work;
} lc_products;

lc_products lc_products_new(lc_model *model);

/* Moves to a point, which must outlive its use. Sets `face`, `resolution`, and
 * the model's Hessian diagonal from `draws` random probes. */
void lc_products_place(lc_products *self, const lc_iterate *at,
                       const lc_kkt *kkt, double expected, int draws);

/* Probes along p, from the multiple h on until f curves clearly. The slope is
 * r'q. The curvature is NaN on failure. */
lc_probe lc_products_probe(lc_products *self, const double *p, double h,
                           const double *r);

#endif
