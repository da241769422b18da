#include "curvature/krylov.h"

#include <R_ext/Utils.h>

#include "algebra/memory.h"
#include "function/differences.h"
#include "function/frame.h"

enum {
  /* A run that took many steps repays a better diagonal. */
  STEPS_PER_DRAW = 8, FEWEST_DRAWS = 2, MOST_DRAWS = 16,
  /* Conjugate gradients may take this many probes, and more for each step. */
  FREE_PROBES = 200, PROBES_PER_STEP = 3,
  MOST_STRETCHES = 6,
  MOST_FACES = 8,
 COST_OF_BENDING = 10,
  SADDLE_PROBES = 6
};

/* The first random probe, in sizes. */
static const double FIRST_DRAW = 1e-4;
/* A multiplier below this share of the gradient may really be zero. */
static const double WEAK = 1e-6;
/* A probe that the constraints cut to less than this share is bent instead. */
static const double CRAMPED = 1e-3;

/* The share of the room that a probe may use. */
static const double ROOM = 0.3;

struct lc_krylov {
  lc_model *model;
  lc_projector *projector; /* in the metric diag(stiffness) */
  lc_region face, narrow;
  lc_level level;
  const lc_iterate *at;
  lc_iterate end;
  double *weight;
  double *x, *g;     /* the least point of the quadratic so far, and its slope */
  double *r, *z;     /* the residual on the face, and weight times it */
  double *p, *q, *y; /* the direction, the probe along it, and H q */
  double *rest, *doubtful;
  int budget;
  double least_ever;
  double least; /* the least curvature met, as a share of the diagonal's */
  lc_newton newton;
};

lc_krylov *lc_krylov_new(lc_model *model) {
  lc_krylov *self = lc_allocate(1, sizeof *self);
  double **vectors[] = {&self->weight, &self->x, &self->g, &self->r,
                        &self->z,      &self->p, &self->q, &self->y,
                        &self->rest, &self->doubtful};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++) {
    *vectors[k] = lc_doubles(model->n);
  }
  self->model = model;
  self->least_ever = 1;
  self->projector = lc_model_new_projector(model);
  self->face = lc_region_clone(model->region);
  self->narrow = lc_region_clone(model->region);
  self->end = lc_iterate_new(model->n);
  return self;
}

static void hold_firm_constraints(lc_krylov *self, const lc_kkt *kkt) {
  const lc_iterate *at = self->at;
  lc_region *face = &self->face;
  const double weak = WEAK * lc_weighted_norm(face->n, at->g, at->extent);
  lc_region_copy_limits(lc_model_step_region(self->model, at->x), face);
  for (int id = 0; id < face->m + face->n; id++) {
    const int j = id - face->m;
    const double rise =
        j < 0 ? kkt->row[id] * lc_row_terms(face->rows, id, at->extent)
              : fabs(kkt->bound[j]) * at->extent[j];
    if (rise > weak) lc_region_hold(face, id, at->x);
  }
}

/* Moves `end` by q, which is first bent into `region` if it does not fit. Then
 * `rest` receives what bending added, and the result is true. */
static bool place(lc_krylov *self, const lc_region *region, double *q, double *rest) {
  const int n = region->n;
  const double *x = self->at->x;
  lc_projector *helper = self->model->helper;
  for (int j = 0; j < n; j++) self->end.x[j] = x[j] + q[j];
  if (lc_region_contains(region, self->end.x, LC_ROW_EXCUSED) ||
      lc_project_afresh(helper, region, self->end.x) != LC_PROJECTED) {
    return false;
  }
  for (int j = 0; j < n; j++) {
    rest[j] = LC_ROOM_USED * (helper->point[j] - self->end.x[j]);
    q[j] = LC_ROOM_USED * (helper->point[j] - x[j]);
  }
  lc_region_move(region, x, 1, q, self->end.x);
  return true;
}

/* y += a times the change in the gradient at `end`. */
static bool add_response(lc_krylov *self, double a) {
  const int n = self->model->n;
  const double *g = self->at->g;
  if (self->model->differences != NULL) lc_copy(n, g, self->end.g);
  if (!lc_evaluate(self->model, &self->end, false)) return false;
  for (int j = 0; j < n; j++) self->y[j] += a * (self->end.g[j] - g[j]);
  return true;
}

/* Sets y = H q. A step that does not fit is the difference of two that do. */
static bool fire(lc_krylov *self) {
  const lc_region *region = self->model->region;
  lc_fill(region->n, 0, self->y);
  const bool bent = place(self, region, self->q, self->rest);
  if (!add_response(self, 1)) return false;
  if (!bent) return true;
  self->budget -= COST_OF_BENDING;
  place(self, region, self->rest, self->z);
  lc_axpy(region->n, -1, self->rest, self->q);
  return add_response(self, -1);
}

/* The root mean square of each entry's response to random probes. The first
 * goes downhill, where a root of the gradient would have to be, and only sets
 * the lengths of the next. */
static void measure_stiffness(lc_krylov *self, const lc_kkt *kkt, int draws) {
  lc_model *model = self->model;
  const lc_iterate *at = self->at;
  const int n = model->n;
  double *length = self->p, *yy = self->x, *qq = self->g, *stiffness = model->stiffness;
  for (int j = 0; j < n; j++) length[j] = FIRST_DRAW * at->size[j];
  for (int k = 0; k <= draws; k++) {
    for (int j = 0; j < n; j++) {
      const double r = k == 0 ? kkt->residual[j] : 0;
      const double draw = lc_uniform(&model->random) - 0.5;
      self->q[j] = copysign(length[j] * (0.75 + fabs(draw) / 2), r != 0 ? -r : draw);
      if (lc_is_fixed(&self->face, j)) self->q[j] = 0;
    }
    lc_fill(n, 0, self->y);
    place(self, &self->face, self->q, self->rest);
    if (!add_response(self, 1)) return;
    for (int j = 0; j < n; j++) {
      const double y = self->y[j] / length[j], q = self->q[j] / length[j];
      yy[j] = (k > 1 ? yy[j] : 0) + y * y;
      qq[j] = (k > 1 ? qq[j] : 0) + lc_max(q * q, CRAMPED);
      stiffness[j] = sqrt(yy[j] / qq[j]);
      length[j] = lc_clamp(sqrt(self->level.bend / n / stiffness[j]),
                           LC_PROBE_LEAST * at->size[j], FIRST_DRAW * at->extent[j]);
    }
  }
}

/* Sets z = weight r on the face, and r to match. Returns r'z, or NaN. */
static double precondition(lc_krylov *self) {
  const int n = self->model->n;
  for (int pass = 0; pass < (self->model->m > 0 ? 2 : 1); pass++) {
    if (!self->projector->along_face(self->projector, self->r, self->z)) {
      return NAN;
    }
    for (int j = 0; j < n; j++) self->r[j] = self->z[j] / self->weight[j];
  }
  return lc_dot(n, self->r, self->z);
}

/* The multiple of p, up to h either way, that keeps well inside the region. If
 * there is next to no room, h: the probe will be bent. */
static double fit(lc_krylov *self, double h) {
  const lc_region *region = self->model->region;
  const double *x = self->at->x;
  const double ahead = ROOM * lc_region_room(region, x, self->p);
  if (ahead >= h) return h;
  for (int j = 0; j < region->n; j++) self->q[j] = -self->p[j];
  const double behind = ROOM * lc_region_room(region, x, self->q);
  if (lc_max(ahead, behind) < CRAMPED * h) return h;
  return behind > ahead ? -lc_min(behind, h) : ahead;
}

/* Probes along p, from the length h until f bends clearly. */
static lc_probe probe(lc_krylov *self, double h) {
  lc_model *model = self->model;
  const lc_iterate *at = self->at;
  const int n = model->n;
  lc_probe out = {.bend = NAN};
  /* The room may cut a probe so short that only gr can judge it. */
  lc_level fine = self->level;
  if (model->differences == NULL) fine.bend = 0;
  h = lc_max(h, LC_PROBE_LEAST / lc_relative_norm(n, self->p, at->size));
  for (int k = 0; k < MOST_STRETCHES; k++) {
    const double length = fit(self, h);
    for (int j = 0; j < n; j++) self->q[j] = length * self->p[j];
    if (!fire(self)) break;
    out = (lc_probe){.slope = lc_dot(n, self->r, self->q),
                     .bend = lc_dot(n, self->q, self->y)};
    if (fabs(out.bend) >= self->level.bend / LC_CLEAR_OF_NOISE) break;
    out.noise = lc_probe_noise(model, at, fine, self->q, fabs(out.bend));
    out.flat = fabs(out.bend) <= LC_RESOLVED * out.noise;
    const double longest = lc_longest_probe(model, at, self->level, self->p);
    if (!out.flat || fabs(length) < h || h >= longest) break;
    h = lc_min(LC_CLEAR_OF_NOISE * h, longest);
  }
  return out;
}

/* How much of the step t q keeps the quadratic's least point in the region. */
static double share_inside(lc_krylov *self, double t) {
  for (int j = 0; j < self->model->n; j++) self->rest[j] = t * self->q[j];
  return lc_min(lc_region_room(self->model->region, self->x, self->rest), 1);
}

/* Where one direction is very flat, another may well be flatter. */
static double flattest(const lc_krylov *self) {
  return lc_clamp(self->least_ever * self->least_ever, LC_FLATTEST * LC_FLATTEST, LC_FLATTEST);
}

/* Conjugate gradients from the residual r, until r'z is below `enough`. With
 * `descend` they lower the quadratic, and otherwise only look for a direction
 * that does not curve up. Returns the probes taken, and sets `unseen`. */
static int conjugate(lc_krylov *self, double enough, bool descend) {
  const int n = self->model->n;
  lc_newton *newton = &self->newton;
  double rz = precondition(self), beta = 0;
  double square = 0; /* p's length in the diagonal metric, squared */
  int taken = 0;
  lc_fill(n, 0, self->p);
  for (; self->budget > 0 && rz > enough * flattest(self); taken++) {
    /* A large fall will be measured again. It need not be exact, and is of no use beyond the region. */
    if (newton->fall > newton->range && rz <= flattest(self) * newton->fall) break;
    R_CheckUserInterrupt();
    self->budget--;
    newton->probes += descend;
    for (int j = 0; j < n; j++) self->p[j] = beta * self->p[j] - self->z[j];
    square = rz + beta * beta * square;
    const lc_probe along = probe(self, sqrt(self->level.bend / square));
#ifdef LC_TRACE
    if (taken % 20 == 0 || along.flat) Rprintf("     cg %d rz %.1g slope %.1g bend %.1g flat %d fall %.2g\n", taken, rz, along.slope, along.bend, along.flat, newton->fall);
#endif
    if (isnan(along.bend)) break;
    const bool curves_up = along.bend > 0 && !along.flat;
    const bool idle = along.flat && fabs(along.slope) <= 2 * along.noise;
    double t = curves_up ? -along.slope / along.bend
               : idle    ? 0
                         : -copysign(1 / lc_relative_norm(n, self->q, self->at->extent), along.slope);
    const bool large = !curves_up || newton->fall - t * along.slope / 2 > newton->range;
    const double share = descend && large && t != 0 ? share_inside(self, t) : 1;
    t *= share;
    if (descend) {
      newton->fall -= t * (along.slope + t * lc_max(along.bend, 0) / 2);
      lc_axpy(n, t, self->q, self->x);
      lc_axpy(n, t, self->y, self->g);
    }
    if (!curves_up) {
      lc_copy(n, self->q, self->doubtful);
      newton->doubtful = self->doubtful;
      if (idle && descend) lc_axpy(n, -1, self->r, self->g);
      break;
    }
    if (share < 1) break;
    /* The step is rz / p'H p times p, which gives p's curvature. */
    self->least = lc_min(rz * rz / (square * fabs(t * along.slope)), self->least);
    self->least_ever = lc_min(self->least, self->least_ever);
    lc_axpy(n, t, self->y, self->r);
    const double previous = rz;
    rz = precondition(self);
    /* Polak and Ribiere's form, which forgives inexact products. */
    beta = lc_max(t * lc_dot(n, self->z, self->y), 0) / previous;
  }
  return taken;
}

static bool project(lc_krylov *self, const lc_region *region) {
  return self->projector->project(self->projector, region, self->x, self->g) == LC_PROJECTED;
}

/* Holds the constraints that the last projection stayed on. Those that it did
 * not need would otherwise block the probes. True if there are any such. */
static bool hold_idle_constraints(lc_krylov *self) {
  const lc_region *region = self->model->region;
  const double *z = self->projector->point;
  const double floor_share = lc_region_floor(region, z);
  bool any = false;
  lc_region_copy_limits(region, &self->narrow);
  for (int i = 0; i < region->m; i++) {
    const lc_row_state row = lc_row_at(region, i, z, floor_share);
    if (region->is_equality[i] || self->projector->multiplier[i] > 0 || -row.excess > LC_ROW_EXACT * row.rounding) continue;
    lc_region_hold(&self->narrow, i, z);
    any = true;
  }
  for (int j = 0; j < region->n; j++) {
    if (lc_bound_gap(region, z, j) > LC_ROW_EXACT * DBL_EPSILON * self->at->extent[j]) continue;
    lc_region_hold(&self->narrow, region->m + j, z);
    any = true;
  }
  return any;
}

lc_newton lc_krylov_newton(lc_krylov *self, const lc_iterate *at,
                           const lc_kkt *kkt, double expected, double tolerated, double accepted, int steps) {
 self->budget = FREE_PROBES + PROBES_PER_STEP * steps;
  lc_model *model = self->model;
  lc_projector *projector = self->projector;
  lc_newton *newton = &self->newton;
  const lc_newton failed = {.fall = INFINITY, .broke_down = true};
  const int n = model->n;
  self->at = at;
  self->least = 1;
  self->level = lc_model_level(model, at, expected);
  hold_firm_constraints(self, kkt);
  measure_stiffness(self, kkt, (int)lc_clamp(steps / STEPS_PER_DRAW, FEWEST_DRAWS, MOST_DRAWS));
  self->level = lc_model_level(model, at, expected);
  for (int j = 0; j < n; j++) self->r[j] = kkt->residual[j] + kkt->bound[j];
  lc_model_weights(model, at, self->r, self->weight);
  projector->set_metric(projector, self->weight);
  lc_copy(model->m, kkt->row, projector->multiplier);
  lc_copy(n, at->x, self->x);
  lc_copy(n, at->g, self->g);
  *newton = (lc_newton){.range = self->level.bend, .partial = true, .face = &self->face};

  /* A projection shows the face, until the quadratic's least point keeps it. */
  double gain = 0;
  for (int face = 0;; face++) {
    if (!project(self, model->region)) return failed;
    gain = lc_slack_gain(model->region, projector, at->x, self->g, self->r);
    newton->unseen = precondition(self) / flattest(self) / 2;
    const double enough = face == 0 ? tolerated : accepted;
    if (!(newton->unseen > enough) || face == MOST_FACES ||
        self->budget <= 0 || newton->fall + gain > newton->range) {
      break;
    }
    if (hold_idle_constraints(self) && !project(self, &self->narrow)) return failed;
    conjugate(self, 2 * enough, true);
  }
  if (newton->doubtful == NULL && newton->fall + newton->unseen + gain <= accepted) {
    for (int j = 0; j < n; j++) {
      self->r[j] = (2 * lc_uniform(&model->random) - 1) / sqrt(self->weight[j]);
    }
    self->budget = SADDLE_PROBES;
 conjugate(self, WEAK / flattest(self), false);
  }
  lc_copy(model->m, projector->multiplier, kkt->row);
  const lc_region *allowed = lc_model_step_region(model, at->x);
  if (allowed != model->region &&
      !project(self, allowed)) {
    return failed;
  }
  newton->slope = -(2 * newton->fall + gain);
  newton->fall += gain;
  newton->least = self->least_ever;
  newton->target = projector->point;
  newton->multiplier = kkt->row;
  return isnan(newton->unseen) ? failed : *newton;
}

/* What is left of the gradient is the error of the last measurement, and has no
 * reason to favour a direction that it did not find. */
lc_newton lc_krylov_reuse(lc_krylov *self, const lc_iterate *at) {
  lc_projector *projector = self->projector;
  const lc_region *region = self->model->region;
  lc_newton newton = self->newton;
  if (projector->project(projector, region, at->x, at->g) != LC_PROJECTED) {
    return (lc_newton){.fall = INFINITY};
  }
  const double gain = lc_slack_gain(region, projector, at->x, at->g, self->r);
  const double square = precondition(self);
  const lc_region *allowed = lc_model_step_region(self->model, at->x);
  newton.fall = gain + square / self->least / 2;
  newton.slope = lc_region_contains(allowed, projector->point, LC_ROW_FEASIBLE) ? -(square + gain) : 0;
  newton.multiplier = projector->multiplier;
  return newton;
}
