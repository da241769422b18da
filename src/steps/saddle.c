#include "steps/saddle.h"

#include "algebra/memory.h"
#include "steps/differences.h"
#include "tune.h"

enum {
  MOST_EXPLORED = 64, /* directions remembered; a large problem keeps fewer */
  EXPLORED_DOUBLES = 1 << 15,
  MOST_PROBES = 6, /* in one Lanczos sequence */
  RELEASES = 3,    /* random starts off constraints with zero multipliers */
  ESCAPE_LENGTHS = 4
};

lc_explored lc_explored_new(const lc_region *region) {
  const int n = region->n;
  const int capacity =
      (int)lc_clamp((double)EXPLORED_DOUBLES / n, 1, lc_min(MOST_EXPLORED, n));
  return (lc_explored){.n = n,
                       .capacity = capacity,
                       .scale = region->scale,
                       .basis = lc_doubles((size_t)n * (capacity + MOST_PROBES)),
                       .work = lc_doubles(n)};
}

/* Sets `work` to the unit vector along the unexplored part of the step s.
 * False if there is next to none. */
static bool unexplored_part(lc_explored *explored, const double *s) {
  const int n = explored->n;
  double *v = explored->work;
  for (int j = 0; j < n; j++) v[j] = s[j] / explored->scale[j];
  const double before = lc_norm(n, v);
  for (int k = 0; k < explored->count; k++) {
    const double *known = explored->basis + (size_t)n * k;
    lc_axpy(n, -lc_dot(n, known, v), known, v);
  }
  const double after = lc_norm(n, v);
  if (!(after > LC_EXPLORED * before)) return false;
  lc_scale(n, 1 / after, v);
  return true;
}

static bool explore(lc_explored *explored, const double *s) {
  const int n = explored->n;
  if (!unexplored_part(explored, s)) return false;
  lc_copy(n, explored->work, explored->basis + (size_t)n * explored->count++);
  return true;
}

void lc_explored_note(lc_explored *explored, const double *s) {
  if (explored->count < explored->capacity) explore(explored, s);
}

typedef struct {
  lc_probe *probe;
  const lc_iterate *at;
  double least_fall;
  lc_iterate *to;
  /* Conjugate combinations q of the probes so far, H q, and q'H q. */
  double *q[MOST_PROBES], *Hq[MOST_PROBES], qHq[MOST_PROBES];
} hunt;

/* Tries ever shorter steps both ways along a direction of negative curvature. */
static bool descend(const hunt *self, const double *q) {
  const double enough = self->at->f - self->least_fall;
  double t = 1 / lc_relative_norm(self->probe->model->n, q, self->at->extent);
  for (int k = 0; k < 2 * ESCAPE_LENGTHS; k++) {
    if (lc_probe_step(self->probe, self->at, t, q, self->to->x) &&
        lc_evaluate_if_below(self->probe->model, self->at, enough, self->to)) {
      return true;
    }
    t *= t > 0 ? -1 : -0.1;
  }
  return false;
}

static bool curves_down(int n, const double *q, const double *Hq) {
  return lc_dot(n, q, Hq) < -LC_PROBE * lc_dot_terms(n, q, Hq);
}

/* Makes probe k conjugate to the earlier ones. The Hessian is positive on their
 * span exactly when each such direction curves up. */
static void conjugate(hunt *self, int k) {
  const int n = self->probe->model->n;
  if (self->q[k] == NULL) {
    self->q[k] = lc_doubles(n);
    self->Hq[k] = lc_doubles(n);
  }
  lc_copy(n, self->probe->p, self->q[k]);
  lc_copy(n, self->probe->y, self->Hq[k]);
  for (int l = 0; l < k; l++) {
    if (self->qHq[l] <= 0) continue;
    const double share = lc_dot(n, self->Hq[l], self->q[k]) / self->qHq[l];
    lc_axpy(n, -share, self->q[l], self->q[k]);
    lc_axpy(n, -share, self->Hq[l], self->Hq[k]);
  }
  self->qHq[k] = lc_dot(n, self->q[k], self->Hq[k]);
}

/* Lanczos's method on the face, away from the directions already explored. */
static bool hunt_unexplored(hunt *self, lc_explored *explored) {
  lc_probe *probe = self->probe;
  lc_model *model = probe->model;
  const double *scale = model->region->scale;
  for (int j = 0; j < model->n; j++) {
    probe->p[j] = (2 * lc_uniform(&model->random) - 1) * scale[j];
  }
  for (int k = 0; k < TUNE(20, MOST_PROBES); k++) {
    if (explored->count == model->n) break;
    if (!lc_probe_aim(probe, self->at) || !unexplored_part(explored, probe->p)) break;
    for (int j = 0; j < model->n; j++) probe->p[j] = explored->work[j] * scale[j];
    if (!lc_probe_aim(probe, self->at) || !explore(explored, probe->p)) break;
    if (!lc_probe_fire(probe, self->at)) break;
    conjugate(self, k);
    if (curves_down(model->n, self->q[k], self->Hq[k])) {
      return descend(self, self->q[k]);
    }
    for (int j = 0; j < model->n; j++) {
      probe->p[j] = -probe->y[j] * scale[j] * scale[j];
    }
  }
  return false;
}

/* Off loose constraints the directions form a cone, not a subspace. From random
 * directions in it, take projected steps toward lower curvature. */
static bool hunt_off_constraints(hunt *self) {
  lc_probe *probe = self->probe;
  lc_model *model = probe->model;
  const int n = model->n;
  const double *extent = self->at->extent;
  for (int release = 0; release < RELEASES; release++) {
    if (!lc_model_random_step(model, self->at, LC_PROBE, probe->p)) break;
    for (int k = 0; k < RELEASES && lc_probe_aim(probe, self->at); k++) {
      if (!lc_probe_fire(probe, self->at)) break;
      if (curves_down(n, probe->p, probe->y)) {
        if (descend(self, probe->p)) return true;
        break;
      }
      const double t = lc_relative_norm(n, probe->p, extent) /
                       lc_weighted_norm(n, probe->y, extent);
      if (isinf(t)) return false;
      for (int j = 0; j < n; j++) {
        probe->p[j] -= t * probe->y[j] * extent[j] * extent[j];
      }
    }
  }
  return false;
}

bool lc_leave_saddle(lc_probe *probe, lc_explored *explored, const lc_iterate *at, const lc_kkt *kkt,
                     double least_fall, lc_iterate *to) {
  hunt self = {.probe = probe, .at = at, .least_fall = least_fall, .to = to};
  const int loose = lc_probe_find_face(probe, at, kkt);
  const int explored_by_steps = explored->count;
  const bool escaped =
      hunt_unexplored(&self, explored) || (loose > 0 && hunt_off_constraints(&self));
  explored->count = explored_by_steps;
  return escaped;
}
