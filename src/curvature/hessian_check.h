/* Compares a stated Hessian with the probes that verified the answer, at no
 * further call. Each result is a relative error, beyond the probes' noise. */
#ifndef LC_HESSIAN_CHECK_H
#define LC_HESSIAN_CHECK_H

#include "curvature/frame.h"
#include "curvature/products.h"

/* The worst entry of Q'H Q, for the nearly conjugate inner probes Q. */
double lc_frame_error_of(const lc_frame *frame, const lc_symmetric *H);

/* For the last product alone. */
double lc_products_error_of(const lc_products *products, const lc_symmetric *H);

/* Against an exact Hessian, along one random direction. */
double lc_matrix_error_of(const lc_symmetric *exact, const lc_symmetric *H);

#endif
