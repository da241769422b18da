/* The verdict on a convex quadratic, which needs no probes. For multipliers u
 * and r = g + A'u, every feasible z has
 *
 *   f(z) >= f(x) - u'slack + r'(z - x). */
#ifndef LC_CERTIFICATE_H
#define LC_CERTIFICATE_H

#include "verdict/judge.h"

/* Its Hessian, and its gradient g at x. */
typedef struct {
  const lc_symmetric *H;
  const double *x, *g;
} lc_quadratic;

/* Sets and returns is_certified. A point that is not may still be the least. */
bool lc_certify(lc_judge *self, lc_quadratic f, const double *multiplier);

#endif
