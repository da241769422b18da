#include "projection/programme.h"

#include "projection/barrier.h"
#include "projection/faces.h"
#include "projection/sparse.h"

/* The barrier's damping, which only keeps a variable with no slope in sight. */
static const double TOKEN_DAMPING = 1e-14;

/* The share by which a curvature is raised, since H may be singular. */
static const double ROUNDING_SHIFT = 1e-12;

typedef struct {
  lc_projector *projector;
  const lc_symmetric *H;
  lc_faces *faces;
  lc_task whole, near;    /* as it was given, and about the latest point */
  double *x, *g, *weight; /* of the second */
  lc_estimate estimate;
} programme;

/* A linear variable gets this share of the curvature at which it would change f
 * over its extent as much as the mean variable does. */
static void damp(const lc_task *task, const double *diagonal, double share,
                 double *weight) {
  const lc_region *region = task->region;
  double *extent = weight, variation = LC_UNDERFLOWING;
  for (int j = 0; j < region->n; j++) {
    extent[j] = lc_max(fabs(task->x[j]), region->scale[j]);
    variation +=
        (fabs(task->g[j]) + diagonal[j] * extent[j]) * extent[j] / region->n;
  }
  for (int j = 0; j < region->n; j++) {
    weight[j] = diagonal[j] > 0 ? 1 / ((1 + ROUNDING_SHIFT) * diagonal[j])
                                : extent[j] * extent[j] / (share * variation);
  }
}

/* Moves the near task to the estimate's point. */
static void recentre(programme *self) {
  const lc_region *region = self->whole.region;
  double *move = self->projector->point;
  lc_copy(region->n, self->estimate.v, self->x);
  lc_region_clip(region, self->x);
  lc_subtract(region->n, self->x, self->whole.x, move);
  lc_symmetric_times(self->H, move, self->g);
  lc_axpy(region->n, 1, self->whole.g, self->g);
}

/* The same for the barrier's estimate, whose multipliers are in its metric. */
static void take_over(programme *self, lc_estimate from) {
  const lc_region *region = self->whole.region;
  lc_copy(region->n, from.v, self->estimate.v);
  lc_copy(region->m, from.u, self->estimate.u);
  recentre(self);
  damp(&self->near, self->H->diagonal, LC_FLATTEST, self->weight);
  for (int j = 0; j < region->n; j++) {
    self->estimate.v[j] = self->x[j] + (from.v[j] - self->x[j]) *
                                           self->weight[j] /
                                           self->whole.weight[j];
  }
}

static bool land(programme *self) {
  const double cost = lc_saddle_whole_cost(lc_sparse_claim(self->projector));
  return lc_faces_run(self->faces, &self->near, LC_FACES_AFTER * cost,
                      self->estimate, &self->projector->pivots);
}

bool lc_solve_programme(lc_projector *projector, const lc_region *region,
                        const double *x, const double *g,
                        const lc_symmetric *H) {
  const lc_rows *coupling = lc_couplings(H) > 0 ? &H->coupling : NULL;
  lc_saddle *saddle = lc_sparse_claim(projector);
  programme self = {projector, H, .faces = lc_faces_new(region, saddle)};
  lc_estimate reached = {0};
  double *weight = NULL;
  LC_VECTORS(region->n, &self.x, &self.g, &self.weight, &self.estimate.v,
             &reached.v, &weight);
  LC_VECTORS(region->m, &self.estimate.u, &reached.u);
  self.whole = (lc_task){region, x, g, weight, coupling, .is_for_face = true};
  self.near =
      (lc_task){region, self.x, self.g, self.weight, .coupling = coupling};
  damp(&self.whole, H->diagonal, TOKEN_DAMPING, weight);

  lc_barrier *barrier = lc_shared_barrier(projector->workspace, region);
  lc_barrier_start(barrier, &self.whole, saddle, NULL);
  projector->pivots = 0;
  for (int stage = 0; stage < LC_BARRIER_STAGES; stage++) {
    const lc_barrier_outcome outcome =
        lc_barrier_advance(barrier, stage, reached, &projector->pivots);
    if (outcome == LC_REFUTED || outcome == LC_LOST) return false;
    take_over(&self, reached);
    if (land(&self)) {
      /* Once more, on the same factor, leaves the square of the damping. */
      recentre(&self);
      land(&self);
      break;
    }
    if (outcome != LC_ESTIMATED) break;
  }
  return lc_sparse_adopt(projector, &self.near, self.estimate);
}
