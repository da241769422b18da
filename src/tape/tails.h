/* The tails of the gamma and beta distributions, whose derivatives in the
 * shapes have no closed form, and their inverses. */
#ifndef LC_TAILS_H
#define LC_TAILS_H

#include "tape/partials.h"

typedef enum {
  LC_GAMMA_BELOW,
  LC_GAMMA_ABOVE,
  LC_BETA_BELOW,
  LC_BETA_ABOVE
} lc_tail;

/* The log of the probability beyond x, for shapes p and q, or a derivative of
 * it. The gamma has unit scale, and ignores q. */
double lc_log_tail(lc_tail tail, lc_derivative which, double x, double p,
                   double q);

/* The x at which that is `level`, or a derivative, which needs that x. */
double lc_quantile(lc_tail tail, lc_derivative which, double level, double p,
                   double q, double x);

#endif
