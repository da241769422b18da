/* The fall still to come on a face that is too large to probe whole, in O(n)
 * memory. Conjugate gradients find the columns of T one at a time, for one
 * gradient each, and keep only the last. */
#ifndef LC_KRYLOV_H
#define LC_KRYLOV_H

#include "curvature/kkt.h"
#include "curvature/newton.h"

typedef struct lc_krylov lc_krylov;

lc_krylov *lc_krylov_new(lc_model *model);

/* Takes up to `most` probes, long enough for a fall of `expected`, until the
 * unseen part of the fall is below `tolerated`. */
lc_newton lc_krylov_newton(lc_krylov *self, const lc_iterate *at,
                           const lc_kkt *kkt, double expected, double tolerated,
                           double accepted, int steps);

/* The fall at the end of that Newton step. It offers no further one. */
lc_newton lc_krylov_reuse(lc_krylov *self, const lc_iterate *at);

#endif
