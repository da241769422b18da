/* Removes the ridge's effect from a solution of the saddle system, by conjugate
 * residuals on its rows. A ridge hides every eigenvalue below it. A chain of
 * rows has a few such, and each costs about one solve. Dependent rows do no
 * harm, since the residual never grows. */
#ifndef LC_REFINEMENT_H
#define LC_REFINEMENT_H

#include "sparse/saddle.h"

typedef struct lc_refinement lc_refinement;

/* A p - slack q = side, on the rows of the last factor. Each has length m, or
 * is NULL for zero. */
typedef struct {
  const double *side;
  const double *slack; /* the part of each regularisation that is not ridge */
  /* Each row's miss may be `tolerance` times its unit. With NULL units, the
   * misses may be that share of p, in the metric. */
  const double *unit;
  double tolerance;
} lc_goal;

lc_refinement *lc_refinement_new(const lc_rows *rows);

/* Changes p and q to meet the goal, and keeps B p + A'q. False if the ridge is
 * too much for it. */
bool lc_refine(lc_refinement *self, lc_saddle *saddle, lc_goal goal, double *p,
               double *q);

#endif
