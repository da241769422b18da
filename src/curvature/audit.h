/* Compares a stated Hessian with the probes that verified the answer, at no
 * further call. Each result is a relative error, beyond the probes' noise. */
#ifndef LC_AUDIT_H
#define LC_AUDIT_H

#include "curvature/products.h"
#include "function/frame.h"

/* The worst entry of Q'H Q, for the nearly conjugate inner probes Q. */
double lc_frame_error_of(const lc_frame *frame, const lc_symmetric *H);

/* For the last product alone. */
double lc_products_error_of(const lc_products *products, const lc_symmetric *H);

#endif
