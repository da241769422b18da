#include "model/gradient.h"

#include "model/noise.h"

/* The differences of f, each with the step that suits its direction. */
typedef struct lc_differences {
  lc_model *model;
  lc_differencer *differencer;
  double *step;  /* n: of the second order */
  double *tilt;  /* n: the multiple of the inward slope within each quotient */
  double *along; /* n: work space */
  bool precise;  /* second order from now on */
  int age;       /* first-order gradients since the steps were chosen */

  /* The gradient in progress. */
  lc_iterate *at;
  double noise;
} lc_differences;

/* First-order gradients before the steps are chosen again. */
enum { FIRST_ORDER_RUN = 4 };

/* A step within this factor of the ideal one is kept. Truncation grows with its
 * square, so near the end a long step is allowed less. */
static const double STEP_LATITUDE = 6, PRECISE_LATITUDE = 2.5;

/* In extents: the longest step while f responds. */
static const double LONG_STEP = 0.03;

/* Differences span this share of a local radius, and so seldom cross a kink. */
static const double LOCAL_STEP = 1e-3;

static void start_differences(lc_model *model, lc_iterate *at) {
  lc_differences *self = lc_allocate(1, sizeof *self);
  const int n = model->n;
  *self = (lc_differences){.model = model,
                           .differencer = lc_objective_differencer(model, at),
                           .age = FIRST_ORDER_RUN};
  LC_VECTORS(n, &self->step, &self->tilt, &self->along);
  lc_fill(n, 0, at->g);
  lc_measure_noise(model, at);
  const double noise = at->f == 0 ? 0 : model->noise / fabs(at->f);
  const double share = lc_min(cbrt(lc_max(noise, DBL_EPSILON)), LONG_STEP);
  for (int j = 0; j < n; j++) self->step[j] = share * at->extent[j];
  model->differences = self;
  model->gradient = (lc_quality){
      .cost = n, .hull = &self->differencer->stencil->interior->hull};
}

/* Near a singular bound f changes within any distance, however small. */
static double least_step(const lc_differences *self, int j) {
  const bool *singular = self->model->singular;
  const double x = fabs(self->at->x[j]);
  const bool is_singular = singular != NULL && x != 0 &&
                           (singular[j] || singular[self->model->n + j]);
  return LC_PROBE_LEAST * lc_max(x, is_singular ? 0 : self->at->size[j]);
}

/* The step that balances noise against truncation. The third derivative is
 * taken as the curvature over |x_j|, as for a log, and at least as large as if
 * f changed its character within the variable's extent. */
static double ideal_step(const lc_differences *self, int j, double slope,
                         double curvature, double noise) {
  const lc_iterate *at = self->at;
  const double extent = at->extent[j];
  if (slope == 0 && curvature == 0) return LONG_STEP * extent;
  const double variation = (slope + curvature * extent) * extent;
  const double curves = sqrt(LC_CLEAR_OF_NOISE * noise / curvature);
  const double smooth =
      lc_min(lc_max(cbrt(noise * fabs(at->x[j]) / curvature), curves),
             extent * lc_min(cbrt(noise / variation), LONG_STEP));
  const double responds = lc_min(LC_CLEAR_OF_NOISE * noise / slope, curves);
  return lc_clamp(lc_max(smooth, responds), least_step(self, j),
                  LC_FAR_BEYOND * extent);
}

static double choose_step(void *data, int j, const double *p, int order) {
  const lc_differences *self = data;
  (void)p;
  return order == 2 ? self->step[j]
                    : lc_clamp(2 * sqrt(self->noise /
                                        self->model->hessian_diagonal[j]),
                               least_step(self, j), self->step[j]);
}

static bool accept_slope(void *data, int j, const lc_sample *sample) {
  lc_differences *self = data;
  const double h = fabs(sample->plan.h), asked = self->step[j];
  const double change = lc_first_difference(sample, 0, self->at->f);
  if (isnan(change)) {
    self->step[j] = h / 10;
    return false;
  }
  self->at->g[j] = change / sample->plan.h;
  self->tilt[j] = sample->plan.tilt / sample->plan.h;
  if (sample->second == NULL) return true;

  const double second = fabs(lc_second_difference(sample, 0, self->at->f));
  const double noise =
      lc_max(self->noise, LC_VALUE_ROUNDING * (fabs(change) + second));
  const double curvature = lc_max(second, noise) / (h * h);
  const double ideal = ideal_step(self, j, fabs(change) / h, curvature, noise);
  const double longest = self->precise ? PRECISE_LATITUDE : STEP_LATITUDE;
  const bool cramped = h < asked && ideal > h;
  self->model->hessian_diagonal[j] = curvature;
  if (cramped) self->step[j] = lc_min(asked, STEP_LATITUDE * h);
  if (cramped || (ideal < STEP_LATITUDE * h && h < longest * ideal))
    return true;
  self->step[j] = ideal;
  return false;
}

/* One quotient for each direction p, with a step of `share` in `unit`. */
typedef struct {
  int n;
  const lc_iterate *at;
  const double *unit;
  double share, *slope;
  double *along; /* n, or NULL: receives g'p, which is taken off the slope */
} single_pass;

static double fixed_step(void *data, int j, const double *p, int order) {
  const single_pass *self = data;
  (void)order;
  if (self->along != NULL) self->along[j] = lc_dot(self->n, self->at->g, p);
  return self->share / lc_relative_norm(self->n, p, self->unit);
}

static bool accept_any(void *data, int j, const lc_sample *sample) {
  const single_pass *self = data;
  self->slope[j] =
      lc_first_difference(sample, 0, self->at->f) / sample->plan.h -
      (self->along != NULL ? self->along[j] : 0);
  return true;
}

/* Sets `slope` by a scheme that fills it. False unless all of it is finite. */
static bool find_slopes(lc_differencer *differencer, lc_scheme scheme,
                        double *slope) {
  const int n = differencer->stencil->model->n;
  lc_fill(n, NAN, slope);
  if (!lc_difference(differencer, scheme)) return false;
  for (int j = 0; j < n; j++) {
    if (!differencer->moves[j]) slope[j] = 0;
  }
  return lc_all_finite(n, slope);
}

/* Tilting magnifies the noise. Along the face of the binding constraints there
 * is room without it, and that part of the gradient decides where the minimum
 * is. Direction j is P e_j for a projection P, so adding the errors along these
 * directions makes P'g right and leaves the rest alone. */
static void correct_along_face(lc_differences *self, lc_iterate *at) {
  const int n = self->model->n;
  double *reach = self->differencer->p;
  for (int j = 0; j < n; j++) reach[j] = LC_NEAR_LIMIT * self->step[j];
  lc_stencil_keep_to_face(self->differencer->stencil, reach);
  single_pass pass = {n, at, self->step, 1, self->tilt, self->along};
  if (find_slopes(self->differencer,
                  (lc_scheme){&pass, fixed_step, accept_any, 2, 1, true, NULL},
                  pass.slope))
    lc_axpy(n, 1, pass.slope, at->g);
}

/* The nearby gradient only sizes the noise. */
static void difference(lc_differences *self, lc_iterate *at) {
  const int n = self->model->n;
  if (!lc_all_finite(n, at->g)) lc_fill(n, 0, at->g);
  self->at = at;
  self->noise = lc_model_noise(self->model, at);
  const int order = self->precise || self->age >= FIRST_ORDER_RUN ? 2 : 1;
  self->age = order == 2 ? 0 : self->age + 1;
  lc_stencil_place(self->differencer->stencil, at);
  lc_fill(n, 0, self->tilt);
  for (int j = 0; j < n; j++)
    self->step[j] = lc_max(self->step[j], least_step(self, j));
  const lc_scheme scheme = {self,           choose_step, accept_slope, order,
                            LC_MOST_ROUNDS, false,       NULL};
  if (!find_slopes(self->differencer, scheme, at->g)) return;

  const double tilt = lc_weighted_norm(n, self->tilt, self->step);
  if (tilt != 0) {
    const lc_sample inward = lc_sample_inward(self->differencer, tilt);
    lc_axpy(n, -lc_first_difference(&inward, 0, at->f) / inward.plan.h,
            self->tilt, at->g);
    if (self->precise) correct_along_face(self, at);
  }
  if (lc_all_finite(n, at->g)) lc_reduce_gradient(self->model, at->g);
}

bool lc_gradient(lc_model *model, lc_iterate *at) {
  if (model->differences == NULL &&
      !lc_objective_gradient(model->objective, at->x, at->g))
    start_differences(model, at);
  if (model->differences != NULL &&
      (model->probes == NULL || !model->follow_probes(model->probes, at)))
    difference(model->differences, at);
  return lc_all_finite(model->n, at->g);
}

bool lc_renew_gradient(lc_model *model, lc_iterate *at) {
  const double *before = lc_copy_of(model->n, at->g);
  if (lc_gradient(model, at)) return true;
  lc_copy(model->n, before, at->g);
  return false;
}

bool lc_local_gradient(lc_differencer *differencer, lc_iterate *at,
                       double radius) {
  lc_model *model = differencer->stencil->model;
  if (model->differences == NULL) return lc_gradient(model, at);
  single_pass pass = {model->n, at,  at->extent, LOCAL_STEP * radius,
                      at->g,    NULL};
  lc_stencil_place(differencer->stencil, at);
  if (!find_slopes(differencer,
                   (lc_scheme){&pass, fixed_step, accept_any, 1, 1, true, NULL},
                   at->g))
    return false;
  lc_stencil_reduce(differencer->stencil, at->g);
  return true;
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

bool lc_complete_point(lc_model *model, const lc_iterate *near,
                       lc_iterate *to) {
  lc_model_measure(model, to);
  lc_copy(model->n, near->g, to->g);
  return lc_gradient(model, to);
}

bool lc_refine_gradient(lc_model *model) {
  if (model->differences == NULL || model->differences->precise) return false;
  model->differences->precise = true;
  return true;
}

void lc_reduce_gradient(lc_model *model, double *g) {
  if (model->differences != NULL)
    lc_stencil_reduce(model->differences->differencer->stencil, g);
}

bool lc_gradient_omits_rows(const lc_model *model) {
  return model->differences != NULL &&
         model->differences->differencer->stencil->orthogonal != NULL;
}
