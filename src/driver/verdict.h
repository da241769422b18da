/* What to do when the iteration stops making progress: verify the point, find a
 * way on, or say why there is none. */
#ifndef LC_VERDICT_H
#define LC_VERDICT_H

#include "driver/run.h"

typedef struct {
  lc_status status; /* LC_RUNNING unless the run is over */
  enum {
    LC_FOLLOW_DIRECTION, /* the direction is still good */
    LC_NEW_DIRECTION,    /* the metric or the gradient has changed */
    LC_TAKE_NEXT         /* run->next holds a lower point */
  } action;
} lc_verdict;

/* For a point at which the rule expects no more progress. */
lc_verdict lc_verify(lc_run *run);

/* For a point at which the projection or the search has failed. */
lc_verdict lc_recover(lc_run *run);

#endif
