/* Recognises a run that slides down a valley towards infinity. No ray follows
 * a valley that curves or levels off, so f is not called unbounded. */
#ifndef LC_RUNAWAY_H
#define LC_RUNAWAY_H

#include "driver/problem.h"

typedef struct {
  double *x, f;
  double growth; /* the largest |x_j| / unit_j */
  int iteration;
} lc_milestone;

/* The iterates at which the growth last doubled. */
typedef struct {
  int n;
  double *unit; /* n: the sizes at the start */
  double first_f;
  lc_milestone earlier, later;
} lc_trail;

lc_trail lc_trail_new(const lc_walk *walk);

/* Takes in the walk's present point. */
void lc_trail_extend(lc_trail *trail, const lc_walk *walk);

/* Whether the walk was still running away when a limit ended it. */
bool lc_is_sliding(const lc_trail *trail, const lc_walk *walk);

/* Whether some variables have grown far more than any that f feels. */
bool lc_has_drifted(const lc_trail *trail, const lc_iterate *at);

/* If the walk may have ended in a valley, poses the same problem with its
 * leading variable held twice as far out, and returns true. Only a point that
 * f hardly prefers to those behind it is doubted if it `is_verified`. */
bool lc_pose_further_out(const lc_trail *trail, const lc_walk *walk,
                         bool is_verified, lc_problem *problem);

/* The variables that have run away, or NULL. If `among` is not NULL, they are
 * those of them that have grown at all. */
bool *lc_name_runaways(const lc_trail *trail, const lc_walk *walk,
                       const bool *among);

#endif
