/* How far the variables have grown since the start, which shows a run that is
 * on its way to infinity. Growth is the largest |x_j| / unit_j. */
#ifndef LC_TRAIL_H
#define LC_TRAIL_H

#include "solver/walk.h"

typedef struct {
  double *x, f, growth;
  int iteration;
} lc_milestone;

typedef struct {
  int n;
  double *unit; /* n: the sizes at the start */
  /* The start, and the last two iterates at which the growth had doubled. */
  lc_milestone first, earlier, later;
} lc_trail;

lc_trail lc_trail_new(const lc_walk *walk);

/* Takes in the walk's present point. */
void lc_trail_extend(lc_trail *trail, const lc_walk *walk);

/* Whether a long run is still doubling its growth. */
bool lc_is_sliding(const lc_trail *trail, const lc_walk *walk);

/* The growth of all the variables, and of those that f feels. */
typedef struct {
  double all, felt;
} lc_growth;

lc_growth lc_growth_at(const lc_trail *trail, const lc_iterate *at);

/* Of the variables that have grown far, and take a real part in `way`, the one
 * that has grown most. -1 if there is none. */
int lc_leading_variable(const lc_trail *trail, const double *x,
                        const double *way);

/* Flags them all, or returns NULL. A NULL `way` is that from `earlier`. */
bool *lc_name_runaways(const lc_trail *trail, const lc_walk *walk,
                       const double *way);

#endif
