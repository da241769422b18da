/* Estimates a projection by Mehrotra's interior-point method.
 *
 * Steps from face to face crawl when thousands of constraints must change side,
 * as from a cold start on a nearly linear problem. This takes a few dozen
 * factorisations whatever the start, and shows the face to finish on. */
#ifndef LC_BARRIER_H
#define LC_BARRIER_H

#include "projection/task.h"
#include "projection/workspace.h"

typedef struct lc_barrier lc_barrier;

typedef enum {
  LC_ESTIMATED, /* to the accuracy that was asked for */
  LC_EXHAUSTED, /* as well as it can be */
  LC_INSIDE,    /* v is the answer to a rough task */
  LC_LOST,      /* the estimate is poor */
  LC_REFUTED    /* the multipliers prove the region empty */
} lc_barrier_outcome;

enum { LC_BARRIER_STAGES = 2 };

/* The one that the projectors of a run share. */
lc_barrier *lc_shared_barrier(lc_workspace *workspace, const lc_region *region);

/* The task must outlive the steps that follow, which overwrite the factor in
 * `saddle`. `u` is NULL, or multipliers that nearly make x the answer. */
void lc_barrier_start(lc_barrier *self, const lc_task *task, lc_saddle *saddle,
                      const double *u);

/* Goes on until the residuals and the duality gap are as small as the stage
 * asks. Adds its steps to `steps`. */
lc_barrier_outcome lc_barrier_advance(lc_barrier *self, int stage,
                                      lc_estimate out, int *steps);

#endif
