#include "curvature/krylov.h"

#include <R_ext/Utils.h>

#include "algebra/memory.h"
#include "function/differences.h"

enum {
  VARIABLES_PER_DRAW = 30, /* each further random probe allows for as many */
  MOST_STRETCHES = 6,
  MOST_FACES = 4,
  SADDLE_PROBES = 6
};

/* The first random probe, in sizes. */
static const double FIRST_DRAW = 1e-4;
/* A multiplier below this share of the gradient may really be zero. */
static const double WEAK = 1e-6;
/* A probe that the constraints cut to less than this share is bent instead. */
static const double CRAMPED = 1e-3;

struct lc_krylov {
  lc_model *model;
  lc_projector *projector; /* in the metric diag(stiffness) */
  lc_region face;
  lc_level level;
  const lc_iterate *at;
  lc_iterate end;
  double *weight;
  double *x, *g;     /* the least point of the quadratic so far, and its slope */
  double *r, *z;     /* the residual on the face, and weight times it */
  double *p, *q, *y; /* the direction, the probe along it, and H q */
  double *doubtful;
  lc_newton newton;
};

lc_krylov *lc_krylov_new(lc_model *model) {
  lc_krylov *self = lc_allocate(1, sizeof *self);
  double **vectors[] = {&self->weight, &self->x, &self->g, &self->r,
                        &self->z,      &self->p, &self->q, &self->y,
                        &self->doubtful};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++) {
    *vectors[k] = lc_doubles(model->n);
  }
  self->model = model;
  self->projector = lc_model_new_projector(model);
  self->face = lc_region_clone(model->region);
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

/* Sets y = H q, after bending q into `region` if it does not fit. */
static bool fire(lc_krylov *self, const lc_region *region) {
  lc_model *model = self->model;
  const lc_iterate *at = self->at;
  lc_iterate *end = &self->end;
  const int n = model->n;
  for (int j = 0; j < n; j++) end->x[j] = at->x[j] + self->q[j];
  if (!lc_region_contains(region, end->x, LC_ROW_EXCUSED)) {
    if (lc_project_afresh(model->helper, region, end->x) != LC_PROJECTED) {
      return false;
    }
    lc_subtract(n, model->helper->point, at->x, self->q);
    lc_scale(n, LC_ROOM_USED, self->q);
    lc_region_move(region, at->x, 1, self->q, end->x);
  }
  lc_copy(n, at->g, end->g);
  if (!lc_evaluate(model, end, false)) return false;
  lc_subtract(n, end->g, at->g, self->y);
  return true;
}

/* An entry of the gradient may change little by chance, and among many some
 * will, so more variables take more probes. The first goes downhill, where a
 * root of the gradient would have to be, and sets the lengths of the rest. */
static void measure_stiffness(lc_krylov *self, const lc_kkt *kkt) {
  lc_model *model = self->model;
  const lc_iterate *at = self->at;
  const int n = model->n;
  double *length = self->p, *stiffness = model->stiffness;
  for (int j = 0; j < n; j++) length[j] = FIRST_DRAW * at->size[j];
  for (int k = 0, left = n * VARIABLES_PER_DRAW; left >= 1;
       k++, left /= VARIABLES_PER_DRAW) {
    for (int j = 0; j < n; j++) {
      const double draw = 2 * lc_uniform(&model->random) - 1;
      const double r = k <= 1 ? kkt->residual[j] : 0;
      self->q[j] = copysign(length[j] * (1 + fabs(draw)) / 2, r != 0 ? -r : draw);
    }
    if (!fire(self, &self->face)) return;
    for (int j = 0; j < n; j++) {
      const double rate = fabs(self->y[j]) / lc_max(length[j], fabs(self->q[j]));
      stiffness[j] = k <= 1 ? rate : lc_max(rate, stiffness[j]);
      if (k > 0) continue;
      length[j] = lc_clamp(sqrt(self->level.bend / rate),
                           LC_PROBE_LEAST * at->size[j], length[j]);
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

/* Probes along p, from the length h until f bends clearly. Returns q'H q. */
static double probe(lc_krylov *self, double h, bool *flat) {
  const lc_region *region = self->model->region;
  const lc_iterate *at = self->at;
  const int n = region->n;
  const double longest = 1 / lc_probe_strain(self->model, at, self->p);
  double bend = NAN;
  h = lc_max(h, LC_PROBE_LEAST / lc_relative_norm(n, self->p, at->size));
  for (int k = 0; k < MOST_STRETCHES; k++, h *= LC_CLEAR_OF_NOISE) {
    h = lc_min(h, longest);
    for (int j = 0; j < n; j++) self->q[j] = h * self->p[j];
    double share = LC_ROOM_USED * lc_region_room(region, at->x, self->q);
    if (share < 1) {
      for (int j = 0; j < n; j++) self->y[j] = -self->q[j];
      const double back = LC_ROOM_USED * lc_region_room(region, at->x, self->y);
      const double cut = back > share ? -lc_min(back, 1) : share;
      share = fabs(cut) < CRAMPED ? 1 : fabs(cut);
      if (fabs(cut) >= CRAMPED) lc_scale(n, cut, self->q);
    }
    if (!fire(self, region)) return NAN;
    bend = lc_dot(n, self->q, self->y);
    *flat = fabs(bend) < self->level.noise * lc_min(share * share, 1);
    if (!*flat || share < 1 || h == longest) break;
  }
  return bend;
}

/* Conjugate gradients from the residual r, until r'z is below `enough`. With
 * `descend` they lower the quadratic, and otherwise only look for a direction
 * that does not curve up. Returns the probes taken, and sets `unseen`. */
static int conjugate(lc_krylov *self, double enough, int most, bool descend) {
  const int n = self->model->n;
  lc_newton *newton = &self->newton;
  double rz = precondition(self), previous = INFINITY, h = NAN;
  int taken = 0;
  lc_fill(n, 0, self->p);
  for (; taken < most; taken++) {
    if (!(rz > lc_max(enough, descend ? LC_FLATTEST * newton->fall : 0))) break;
    R_CheckUserInterrupt();
    for (int j = 0; j < n; j++) {
      self->p[j] = rz / previous * self->p[j] - self->z[j];
    }
    bool flat = false;
    const double size = lc_dot(n, self->p, self->r);
    h = sqrt(self->level.bend / rz);
    const double bend = probe(self, h, &flat);
    const double slope = lc_dot(n, self->r, self->q);
    if (isnan(bend) || !(size < 0)) break;
    double t = -slope / bend;
    if (flat || bend < 0) {
      lc_copy(n, self->q, self->doubtful);
      newton->doubtful = self->doubtful;
      t = fabs(slope) > LC_PROBE_STRAIN * self->level.noise ? -copysign(1, slope)
                                                           : 0;
    }
    if (descend) {
      newton->fall -= t * slope / 2;
      lc_axpy(n, t, self->q, self->x);
      lc_axpy(n, t, self->y, self->g);
    }
    if (flat || bend < 0) {
      rz = t == 0 && flat ? 0 : rz;
      break;
    }
    lc_axpy(n, t, self->y, self->r);
    previous = rz;
    rz = precondition(self);
  }
  if (descend) newton->unseen = rz / LC_FLATTEST / 2;
  return taken;
}

lc_newton lc_krylov_newton(lc_krylov *self, const lc_iterate *at,
                           const lc_kkt *kkt, double expected, double tolerated,
                           int most) {
  lc_model *model = self->model;
  lc_projector *projector = self->projector;
  lc_newton *newton = &self->newton;
  const lc_newton failed = {.fall = INFINITY};
  const int n = model->n;
  self->at = at;
  self->level = lc_model_level(model, at, expected);
  hold_firm_constraints(self, kkt);
  measure_stiffness(self, kkt);
  self->level = lc_model_level(model, at, expected);
  for (int j = 0; j < n; j++) self->r[j] = kkt->residual[j] + kkt->bound[j];
  lc_model_weights(model, at, self->r, self->weight);
  projector->set_metric(projector, self->weight);
  lc_copy(model->m, kkt->row, projector->multiplier);
  lc_copy(n, at->x, self->x);
  lc_copy(n, at->g, self->g);
  *newton = (lc_newton){.range = self->level.bend, .face = &self->face};

  /* A projection shows the face, until the quadratic's least point keeps it. */
  double gain = 0;
  for (int face = 0;; face++) {
    if (projector->project(projector, model->region, self->x, self->g) !=
        LC_PROJECTED) {
      return failed;
    }
    gain = lc_slack_gain(model->region, projector, at->x, self->g, self->r);
    const int taken = conjugate(self, LC_FLATTEST * tolerated,
                                face < MOST_FACES ? most : 0, true);
    if (taken == 0) break;
    most -= taken;
  }
  if (newton->doubtful == NULL && newton->fall + gain <= tolerated) {
    for (int j = 0; j < n; j++) {
      self->r[j] = (2 * lc_uniform(&model->random) - 1) / sqrt(self->weight[j]);
    }
    conjugate(self, WEAK, SADDLE_PROBES, false);
  }
  lc_copy(model->m, projector->multiplier, kkt->row);
  const lc_region *allowed = lc_model_step_region(model, at->x);
  if (allowed != model->region &&
      projector->project(projector, allowed, self->x, self->g) != LC_PROJECTED) {
    return failed;
  }
  newton->slope = -(2 * newton->fall + gain);
  newton->fall += gain;
  newton->target = projector->point;
  newton->multiplier = kkt->row;
  return isnan(newton->unseen) ? failed : *newton;
}
