/* How a run can end. */
#ifndef LC_STATUS_H
#define LC_STATUS_H

#include <stdbool.h>

typedef enum {
  LC_OPTIMAL,
  LC_ITERATION_LIMIT,
  LC_CALL_LIMIT,
  LC_TIME_LIMIT,
  LC_STALLED,
  LC_NOISY,
  LC_ON_KINK, /* and no way down could be found across it */
  LC_NEAR_KINK,
  LC_LOST_IN_ROUNDING,
  LC_AT_POLE, /* f falls without limit towards a constraint */
  LC_PROJECTION_FAILED,
  LC_STOPPED,
  LC_INFEASIBLE,
  LC_UNMET, /* nonlinear constraints, at a local minimum of their violation */
  LC_UNBOUNDED,
  LC_BAD_GRADIENT,
  LC_UNDEFINED_START,
  LC_DIVERGING, /* f is unbounded, or else the scales are too small */
  LC_RUNNING
} lc_status;

static inline bool lc_is_a_limit(lc_status status) {
  return status == LC_CALL_LIMIT || status == LC_TIME_LIMIT;
}

#endif
