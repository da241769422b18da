/* The point that the barrier moves, and where it starts.
 *
 * The unknown is d = z - origin. Variables and rows are the nodes of the saddle
 * system, with the values (d, A d). Each inequality and finite bound is a pair
 * of a slack and a multiplier:
 *
 *   sign value[node] + s = h,   s >= 0,   u >= 0,   s u -> 0. */
#ifndef LC_PAIRS_H
#define LC_PAIRS_H

#include "projection/task.h"
#include "sparse/saddle.h"

typedef struct {
  int node, sign;
  double h, s, u, ds, du;
  double miss;   /* sign value + s - h */
  double excess; /* what the step should take off s u */
} lc_pair;

typedef struct {
  int n, m, count;
  const lc_task *task;
  lc_pair *pair;
  double *origin, *c; /* n: c is the gradient at the origin */
  double *y, *h;      /* m: all multipliers; h is NaN except for equalities */
  double *value;      /* n + m */
  /* n + m: what counts as a move of 1, or zero if the node cannot move. Forces
   * are measured in the inverse units. */
  double *unit;

  double force, mean; /* at the start: a typical force, and every s u */
  double floor;       /* a gap that is only rounding */
  double reach;       /* the least move that a cold start showed to be needed */
  double *weight, *regularisation,
      *work; /* n, m and n: free for any use between calls */
} lc_pairs;

lc_pairs lc_pairs_new(const lc_region *region);

/* Sets all but the point. */
void lc_pairs_describe(lc_pairs *self, const lc_task *task);

/* From the least point on the equalities alone, with every s u the same, and as
 * large as the misses and forces there call for. Overwrites the factor. */
void lc_pairs_start_cold(lc_pairs *self, lc_saddle *saddle);

/* From x and its multipliers, with every s u raised to the most that one
 * variable or constraint seems to have left to gain. */
void lc_pairs_start_warm(lc_pairs *self, const double *u);

/* Keeps the values, and gives every s u the product of a move and a force. */
void lc_pairs_centre(lc_pairs *self, double move, double force);

/* Sets the rows' entries of `value` from the variables'. */
void lc_pairs_extend(const lc_pairs *self, double *value);

#endif
