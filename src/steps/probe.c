#include "steps/probe.h"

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

/* A differenced gradient is compared across this many of its own steps. */
static const double DIFFERENCE_STEPS = 10;

lc_probe *lc_probe_new(lc_model *model) {
  lc_probe *probe = lc_allocate(1, sizeof *probe);
  const int n = model->n;
  probe->model = model;
  probe->curvature = lc_doubles(n);
  probe->face = lc_region_clone(model->region);
  probe->end = lc_iterate_new(n);
  probe->length = lc_doubles(n);
  probe->p = lc_doubles(n);
  probe->y = lc_doubles(n);
  probe->work = lc_doubles(n);
  probe->explored_capacity =
      (int)lc_clamp((double)EXPLORED_DOUBLES / n, 1, lc_min(MOST_EXPLORED, n));
  probe->explored =
      lc_doubles((size_t)n * (probe->explored_capacity + MOST_PROBES));
  return probe;
}

/* Sets `work` to the unit vector along the unexplored part of the step s.
 * False if there is next to none. */
static bool unexplored_part(lc_probe *probe, const double *s) {
  const int n = probe->model->n;
  double *v = probe->work;
  for (int j = 0; j < n; j++) v[j] = s[j] / probe->model->region->scale[j];
  const double before = lc_norm(n, v);
  for (int k = 0; k < probe->explored_count; k++) {
    const double *known = probe->explored + (size_t)n * k;
    lc_axpy(n, -lc_dot(n, known, v), known, v);
  }
  const double after = lc_norm(n, v);
  if (!(after > LC_EXPLORED * before)) return false;
  lc_scale(n, 1 / after, v);
  return true;
}

static bool explore(lc_probe *probe, const double *s) {
  const int n = probe->model->n;
  if (!unexplored_part(probe, s)) return false;
  lc_copy(n, probe->work, probe->explored + (size_t)n * probe->explored_count++);
  return true;
}

void lc_probe_note_step(lc_probe *probe, const double *s) {
  if (probe->explored_count < probe->explored_capacity) explore(probe, s);
}

/* Pins the constraints whose multipliers are clearly positive, and returns the
 * number of the others that are within reach of a probe. */
static int find_face(lc_probe *probe, const lc_iterate *at, const lc_kkt *kkt) {
  lc_model *model = probe->model;
  lc_region *face = &probe->face;
  double *slope = probe->work;
  for (int j = 0; j < model->n; j++) {
    slope[j] = fabs(at->g[j]) + probe->curvature[j] * at->size[j];
    probe->length[j] = LC_PROBE * at->size[j];
    if (model->differences == NULL) continue;
    probe->length[j] = lc_max(DIFFERENCE_STEPS * model->differences->step[j],
                              probe->length[j]);
  }
  const double weak = LC_WEAK * lc_weighted_norm(model->n, slope, at->extent);

  int loose = 0;
  lc_region_copy_limits(lc_model_step_region(model, at->x), face);
  for (int i = 0; i < model->m; i++) {
    if (face->is_equality[i]) continue;
    const double excess = lc_row_at(face, i, at->x, 0).excess;
    if (kkt->row[i] * lc_row_terms(face->rows, i, at->extent) > weak) {
      face->is_equality[i] = true;
      face->rhs[i] += excess;
    } else {
      loose += -excess < lc_row_terms(face->rows, i, probe->length);
    }
  }
  for (int j = 0; j < model->n; j++) {
    const double x = at->x[j];
    if (fabs(kkt->bound[j]) * at->extent[j] > weak) {
      face->lower[j] = face->upper[j] = x;
    } else if (!lc_is_fixed(face, j)) {
      loose += lc_min(x - face->lower[j], face->upper[j] - x) < probe->length[j];
    }
  }
  return loose;
}

/* Bends the step t p onto the face, and puts its end in x. */
static bool step_on_face(lc_probe *probe, const lc_iterate *at, double t,
                         const double *p, double *x) {
  const int n = probe->model->n;
  lc_projector *helper = probe->model->helper;
  for (int j = 0; j < n; j++) x[j] = at->x[j] + t * p[j];
  if (lc_project_afresh(helper, &probe->face, x) != LC_PROJECTED) return false;
  const double wanted = fabs(t) * lc_relative_norm(n, p, at->extent);
  lc_subtract(n, helper->point, at->x, x);
  const double moved = lc_relative_norm(n, x, at->extent);
  lc_copy(n, helper->point, x);
  return moved > LC_EXPLORED * LC_SIZE_FLOOR * wanted;
}

/* Replaces p by a step of the probe's length on the face, and sets `end`. */
static bool aim(lc_probe *probe, const lc_iterate *at) {
  const int n = probe->model->n;
  const double norm = lc_relative_norm(n, probe->p, probe->length);
  if (!(norm > 0) || !step_on_face(probe, at, 1 / norm, probe->p, probe->end.x)) {
    return false;
  }
  lc_subtract(n, probe->end.x, at->x, probe->p);
  return true;
}

/* Sets y, after halving p if its end is on a singular boundary. */
static bool fire(lc_probe *probe, const lc_iterate *at) {
  lc_model *model = probe->model;
  for (int attempt = 0; attempt < 2; attempt++) {
    lc_copy(model->n, at->g, probe->end.g);
    if (lc_evaluate(model, &probe->end, false)) {
      lc_subtract(model->n, probe->end.g, at->g, probe->y);
      return true;
    }
    lc_scale(model->n, 0.5, probe->p);
    lc_region_move(model->region, at->x, 1, probe->p, probe->end.x);
  }
  return false;
}

void lc_probe_curvature(lc_probe *probe, const lc_iterate *at,
                        const lc_kkt *kkt) {
  lc_model *model = probe->model;
  lc_fill(model->n, 0, probe->curvature);
  find_face(probe, at, kkt);

  /* An entry of the gradient may change little by chance. With many entries
   * some will, so more variables call for more probes. */
  for (double left = model->n; left >= 1; left /= TUNE(21, 30)) {
    /* Downhill, where a root of the gradient would have to be. */
    for (int j = 0; j < model->n; j++) {
      const double draw = 2 * lc_uniform(&model->random) - 1;
      const double r = left == model->n ? kkt->residual[j] : 0;
      probe->p[j] = copysign(probe->length[j] * (0.2 + 0.8 * fabs(draw)),
                             r != 0 ? -r : draw);
    }
    if (!aim(probe, at) || !fire(probe, at)) return;
    for (int j = 0; j < model->n; j++) {
      const double rate =
          fabs(probe->y[j]) / lc_max(probe->length[j], fabs(probe->p[j]));
      probe->curvature[j] = lc_max(rate, probe->curvature[j]);
    }
  }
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
  lc_model *model = self->probe->model;
  lc_iterate *to = self->to;
  double t = 1 / lc_relative_norm(model->n, q, self->at->extent);
  for (int k = 0; k < 2 * ESCAPE_LENGTHS; k++) {
    if (step_on_face(self->probe, self->at, t, q, to->x)) {
      to->f = lc_objective_value(model->objective, to->x);
      lc_model_measure(model, to);
      lc_copy(model->n, self->at->g, to->g);
      if (self->at->f - to->f > self->least_fall && lc_gradient(model, to)) {
        return true;
      }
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
static bool hunt_unexplored(hunt *self) {
  lc_probe *probe = self->probe;
  lc_model *model = probe->model;
  const double *scale = model->region->scale;
  for (int j = 0; j < model->n; j++) {
    probe->p[j] = (2 * lc_uniform(&model->random) - 1) * scale[j];
  }
  for (int k = 0; k < TUNE(20, MOST_PROBES); k++) {
    if (probe->explored_count == model->n) break;
    if (!aim(probe, self->at) || !unexplored_part(probe, probe->p)) break;
    for (int j = 0; j < model->n; j++) probe->p[j] = probe->work[j] * scale[j];
    if (!aim(probe, self->at) || !explore(probe, probe->p)) break;
    if (!fire(probe, self->at)) break;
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
    for (int k = 0; k < RELEASES && aim(probe, self->at); k++) {
      if (!fire(probe, self->at)) break;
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

bool lc_probe_escape(lc_probe *probe, const lc_iterate *at, const lc_kkt *kkt,
                     double least_fall, lc_iterate *to) {
  hunt self = {.probe = probe, .at = at, .least_fall = least_fall, .to = to};
  const int loose = find_face(probe, at, kkt);
  const int explored_by_steps = probe->explored_count;
  const bool escaped =
      hunt_unexplored(&self) || (loose > 0 && hunt_off_constraints(&self));
  probe->explored_count = explored_by_steps;
  return escaped;
}
