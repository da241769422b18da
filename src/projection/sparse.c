/* Newton's steps go on from the last answer. If that is too far away, the
 * barrier finds a nearer start. All of them solve one kind of system. */
#include "projection/sparse.h"

#include "algebra/memory.h"
#include "projection/barrier.h"
#include "projection/dual_newton.h"
#include "projection/faces.h"
#include <stdio.h>
#include <stdlib.h>
#define P(n,d) ({static int k_; static double v_; if(!k_){const char*e_=getenv(n); v_=e_?atof(e_):(d); k_=1;} v_;})

typedef struct {
  lc_projector base;
  int n, m;
  lc_task task;
  double *weight;
  lc_estimate estimate;
  lc_dual_newton *dual;
  lc_saddle *coupled; /* NULL for a diagonal metric */
  /* Each is NULL until it is needed. */
  lc_faces *faces;
  double *guess; lc_estimate kept, trial;
  bool has_face, is_warm;
} sparse;

enum { FIRST_PATIENCE = 3, LAST_PATIENCE = 100 };

static void clear_unusable_multipliers(sparse *self) {
  const lc_region *region = self->task.region;
  double *u = self->estimate.u;
  for (int i = 0; i < self->m; i++) {
    const bool usable = isfinite(u[i]) && isfinite(region->rhs[i]) &&
                        (region->is_equality[i] || u[i] > 0);
    if (!usable) u[i] = 0;
  }
}

/* v = x - W (g + A'u), which is exact for a diagonal metric. */
static void follow_multipliers(sparse *self) {
  const lc_task *task = &self->task;
  double *v = self->estimate.v;
  if (task->g == NULL) {
    lc_fill(self->n, 0, v);
  } else {
    lc_copy(self->n, task->g, v);
  }
  lc_rows_add_combination(task->region->rows, self->estimate.u, v);
  for (int j = 0; j < self->n; j++) v[j] = task->x[j] - self->weight[j] * v[j];
}

static lc_outcome finish(sparse *self, double patience) {
  return lc_dual_newton_run(self->dual, &self->task, self->estimate.v, patience);
}

static bool walk_faces(sparse *self, double share) {
  if (self->faces == NULL) {
    self->faces = lc_faces_new(self->task.region, self->coupled);
  }
  return lc_faces_run(self->faces, &self->task,
                      share * lc_saddle_whole_cost(self->coupled),
                      self->estimate, &self->base.pivots);
}

static lc_outcome project_warm(sparse *self) {
  if (self->coupled == NULL) {
    follow_multipliers(self);
  } else {
    if (!self->has_face) lc_copy(self->n, self->task.x, self->estimate.v);
    if (!walk_faces(self, P("WALK",8))) return LC_BREAKDOWN;
  }
  return finish(self, P("PAT",FIRST_PATIENCE));
}

static void copy_estimate(const sparse *self, lc_estimate from,
                          lc_estimate to) {
  lc_copy(self->n, from.v, to.v);
  lc_copy(self->m, from.u, to.u);
}

/* Makes an estimate feasible by the least move, and keeps its multipliers. */
static lc_outcome settle(sparse *self, lc_estimate from, double patience) {
  if (from.v != self->estimate.v) lc_copy(self->n, from.v, self->estimate.v);
  lc_fill(self->m, 0, self->estimate.u);
  const lc_outcome outcome = finish(self, patience);
  if (outcome == LC_PROJECTED) lc_dual_newton_add_multipliers(self->dual, from.u);
  return outcome;
}

/* Whether the multipliers times the slack of their rows, which bounds what the
 * point has still to gain, is lost in the rounding of the terms of g'z. */
static bool gap_is_closed(const sparse *self) {
  const lc_region *region = self->task.region;
  const double *z = self->base.point, *u = self->estimate.u, *g = self->task.g;
  const double floor_share = lc_region_floor(region, z);
  double gap = 0, terms = 0;
  for (int i = 0; i < self->m; i++) {
    if (u[i] <= 0 || region->is_equality[i]) continue;
    const lc_row_state row = lc_row_at(region, i, z, floor_share);
    gap += u[i] * lc_max(-row.excess - LC_ROW_EXACT * row.rounding, 0);
  }
  for (int j = 0; j < self->n; j++) {
    terms += fabs(g[j]) * (fabs(z[j]) + floor_share * lc_capped_scale(region, j));
  }
  if (P("V",0)) fprintf(stderr, " gap %.0e", gap / (terms * DBL_EPSILON));
  return gap <= LC_ROW_EXCUSED * DBL_EPSILON * terms;
}

static lc_outcome project_cold(sparse *self) {
  lc_workshop *workshop = self->base.workshop;
  if (workshop->barrier == NULL) {
    workshop->barrier = lc_barrier_new(self->task.region);
  }
  lc_barrier *barrier = workshop->barrier;
  lc_barrier_start(barrier, &self->task,
                   self->coupled != NULL ? self->coupled
                                         : lc_workshop_claim(workshop, barrier),
                   self->is_warm && self->task.g && P("WARM",1) ? self->guess : NULL);
  bool is_settled = false;
  for (int stage = 0; stage < 2; stage++) {
    if (self->coupled == NULL) lc_workshop_claim(workshop, barrier);
    const lc_barrier_outcome reached = lc_barrier_advance(
        barrier, stage == 0 ? P("ACC",1e-9) : 1e-13, self->estimate, &self->base.pivots);
    if (P("V",0)) fprintf(stderr, " B%d:%d", reached, self->base.pivots);
    if (reached == LC_REFUTED) return LC_EMPTY;
    if (reached == LC_INSIDE) {
      lc_copy(self->n, self->estimate.v, self->base.point);
      return LC_PROJECTED;
    }
    if (reached != LC_ESTIMATED) stage = 1;
    if (self->coupled != NULL && walk_faces(self, P("WALK2",2))) {
      if (P("V",0)) fprintf(stderr, " F:%d", self->base.pivots);
      if (finish(self, FIRST_PATIENCE) == LC_PROJECTED) return LC_PROJECTED;
      continue;
    }
    if (self->kept.v == NULL) self->kept = (lc_estimate){lc_doubles(self->n), lc_doubles(self->m)};
    if (self->trial.v == NULL) self->trial = (lc_estimate){lc_doubles(self->n), lc_doubles(self->m)};
    copy_estimate(self, self->estimate, self->trial);
    const double patience = stage == 0 || is_settled ? P("HP",FIRST_PATIENCE) : reached == LC_LOST ? LAST_PATIENCE : P("HP2",20);
    lc_outcome settled = finish(self, patience);
    if (P("V",0)) fprintf(stderr, " H%d:%d", settled, self->base.pivots);
    if (settled == LC_PROJECTED) { copy_estimate(self, self->estimate, self->trial); lc_fill(self->m, 0, self->estimate.u); lc_copy(self->m, self->trial.u, self->estimate.u);}
    else settled = settle(self, self->trial, patience);
    if (P("V",0)) fprintf(stderr, " N%d:%d", settled, self->base.pivots);
    if (settled == LC_EMPTY && !is_settled) return LC_EMPTY;
    if (settled != LC_PROJECTED) continue;
    if (self->task.is_rough || (self->coupled != NULL && (reached != LC_LOST || !is_settled))) return LC_PROJECTED;
    if (reached != LC_LOST) {
      is_settled = true;
      copy_estimate(self, self->trial, self->kept);
    }
    if (self->coupled != NULL) break;
    const lc_outcome exact = project_warm(self);
    if (P("V",0)) fprintf(stderr, " E%d:%d", exact, self->base.pivots);
    if (exact == LC_PROJECTED) return LC_PROJECTED;
  }
  if (!is_settled && P("FM",0) && !self->coupled) { copy_estimate(self, self->trial, self->estimate); follow_multipliers(self); return finish(self, LAST_PATIENCE); }
  return is_settled ? settle(self, self->kept, LAST_PATIENCE) : LC_BREAKDOWN;
}

static lc_outcome project(lc_projector *projector, const lc_region *region,
                          const double *x, const double *g) {
  sparse *self = (sparse *)projector;
  self->task = (lc_task){region, x, g, self->weight,
                         self->coupled ? lc_saddle_coupling(self->coupled) : NULL, projector->is_rough};
  projector->pivots = 0;
  self->estimate.u = projector->multiplier;
  clear_unusable_multipliers(self);
  lc_copy(self->m, projector->multiplier, self->guess);
  lc_outcome outcome = project_warm(self);
  if (P("V",0)) fprintf(stderr, "proj %s%s W%d:%d", g?"g":"-", self->coupled?"c":"", outcome, self->base.pivots);
  self->is_warm = self->has_face;
  for (int i = 0; i < self->m; i++) self->is_warm |= self->guess[i] != 0;
  if (outcome == LC_BREAKDOWN && g != NULL && self->coupled == NULL && self->is_warm && P("G0",1)) {
    lc_copy(self->m, self->guess, self->estimate.u);
    follow_multipliers(self);
    lc_copy(self->n, self->estimate.v, projector->point);
    lc_region_clip(region, projector->point);
    if (gap_is_closed(self) && settle(self, (lc_estimate){self->estimate.v, self->guess}, FIRST_PATIENCE) == LC_PROJECTED && gap_is_closed(self)) outcome = LC_PROJECTED;
  }
  if (outcome == LC_BREAKDOWN && (self->m > 0 || self->coupled != NULL)) {
    outcome = project_cold(self);
  }
  if (P("V",0)) fprintf(stderr, "\n");
  self->has_face = outcome == LC_PROJECTED;
  if (outcome == LC_BREAKDOWN) lc_fill(self->m, 0, projector->multiplier);
  return outcome;
}

static bool along_face(lc_projector *projector, const double *q, double *out) {
  return lc_dual_newton_along_face(((sparse *)projector)->dual, q, out);
}

static bool level(lc_projector *projector, double *t) {
  return lc_dual_newton_level(((sparse *)projector)->dual, t);
}

static void set_metric(lc_projector *projector, const double *weight) {
  sparse *self = (sparse *)projector;
  lc_copy(self->n, weight, self->weight);
}

lc_projector *lc_sparse_new(const lc_region *region, lc_workshop *workshop) {
  sparse *self = lc_allocate(1, sizeof *self);
  self->base.set_metric = set_metric;
  self->base.project = project;
  self->base.along_face = along_face;
  self->base.level = level;
  self->n = region->n;
  self->m = region->m;
  self->weight = lc_doubles(region->n);
  self->estimate.v = lc_doubles(region->n);
  self->guess = lc_doubles(region->m);
  self->dual = lc_dual_newton_new(region, workshop, &self->base);
  return &self->base;
}

void lc_sparse_couple(lc_projector *projector, lc_saddle *coupled) {
  sparse *self = (sparse *)projector;
  if (coupled != self->coupled) {
    self->faces = NULL;
  }
  self->coupled = coupled;
}

const double *lc_sparse_free_weights(const lc_projector *projector) {
  return lc_dual_newton_weights(((const sparse *)projector)->dual);
}
