/* What to do when the iteration stops making progress: verify the point, find a
 * way on, or say why there is none. */
#ifndef LC_VERDICT_H
#define LC_VERDICT_H

#include "directions/walk.h"
#include "verdict/gradient_check.h"

typedef enum {
  LC_OPTIMAL,
  LC_ITERATION_LIMIT,
  LC_CALL_LIMIT,
  LC_TIME_LIMIT,
  LC_STALLED,
  LC_PROJECTION_FAILED,
  LC_STOPPED,
  LC_INFEASIBLE,
  LC_UNBOUNDED,
  LC_BAD_GRADIENT,
  LC_UNDEFINED_START,
  LC_RUNNING
} lc_status;

/* What the verdict has learnt about a walk. */
typedef struct lc_judge lc_judge;

/* The proof of a bad gradient, or of unboundedness. */
typedef struct {
  lc_gradient_faults faults;
  double *ray; /* n, or NULL */
} lc_evidence;

typedef struct {
  lc_status status; /* LC_RUNNING unless the run is over */
  enum {
    LC_FOLLOW_DIRECTION, /* the direction is still good */
    LC_NEW_DIRECTION,    /* the metric or the gradient has changed */
    LC_TAKE_NEXT         /* self->walk->next holds a lower point */
  } action;
} lc_verdict;

/* The walk must be at its start. */
lc_judge *lc_judge_new(lc_walk *walk, double tol);

/* Tells the judge that the walk has a new rule. */
void lc_judge_forgive(lc_judge *self);

/* Takes in the step just made, which may itself end the run. */
lc_status lc_judge_step(lc_judge *self, bool along_direction);

/* Whether the direction rule expects no more progress. */
bool lc_is_settled(const lc_judge *self);

/* Tests every entry of the gradient. */
bool lc_gradient_fails_in_full(lc_judge *self, const lc_iterate *at);

lc_evidence lc_judge_evidence(const lc_judge *self);

/* Fills the n by n Hessian. */
void lc_judge_hessian(const lc_judge *self, double *H);

/* For a point at which the rule expects no more progress. */
lc_verdict lc_verify(lc_judge *self);

/* For a point at which the projection or the search has failed. */
lc_verdict lc_recover(lc_judge *self);

#endif
