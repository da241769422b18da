#include "curvature/confirmation.h"

#include "projection/active_set.h"

typedef struct {
  lc_frame *frame;
  const lc_iterate *at;
  lc_factor *factor;
  double *v, *w; /* n: the probe in the factor's coordinates, and J'y */
  double *q, *y; /* n: the probe, and H q / h */
} trial;

/* Sets y and w. False unless the probe fits on the face, either way. */
static bool fire(trial *self) {
  lc_frame *frame = self->frame;
  const lc_iterate *at = self->at;
  const int n = self->factor->n;
  double *q = self->q, *y = self->y;
  lc_fill(n, 0, q);
  lc_factor_combine(self->factor, self->factor->count, n, 1, self->v, q);
  frame->metric->keep_to_face(frame->metric, q);
  for (int j = 0; j < n; j++) {
    if (lc_is_fixed(&frame->face, j)) q[j] = 0;
    y[j] = -q[j];
  }
  double h = sqrt(frame->resolution.curvature) / lc_norm(n, self->v);
  if (h < lc_shortest_probe(n, at->x, q)) return false;
  if (lc_region_room(&frame->face, at->x, q) < 2 * h) {
    if (lc_region_room(&frame->face, at->x, y) < 2 * h) return false;
    h = -h;
  }
  lc_region_move(&frame->face, at->x, h, q, frame->x);
  if (!lc_objective_admits(frame->model->objective, frame->x)) return false;
  lc_objective_gradient(frame->model->objective, frame->x, y);
  for (int j = 0; j < n; j++) y[j] = (y[j] - at->g[j]) / h;
  lc_factor_coordinates(self->factor, 0, n, y, self->w);
  return lc_all_finite(n, self->w);
}

/* Fires a random probe, and leaves its error in v. Returns the length of that,
 * or NaN. */
static double random_error(trial *self) {
  const int n = self->factor->n, held = self->factor->count;
  for (int k = held; k < n; k++)
    self->v[k] = sqrt(3) * (2 * lc_uniform(&self->frame->model->random) - 1);
  if (!fire(self)) return NAN;
  lc_subtract(n - held, self->w + held, self->v + held, self->v + held);
  return lc_norm(n, self->v);
}

/* The error lies among the directions that are wrong. A BFGS update along it
 * makes one of them right, and leaves the rest of T as it was. */
static bool mend(trial *self) {
  const int n = self->factor->n;
  if (!fire(self)) return false;
  const double curvature = lc_dot(n, self->v, self->w);
  if (!(curvature > LC_WEAK * lc_dot(n, self->v, self->v))) return false;
  lc_factor_bfgs(self->factor, self->v, self->w, curvature);
  return true;
}

bool lc_confirm_basis(lc_frame *frame, const lc_iterate *at, bool mending) {
  trial self = {
      .frame = frame, .at = at, .factor = lc_active_set_factor(frame->metric)};
  const int n = self.factor->n, size = n - self.factor->count;
  if (size <= LC_FEW_TRIES) return false;
  double *diagonal = NULL;
  LC_VECTORS(n, &self.v, &self.w, &self.q, &self.y, &diagonal);
  lc_frame_hold(frame, at);

  /* Mending may take a real share of what measuring T afresh would. */
  int repairs = mending ? (int)(LC_DEEP_CUT * size / 2) : 0;
  for (int passed = 0; passed < LC_FEW_TRIES;) {
    const double error = random_error(&self);
    if (error <= LC_COUPLING_ERROR) {
      for (int j = 0; j < n; j++)
        diagonal[j] = (passed > 0 ? diagonal[j] : 0) +
                      self.y[j] * self.y[j] / LC_FEW_TRIES;
      passed++;
    } else if (isnan(error) || repairs-- == 0 || !mend(&self)) {
      return false;
    } else {
      passed = 0;
    }
  }
  for (int j = 0; j < n; j++)
    frame->model->hessian_diagonal[j] =
        lc_is_fixed(&frame->face, j) ? 0 : diagonal[j];
  return true;
}
