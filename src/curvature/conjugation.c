#include "curvature/conjugation.h"

#include "algebra/dense.h"
#include "projection/active_set.h"

/* In a narrow cone no probes are conjugate. Another round helps only if this
 * one lengthened an unresolved direction by this factor. */
static const double GROWTH = 4;

lc_conjugation lc_conjugation_new(lc_frame *frame) {
  const size_t n = frame->model->n;
  lc_conjugation self = {.frame = frame, .idle = lc_flags(n)};

  LC_VECTORS(n, &self.value, &self.work, &self.doubtful);
  return self;
}

double *lc_conjugation_input(lc_conjugation *self) {
  const size_t n = self->frame->model->n;
  if (self->M == NULL) LC_VECTORS(n * n, &self->M, &self->W);
  return self->M;
}

/* Sets W and `value`, over the inner probes, each in units of its own
 * curvature. Returns whether flat probes account for every value that is
 * unresolved. */
static bool diagonalise(lc_conjugation *self) {
  const int count = self->frame->count, size = self->frame->inner;
  const lc_probe *probes = self->frame->probes;
  double *W = self->W, *root = self->work;
  for (int k = 0; k < size; k++) {
    root[k] =
        sqrt(lc_max(fabs(probes[k].curvature), lc_probe_unit(probes[k].noise)));
    for (int i = 0; i <= k; i++) {
      lc_column(W, size, k)[i] =
          lc_column(self->M, count, k)[i] / root[i] / root[k];
    }
  }
  lc_diagonalise(size, W, LC_COUPLING_ERROR, self->value);
  int spare = 0;
  for (int k = 0; k < size; k++) {
    for (int i = 0; i < size; i++) lc_column(W, size, k)[i] /= root[i];
    spare += probes[k].flat - (fabs(self->value[k]) < LC_COUPLING_ERROR);
  }
  return spare >= 0;
}

/* Takes out of t its part along a flat direction, which only adds length. */
static void shed(int n, const double *flat, const double *unit, double *t) {
  double along = 0, square = 0;
  for (int j = 0; j < n; j++) {
    along += flat[j] / unit[j] * t[j] / unit[j];
    square += flat[j] / unit[j] * flat[j] / unit[j];
  }
  lc_axpy(n, -along / square, flat, t);
}

/* Takes in column k of T, which curves up. `diagonal` may be NULL. */
static void adopt_curved(lc_conjugation *self, int k, double *t,
                         double *diagonal) {
  const lc_frame *frame = self->frame;
  const lc_factor *factor = lc_active_set_factor(frame->metric);
  const int n = factor->n, size = frame->inner;
  double *Ht = self->work;
  lc_multiply(n, size, 1, frame->response, lc_column(self->W, size, k), Ht);
  lc_scale(n, 1 / sqrt(self->value[k]), t);
  lc_scale(n, 1 / sqrt(self->value[k]), Ht);
  for (int i = 0; i < n; i++) {
    if (i >= factor->count && i < factor->count + size) continue;
    double *unprobed = lc_column(factor->J, n, i);
    lc_axpy(n, -lc_dot(n, Ht, unprobed), t, unprobed);
  }
  for (int j = 0; j < n && diagonal != NULL; j++) {
    if (!lc_is_fixed(&frame->face, j)) diagonal[j] += Ht[j] * Ht[j];
  }
}

/* Newton's step along the curved probes that have room for it, in probes. */
static double step_in_probes(const lc_frame *frame) {
  double step = 0;
  for (int k = 0; k < frame->inner; k++) {
    const lc_probe *probe = &frame->probes[k];
    if (probe->flat || (!probe->central && probe->slope > 0)) continue;
    step += fabs(probe->slope / probe->curvature);
  }
  return step;
}

/* Takes in a column that does not. It is given the least curvature that the
 * noise allows, so that any real slope shows as a large fall. If it is `flat`
 * for certain and its slope is only noise, it is idle, and made so short that
 * such a slope hardly moves x. */
static void adopt_doubtful(lc_conjugation *self, const lc_iterate *at, int k,
                           double *t, bool flat) {
  const lc_frame *frame = self->frame;
  const int n = frame->model->n, size = frame->inner;
  const double *w = lc_column(self->W, size, k);
  double slope = 0, noise = 0, most = 0;
  for (int i = 0; i < size; i++) {
    slope += w[i] * frame->probes[i].slope;
    noise += fabs(w[i]) * frame->probes[i].noise;
    most = lc_max(fabs(w[i]), most);
  }
  if (k == 0 || self->value[0] > -LC_COUPLING_ERROR) {
    lc_axpy(n, 1 / lc_norm(size, w), t, self->doubtful);
  }
  self->has_doubt = true;
  const double least = lc_max(noise, fabs(slope) / LC_PROBE_TERMS) * most;
  double length = 1 / sqrt(lc_max(fabs(self->value[k]), least));

  /* A slope that is slight over a short probe may be real over an extent. */
  if (frame->is_cut)
    self->unseen += fabs(slope) / lc_relative_norm(n, t, at->extent);

  /* Errors in its coupling to the other probes leak their slopes into it. */
  const double leak = noise * (1 + step_in_probes(frame));
  self->idle[k] = flat && fabs(slope) <= 2 * leak;
  if (self->idle[k]) {
    if (fabs(slope) > 2 * noise) self->unseen += fabs(slope) / most;
    length = lc_min(length, sqrt(LC_LEAST_MOVE * most / leak) /
                                lc_relative_norm(n, t, at->size));
  }
  lc_scale(n, length, t);
}

/* A column's terms cancel by the factor sqrt(sum H_jj t_j^2). */
static bool may_be_erased(const lc_conjugation *self, double *T) {
  const lc_model *model = self->frame->model;
  bool cancels = false, vanishes = false;
  for (int k = 0; k < self->frame->inner; k++) {
    const double terms = lc_weighted_length(model->n, lc_column(T, model->n, k),
                                            model->hessian_diagonal);
    vanishes = vanishes || (self->idle[k] && terms > 0);
    cancels = cancels ||
              (self->value[k] >= LC_COUPLING_ERROR && terms > LC_CANCELLATION);
  }
  return cancels && vanishes;
}

bool lc_conjugate_probes(lc_conjugation *self, const lc_iterate *at,
                         double zero) {
  lc_frame *frame = self->frame;
  lc_model *model = frame->model;
  const lc_factor *factor = lc_active_set_factor(frame->metric);
  const int n = factor->n, size = frame->inner;
  double *T = lc_column(factor->J, n, factor->count);
  for (int k = size; k < n - factor->count; k++) {
    lc_copy(n, lc_column(frame->closed, n, k), lc_column(T, n, k));
  }
  const bool resolved = diagonalise(self);
  /* Values give H t through the probes' duals, which need them well apart. */
  double *diagonal =
      resolved || !frame->by_values ? model->hessian_diagonal : NULL;
  if (diagonal != NULL) lc_fill(n, 0, diagonal);
  lc_fill(n, 0, self->doubtful);
  self->has_doubt = false;
  self->unseen = 0;

  bool grew = false;
  for (int k = 0; k < size; k++) {
    const double value = self->value[k];
    double *t = lc_column(T, n, k);
    lc_multiply(n, size, 1, frame->step, lc_column(self->W, size, k), t);
    for (int i = 0; i < k; i++) {
      if (self->idle[i]) shed(n, lc_column(T, n, i), at->extent, t);
    }
    frame->metric->keep_to_face(frame->metric, t);
    self->idle[k] = false;
    if (value >= LC_COUPLING_ERROR) {
      adopt_curved(self, k, t, diagonal);
    } else {
      adopt_doubtful(self, at, k, t, resolved && value > -LC_COUPLING_ERROR);
      self->idle[k] = self->idle[k] || fabs(value) < zero;
      grew = grew || lc_frame_length(frame, t) > GROWTH;
    }
  }
  self->may_be_erased = may_be_erased(self, T);
  return resolved || !grew;
}
