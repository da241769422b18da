/* Newton's steps go on from the last answer. If that is too far away, the
 * barrier finds a nearer start. All of them solve one kind of system. */
#include "projection/sparse.h"

#include "projection/barrier.h"
#include "projection/dual_newton.h"
#include "projection/faces.h"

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
  lc_estimate given; /* what the last solver handed on */
  lc_estimate kept;  /* the best estimate that could be made feasible */
  double *guess;     /* m: the multipliers with which the projection began */
  bool is_programme; /* its metric is so slight that only faces can be walked */
  bool has_face;     /* the last projection succeeded */
} sparse;

/* Wasted steps that Newton's method is allowed: before the barrier, once that
 * has no more to offer, and when nothing else is left. */
enum { WARM_PATIENCE = 5, MORE_PATIENCE = 20, LAST_PATIENCE = 100 };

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
  return lc_dual_newton_run(self->dual, &self->task, self->estimate.v,
                            patience);
}

lc_saddle *lc_sparse_claim(lc_projector *projector) {
  sparse *self = (sparse *)projector;
  return self->coupled != NULL ? self->coupled
                               : lc_workspace_claim(projector->workspace, self);
}

static bool walk_faces(sparse *self, double share) {
  lc_saddle *saddle = lc_sparse_claim(&self->base);
  if (self->faces == NULL)
    self->faces = lc_faces_new(self->task.region, saddle);
  return lc_faces_run(self->faces, &self->task,
                      share * lc_saddle_whole_cost(saddle), self->estimate,
                      &self->base.pivots);
}

static bool walks_faces(const sparse *self) {
  return self->coupled != NULL || self->is_programme;
}

static lc_outcome project_warm(sparse *self, double patience) {
  if (!walks_faces(self)) {
    follow_multipliers(self);
  } else {
    if (!self->has_face) lc_copy(self->n, self->task.x, self->estimate.v);
    if (!walk_faces(self, LC_FACES_BEFORE)) return LC_BREAKDOWN;
  }
  return finish(self, patience);
}

static void copy_estimate(const sparse *self, lc_estimate from,
                          lc_estimate to) {
  lc_copy(self->n, from.v, to.v);
  lc_copy(self->m, from.u, to.u);
}

/* Makes an estimate feasible by the least move, and keeps its multipliers. */
static lc_outcome settle(sparse *self, lc_estimate from, double patience) {
  lc_copy(self->n, from.v, self->estimate.v);
  lc_fill(self->m, 0, self->estimate.u);
  lc_outcome outcome = finish(self, patience);
  if (outcome == LC_BREAKDOWN) {
    lc_copy(self->n, from.v, self->estimate.v);
    lc_fill(self->m, 0, self->estimate.u);
    if (lc_dual_newton_excuses(self->dual)) outcome = LC_PROJECTED;
  }
  if (outcome == LC_PROJECTED)
    lc_dual_newton_add_multipliers(self->dual, from.u);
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
  for (int j = 0; j < self->n && g != NULL; j++) {
    terms +=
        fabs(g[j]) * (fabs(z[j]) + floor_share * lc_capped_scale(region, j));
  }
  return gap <= LC_ROW_EXCUSED * DBL_EPSILON * terms;
}

/* On a degenerate face Newton's steps wander, although the multipliers that
 * they began with were right to rounding. */
static bool guess_will_do(sparse *self) {
  lc_copy(self->m, self->guess, self->estimate.u);
  follow_multipliers(self);
  copy_estimate(self, self->estimate, self->given);
  lc_copy(self->n, self->estimate.v, self->base.point);
  lc_region_clip(self->task.region, self->base.point);
  return gap_is_closed(self) &&
         settle(self, self->given, LC_IDLE_STEPS) == LC_PROJECTED &&
         gap_is_closed(self);
}

/* Turns the barrier's estimate into a feasible point. `given` is left holding
 * an estimate from which that can be done again. */
static lc_outcome land(sparse *self, double patience) {
  copy_estimate(self, self->estimate, self->given);
  if (finish(self, patience) != LC_PROJECTED) {
    return settle(self, self->given, patience);
  }
  copy_estimate(self, self->estimate, self->given);
  return LC_PROJECTED;
}

/* Each stage of the barrier is followed by a try at the exact answer. Failing
 * that, the answer is the last estimate, made feasible. */
static lc_outcome project_cold(sparse *self, const double *guess) {
  lc_barrier *barrier =
      lc_shared_barrier(self->base.workspace, self->task.region);
  lc_barrier_start(barrier, &self->task, lc_sparse_claim(&self->base), guess);
  bool has_kept = false;
  lc_barrier_outcome reached = LC_ESTIMATED;
  for (int stage = 0; stage < LC_BARRIER_STAGES && reached == LC_ESTIMATED;
       stage++) {
    lc_sparse_claim(&self->base);
    reached =
        lc_barrier_advance(barrier, stage, self->estimate, &self->base.pivots);
    if (reached == LC_REFUTED) return LC_EMPTY;
    if (reached == LC_INSIDE) {
      lc_copy(self->n, self->estimate.v, self->base.point);
      return LC_PROJECTED;
    }
    if (walks_faces(self) && walk_faces(self, LC_FACES_AFTER)) {
      if (finish(self, LC_IDLE_STEPS) == LC_PROJECTED) return LC_PROJECTED;
      continue;
    }
    const bool has_more = has_kept || (stage == 0 && reached == LC_ESTIMATED);
    const lc_outcome landed = land(self, has_more             ? LC_IDLE_STEPS
                                         : reached == LC_LOST ? LAST_PATIENCE
                                                              : MORE_PATIENCE);
    if (landed == LC_EMPTY && !has_kept) return LC_EMPTY;
    if (landed != LC_PROJECTED) continue;
    if (self->task.is_rough || walks_faces(self)) return LC_PROJECTED;
    /* The barrier's errors are shares of the move, which may be next to
     * none. */
    if (reached != LC_LOST || (self->task.g != NULL && gap_is_closed(self))) {
      has_kept = true;
      copy_estimate(self, self->given, self->kept);
    }
    if (project_warm(self, LC_IDLE_STEPS) == LC_PROJECTED) return LC_PROJECTED;
  }
  return has_kept ? settle(self, self->kept, LAST_PATIENCE) : LC_BREAKDOWN;
}

/* After Newton's steps have failed. */
static lc_outcome project_again(sparse *self) {
  if (self->given.v == NULL) {
    self->given = (lc_estimate){lc_doubles(self->n), lc_doubles(self->m)};
    self->kept = (lc_estimate){lc_doubles(self->n), lc_doubles(self->m)};
  }
  bool is_warm = self->has_face;
  for (int i = 0; i < self->m; i++) is_warm = is_warm || self->guess[i] != 0;
  is_warm = is_warm && self->task.g != NULL;
  if (is_warm && !walks_faces(self) && guess_will_do(self)) return LC_PROJECTED;
  return project_cold(self, is_warm ? self->guess : NULL);
}

static lc_outcome project(lc_projector *projector, const lc_region *region,
                          const double *x, const double *g) {
  sparse *self = (sparse *)projector;
  self->task =
      (lc_task){region,
                x,
                g,
                self->weight,
                self->coupled ? lc_saddle_coupling(self->coupled) : NULL,
                projector->is_rough,
                false};
  projector->pivots = 0;
  self->estimate.u = projector->multiplier;
  clear_unusable_multipliers(self);
  lc_copy(self->m, projector->multiplier, self->guess);
  lc_outcome outcome = project_warm(self, WARM_PATIENCE);
  if (outcome == LC_BREAKDOWN && (self->m > 0 || self->coupled != NULL) &&
      !projector->workspace->watch->expired) {
    outcome = project_again(self);
  }
  self->has_face = outcome == LC_PROJECTED;
  if (outcome == LC_BREAKDOWN) lc_fill(self->m, 0, projector->multiplier);
  return outcome;
}

bool lc_sparse_adopt(lc_projector *projector, const lc_task *task,
                     lc_estimate estimate) {
  sparse *self = (sparse *)projector;
  self->task = *task;
  self->estimate.u = projector->multiplier;
  self->is_programme = true;
  self->has_face = settle(self, estimate, MORE_PATIENCE) == LC_PROJECTED;
  return self->has_face;
}

static bool along_face(lc_projector *projector, const double *q, double *out) {
  return lc_dual_newton_along_face(((sparse *)projector)->dual, q, out);
}

static bool keep_to_face(lc_projector *projector, double *t) {
  return lc_dual_newton_keep_to_face(((sparse *)projector)->dual, t);
}

static void set_metric(lc_projector *projector, const double *weight) {
  sparse *self = (sparse *)projector;
  lc_copy(self->n, weight, self->weight);
}

lc_projector *lc_sparse_new(const lc_region *region, lc_workspace *workspace) {
  sparse *self = lc_allocate(1, sizeof *self);
  self->base.set_metric = set_metric;
  self->base.project = project;
  self->base.along_face = along_face;
  self->base.keep_to_face = keep_to_face;
  self->n = region->n;
  self->m = region->m;
  LC_VECTORS(region->n, &self->weight, &self->estimate.v);
  self->guess = lc_doubles(region->m);
  self->dual = lc_dual_newton_new(region, workspace, &self->base);
  return lc_projector_init(&self->base, region, workspace);
}

void lc_sparse_couple(lc_projector *projector, lc_saddle *coupled) {
  sparse *self = (sparse *)projector;
  if (coupled != self->coupled) self->faces = NULL;
  self->coupled = coupled;
}

const double *lc_sparse_free_weights(const lc_projector *projector) {
  return lc_dual_newton_weights(((const sparse *)projector)->dual);
}
