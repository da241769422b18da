#include "verdict/saddle.h"

#include "algebra/memory.h"
#include "curvature/conjugates.h"
#include "function/differences.h"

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
                       .basis =
                           lc_doubles((size_t)n * (capacity + MOST_PROBES)),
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
} hunt;

/* Tries ever shorter steps both ways along a direction that curves down. */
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

/* Units in which the measured curvatures are alike, so that a few steps of
 * Lanczos's method reach the end of the spectrum. */
static const double *even_units(lc_probe *probe) {
  const int n = probe->model->n;
  const double *scale = probe->model->region->scale;
  double *unit = probe->work, largest = 0;
  for (int j = 0; j < n; j++) {
    unit[j] = probe->curvature[j] * scale[j] * scale[j];
    largest = lc_max(unit[j], largest);
  }
  for (int j = 0; j < n; j++) {
    const double share = largest > 0 ? lc_max(unit[j] / largest, LC_FLAT) : 1;
    unit[j] = scale[j] / sqrt(share);
  }
  return unit;
}

/* Lanczos's method on the face, away from the directions already explored. */
static bool hunt_unexplored(hunt *self, lc_explored *explored) {
  lc_probe *probe = self->probe;
  lc_model *model = probe->model;
  const double *scale = model->region->scale;
  const double *unit = even_units(probe);
  lc_conjugates known = {0};
  for (int j = 0; j < model->n; j++) {
    probe->p[j] = (2 * lc_uniform(&model->random) - 1) * unit[j];
  }
  for (int k = 0; k < MOST_PROBES; k++) {
    if (explored->count == model->n) break;
    if (!lc_probe_aim(probe, self->at) || !unexplored_part(explored, probe->p))
      break;
    for (int j = 0; j < model->n; j++)
      probe->p[j] = explored->work[j] * scale[j];
    if (!lc_probe_aim(probe, self->at) || !explore(explored, probe->p)) break;
    if (!lc_probe_fire(probe, self->at)) break;
    if (known.count == 0) known = lc_conjugates_new(model->n, MOST_PROBES);
    lc_conjugates_add(&known, probe);
    if (curves_down(model->n, probe->p, probe->y))
      return descend(self, probe->p);
    for (int j = 0; j < model->n; j++) {
      probe->p[j] = -probe->y[j] * unit[j] * unit[j];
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
    if (!lc_model_random_step(model, self->at->x, extent, LC_PROBE, probe->p))
      break;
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

bool lc_leave_saddle(lc_probe *probe, lc_explored *explored,
                     const lc_iterate *at, const lc_kkt *kkt, double least_fall,
                     lc_iterate *to) {
  hunt self = {.probe = probe, .at = at, .least_fall = least_fall, .to = to};
  const int loose = lc_probe_find_face(probe, at, kkt);
  const int explored_by_steps = explored->count;
  const bool escaped = hunt_unexplored(&self, explored) ||
                       (loose > 0 && hunt_off_constraints(&self));
  explored->count = explored_by_steps;
  return escaped;
}
