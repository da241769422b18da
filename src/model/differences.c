#include "model/differences.h"

#include "algebra/memory.h"
#include "curvature/frame.h"
#include "model/noise.h"

enum {
  MOST_ROUNDS = 8,        /* of choosing a step and trying it */
  FIRST_ORDER_RUN = 4,    /* gradients before the steps are chosen again */
  LARGEST_BATCH = 256,    /* directions */
  BATCH_DOUBLES = 1 << 22 /* memory for their points */
};

/* A step within this factor of the ideal one is kept. Truncation grows with its
 * square, so near the end a long step is allowed less. */
static const double STEP_LATITUDE = 6, PRECISE_LATITUDE = 2.5;
/* A difference should exceed the noise by this factor. */
static const double SIGNAL = 100;
/* In extents: the longest step while f responds, and when it does not. */
static const double LONG_STEP = 0.03, LONGEST_STEP = 1e3;

/* A constraint within this share of a step counts as binding. */
static const double ON_FACE = 1e-2;

static lc_differences *differences_new(lc_model *model, const lc_iterate *at) {
  lc_differences *self = lc_allocate(1, sizeof *self);
  const int n = model->n;
  self->batch =
      model->objective->function.values == NULL
          ? 1
          : (int)lc_clamp((double)BATCH_DOUBLES / n, 1, LARGEST_BATCH);
  self->stencil = lc_stencil_new(model, at);
  self->step = lc_doubles(n);
  self->tilt = lc_doubles(n);
  self->p = lc_doubles(n);
  self->queue = lc_ints(n);
  self->plans = lc_allocate(self->batch, sizeof *self->plans);
  self->points = lc_doubles(2 * (size_t)self->batch * n);
  self->values = lc_doubles(2 * (size_t)self->batch);
  self->age = FIRST_ORDER_RUN;

  lc_fill(n, 0, at->g);
  lc_measure_noise(model, at);
  const double noise = at->f == 0 ? 0 : model->noise / fabs(at->f);
  const double share = lc_min(cbrt(lc_max(noise, DBL_EPSILON)), LONG_STEP);
  for (int j = 0; j < n; j++) self->step[j] = share * at->extent[j];
  return self;
}

/* Near a singular bound f changes within any distance, however small. */
static double least_step(const lc_differences *self, const lc_iterate *at,
                         int j) {
  const bool *singular = self->stencil->model->singular;
  const bool is_singular =
      singular != NULL && at->x[j] != 0 &&
      (singular[j] || singular[self->stencil->model->n + j]);
  return lc_max(LC_PROBE_LEAST * fabs(at->x[j]),
                is_singular ? 0 : LC_PROBE_LEAST * at->size[j]);
}

/* The step that balances noise against truncation. The third derivative is
 * taken as the curvature over |x_j|, as for a log, and at least as large as if
 * f changed its character within the variable's extent. */
static double ideal_step(const lc_differences *self, const lc_iterate *at,
                         int j, double slope, double curvature, double noise) {
  const double extent = at->extent[j];
  if (slope == 0 && curvature == 0) return LONG_STEP * extent;
  const double variation = (slope + curvature * extent) * extent;
  const double curves = sqrt(SIGNAL * noise / curvature);
  const double smooth =
      lc_min(lc_max(cbrt(noise * fabs(at->x[j]) / curvature), curves),
             extent * lc_min(cbrt(noise / variation), LONG_STEP));
  const double responds = lc_min(SIGNAL * noise / slope, curves);
  return lc_clamp(lc_max(smooth, responds), least_step(self, at, j),
                  LONGEST_STEP * extent);
}

static double first_order_step(const lc_differences *self, const lc_iterate *at,
                               int j, double noise) {
  return lc_clamp(2 * sqrt(noise / self->stencil->model->hessian_diagonal[j]),
                  least_step(self, at, j), self->step[j]);
}

/* Takes in the values for direction j. False if it needs another step. */
static bool absorb(lc_differences *self, lc_iterate *at, int j, lc_plan plan,
                   const double *values, int order, double noise) {
  const double h = fabs(plan.h), asked = self->step[j];
  const double change = order == 1
                            ? values[0] - at->f
                            : lc_plan_slope(plan, at->f, values[0], values[1]);
  if (isnan(change)) {
    self->step[j] = h / 10;
    return false;
  }
  at->g[j] = change / plan.h;
  self->tilt[j] = plan.tilt / plan.h;
  if (order == 1) return true;

  const double second_difference =
      plan.central ? (values[0] - at->f) + (values[1] - at->f)
                   : (values[1] - values[0]) - (values[0] - at->f);
  const double local_noise = lc_max(
      noise, LC_VALUE_ROUNDING * (fabs(change) + fabs(second_difference)));
  self->stencil->model->hessian_diagonal[j] =
      lc_max(fabs(second_difference), local_noise) / (h * h);
  const double ideal =
      ideal_step(self, at, j, fabs(change) / h,
                 self->stencil->model->hessian_diagonal[j], local_noise);
  const double longest = self->precise ? PRECISE_LATITUDE : STEP_LATITUDE;
  const bool cramped = h < asked && ideal > h;
  if (cramped) self->step[j] = lc_min(asked, STEP_LATITUDE * h);
  if (cramped || (ideal < STEP_LATITUDE * h && h < longest * ideal)) {
    return true;
  }
  self->step[j] = ideal;
  return false;
}

/* Differences the queued directions from `first` on, as many as fit in a batch,
 * and moves those that must be tried again to the front of the queue. */
static void take_batch(lc_differences *self, lc_iterate *at, int first,
                       int count, int order, double noise, int *again) {
  lc_stencil *stencil = self->stencil;
  const size_t n = stencil->model->n;
  int planned = 0;
  for (int k = first; k < first + count; k++) {
    const int j = self->queue[k];
    if (!lc_stencil_direction(stencil, j, self->p)) {
      at->g[j] = 0;
      continue;
    }
    const double h =
        order == 1 ? first_order_step(self, at, j, noise) : self->step[j];
    const lc_plan plan = lc_stencil_plan(stencil, self->p, h);
    if (plan.h == 0) continue;
    for (int which = 0; which < order; which++) {
      lc_stencil_point(stencil, plan, self->p, which,
                       self->points + n * (order * planned + which));
    }
    self->plans[planned] = plan;
    self->queue[first + planned++] = j;
  }
  lc_objective_values(stencil->model->objective, order * planned, self->points,
                      self->values);
  for (int k = 0; k < planned; k++) {
    const int j = self->queue[first + k];
    const double *values = self->values + (size_t)order * k;
    if (!absorb(self, at, j, self->plans[k], values, order, noise)) {
      self->queue[(*again)++] = j;
    }
  }
}

/* The second-order quotient for a plan whose step is in self->p. */
static double slope_along(lc_differences *self, const lc_iterate *at,
                          lc_plan plan) {
  const lc_stencil *stencil = self->stencil;
  double *values = self->values;
  if (plan.h == 0) return NAN;
  lc_stencil_point(stencil, plan, self->p, 0, self->points);
  lc_stencil_point(stencil, plan, self->p, 1, self->points + stencil->model->n);
  lc_objective_values(stencil->model->objective, 2, self->points, values);
  return lc_plan_slope(plan, at->f, values[0], values[1]) / plan.h;
}

/* Tilted quotients include some of the slope toward the interior. */
static bool remove_tilt(lc_differences *self, lc_iterate *at) {
  lc_stencil *stencil = self->stencil;
  const int n = stencil->model->n;
  const double largest = lc_weighted_norm(n, self->tilt, self->step);
  if (largest == 0) return false;
  const lc_plan plan = lc_stencil_plan_inward(stencil, largest, self->p);
  lc_axpy(n, -slope_along(self, at, plan), self->tilt, at->g);
  return true;
}

/* Tilting magnifies the noise. Along the face of the binding constraints there
 * is room without it, and that part of the gradient decides where the minimum
 * is. Direction j is P e_j for a projection P, so adding the errors along these
 * directions makes P'g right and leaves the rest alone. */
static void correct_along_face(lc_differences *self, lc_iterate *at) {
  lc_stencil *stencil = self->stencil;
  const int n = stencil->model->n;
  double *error = self->tilt, *reach = self->p;
  for (int j = 0; j < n; j++) reach[j] = ON_FACE * self->step[j];
  lc_stencil_keep_to_face(stencil, reach);
  lc_fill(n, 0, error);
  for (int j = 0; j < n; j++) {
    if (!lc_stencil_direction(stencil, j, self->p)) continue;
    const double expected = lc_dot(n, at->g, self->p);
    const double h = 1 / lc_relative_norm(n, self->p, self->step);
    const lc_plan plan = lc_stencil_plan_straight(stencil, self->p, h);
    error[j] = slope_along(self, at, plan) - expected;
    if (!isfinite(error[j])) return;
  }
  lc_axpy(n, 1, error, at->g);
}

/* On entry at->g holds a nearby gradient, or zeros: it only sizes the noise. */
static void difference(lc_model *model, lc_iterate *at) {
  lc_differences *self = model->differences;
  const int n = model->n;
  if (!lc_all_finite(n, at->g)) lc_fill(n, 0, at->g);
  const double noise = lc_model_noise(model, at);
  int order = self->precise || self->age >= FIRST_ORDER_RUN ? 2 : 1;
  self->age = order == 2 ? 0 : self->age + 1;

  lc_stencil_place(self->stencil, at);
  lc_fill(n, NAN, at->g);
  lc_fill(n, 0, self->tilt);
  for (int j = 0; j < n; j++) {
    self->queue[j] = j;
    self->step[j] = lc_max(self->step[j], least_step(self, at, j));
  }
  for (int round = 0, waiting = n; round < MOST_ROUNDS && waiting > 0;
       round++) {
    int again = 0;
    for (int first = 0; first < waiting; first += self->batch) {
      if (!lc_objective_may_go_on(model->objective)) return;
      const int count = (int)lc_min(self->batch, waiting - first);
      take_batch(self, at, first, count, order, noise, &again);
    }
    waiting = again;
    order = 2;
  }
  if (remove_tilt(self, at) && self->precise) correct_along_face(self, at);
  if (lc_all_finite(n, at->g)) lc_stencil_reduce(self->stencil, at->g);
}

/* A projection with the nearby gradient finds the constraints to hold. */
static bool follow_frame(lc_frame *frame, lc_iterate *at) {
  lc_projector *metric = frame->metric;
  const lc_resolution measured = frame->resolution;
  frame->resolution = lc_resolution_at(frame->model, at, 0);
  const bool laid = lc_all_finite(frame->model->n, at->g) &&
                    lc_project(metric, frame->model->region, at->x, at->g) &&
                    lc_frame_lay(frame, at, LC_FOR_GRADIENT);
  frame->resolution = measured;
  if (laid) lc_frame_gradient(frame, at);
  return laid;
}

bool lc_gradient(lc_model *model, lc_iterate *at) {
  if (model->differences == NULL &&
      !lc_objective_gradient(model->objective, at->x, at->g)) {
    model->differences = differences_new(model, at);
  }
  if (model->differences != NULL &&
      (model->frame == NULL || !follow_frame(model->frame, at))) {
    difference(model, at);
  }
  return lc_all_finite(model->n, at->g);
}

bool lc_evaluate(lc_model *model, lc_iterate *at, bool with_value) {
  if (with_value || model->differences != NULL) {
    lc_model_measure(model, at);
    at->f = lc_objective_value(model->objective, at->x);
    if (isnan(at->f)) return false;
  } else if (!lc_objective_admits(model->objective, at->x)) {
    return false;
  }
  return lc_gradient(model, at);
}

bool lc_evaluate_if_below(lc_model *model, const lc_iterate *near,
                          double ceiling, lc_iterate *to) {
  to->f = lc_objective_value(model->objective, to->x);
  if (!(to->f < ceiling)) return false;
  lc_model_measure(model, to);
  lc_copy(model->n, near->g, to->g);
  return lc_gradient(model, to);
}

bool lc_renew_gradient(lc_model *model, lc_iterate *at) {
  const double *before = lc_copy_of(model->n, at->g);
  if (lc_gradient(model, at)) return true;
  lc_copy(model->n, before, at->g);
  return false;
}
