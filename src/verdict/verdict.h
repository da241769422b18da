/* What to do when the iteration stops making progress: verify the point, find a
 * way on, or say why there is none. */
#ifndef LC_VERDICT_H
#define LC_VERDICT_H

#include "curvature/curvature.h"
#include "steps/walk.h"
#include "verdict/gradient_check.h"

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

typedef struct {
  lc_status status; /* LC_RUNNING unless the run is over */
  bool moved;       /* walk->next holds a better point. Else the rule is new. */
} lc_verdict;

/* The proof of what went wrong. */
typedef struct {
  lc_gradient_faults faults;
  double *rounding; /* n, or NULL: the size of each variable's terms, if
                       rounding hides the answer */
} lc_evidence;

/* What the verdict has learnt about a walk. */
typedef struct lc_judge lc_judge;

/* The walk must be at its start. */
lc_judge *lc_judge_new(lc_walk *walk, double tol, double most_iterations);

/* Whether the rule expects little more progress, or is slow to make it. */
bool lc_is_settled(const lc_judge *self);

/* For a point that is settled, or at which the projection or search failed. */
lc_verdict lc_verify(lc_judge *self);

/* Takes in the step just made, which may itself end the run. */
lc_status lc_judge_step(lc_judge *self);

/* Tests every entry of the gradient. */
bool lc_gradient_fails_in_full(lc_judge *self, const lc_iterate *at);

lc_evidence lc_judge_evidence(const lc_judge *self);

/* A direction along which f may change by less than `slight` over an extent, or
 * NULL. It lasts until the judge is next used. */
double *lc_judge_flattest(lc_judge *self, double slight);

lc_hessian lc_judge_hessian(lc_judge *self);

/* The relative error of H against the last measurement of the curvature. */
double lc_judge_error_of(lc_judge *self, const lc_symmetric *H);

#endif
