#include "steps/matrix.h"

#include "steps/band.h"

/* Steps with a stale H converge at the rate of its misfit. The misfit allowed
 * grows with the root of the price, up to the first share. A new H that misses
 * by the second is in doubt. A true one does so only on long steps, which do
 * not last. */
static const double MOST_MISFIT = 0.3, DOUBTFUL_MISFIT = 0.6;
enum { MOST_DOUBTS = 12 };

/* Shares of a row's absolute sum that are added to its diagonal, in the order
 * in which they are tried. The first covers rounding, and the last is sure. */
static const double SHIFTS[] = {1e-12, 1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 1};
enum { FIRST_HOLDING_RUNG = 1, LAST_RUNG = sizeof SHIFTS / sizeof *SHIFTS - 1 };

/* Renewals of an exact H may take this many times the work of the last. */
static const double MOST_GROWTH = 10;

/* A variable on its bound is likely to stay there, and so takes the sure shift
 * at no cost to the step. */
static bool is_definite(lc_matrix *self, const lc_iterate *at, int rung) {
  const lc_region *region = self->model->region;
  for (int j = 0; j < region->n; j++) {
    const bool held =
        rung >= FIRST_HOLDING_RUNG && lc_bound_gap(region, at->x, j) == 0;
    const double own = fabs(self->H.diagonal[j]);
    self->shift[j] = SHIFTS[held ? LAST_RUNG : rung] * (own + self->work[j]);
    self->weight[j] = self->work[j] > 0 ? 1 / (own + self->shift[j]) : 0;
  }
  if (rung == LAST_RUNG || self->is_convex) return true;
  if (self->saddle == NULL)
    self->saddle = lc_saddle_new(&self->no_rows, &self->H, NULL,
                                 self->model->workspace->watch);
  return lc_saddle_factor(self->saddle, self->weight, NULL) &&
         lc_saddle_is_sound(self->saddle);
}

/* Whether each diagonal entry is at least `share` of the rest of its row. */
static bool dominates(const lc_symmetric *H, double share) {
  const lc_rows *coupling = &H->coupling;
  for (int j = 0; j < coupling->m; j++) {
    double rest = 0;
    for (int k = coupling->start[j]; k < coupling->start[j + 1]; k++)
      rest += fabs(coupling->value[k]);
    if (H->diagonal[j] < share * rest) return false;
  }
  return true;
}

/* Rows are summed in the units that their own diagonals give. */
static void find_shift(lc_matrix *self, const lc_iterate *at) {
  const lc_symmetric *H = &self->H;
  const int n = self->model->n;
  lc_fill(n, 0, self->shift);
  self->is_convex =
      self->is_gauss_newton || dominates(H, 1) ||
      (self->structure.is_quadratic && self->structure.is_squares);
  if (lc_couplings(H) == 0) return;
  double *unit = self->weight;
  for (int j = 0; j < n; j++) {
    const double across =
        lc_row_terms(&H->coupling, j, at->extent) / at->extent[j];
    unit[j] =
        across > 0
            ? 1 / sqrt(lc_max(fabs(H->diagonal[j]), LC_SLIGHT_TERM * across))
            : 0;
  }
  for (int j = 0; j < n; j++) {
    self->work[j] =
        unit[j] > 0 ? lc_row_terms(&H->coupling, j, unit) / unit[j] : 0;
  }
  const int last = self->rung;
  self->rung = 0;
  while (!is_definite(self, at, self->rung)) {
    self->rung = self->rung + 1 > last - 2 ? self->rung + 1 : last - 2;
  }
  self->is_convex |= self->rung == 0 && dominates(H, 0);
}

/* Sets the price. False if there is no H to be had for this work. */
static bool take_exact(lc_matrix *self, const lc_iterate *at,
                       double most_work) {
  const double work = lc_objective_exact(
      self->model->objective, at->x,
      (lc_exact){self->is_gauss_newton, most_work, &self->H, self->g, NULL});
  lc_copy(self->model->n, at->x, self->x);
  self->price = 1 + work / self->structure.work;
  return isfinite(work);
}

static bool take_inexact(lc_matrix *self, const lc_iterate *at) {
  const bool renewed =
      self->band != NULL
          ? lc_band_measure(self->band, at, &self->H)
          : lc_objective_hessian(self->model->objective, at->x, &self->H);
  /* A dense Hessian of a likelihood costs about n / 4 gradients. */
  self->price = self->band != NULL
                    ? lc_band_price(self->band)
                    : 1 + lc_couplings(&self->H) / (4.0 * self->model->n);
  return renewed;
}

void lc_matrix_renew(lc_matrix *self, const lc_iterate *at) {
  const double work = self->structure.work;
  self->age = 0;
  self->misfit = 0;
  if (self->structure.is_quadratic) return;
  if (!(work > 0 ? take_exact(self, at, MOST_GROWTH * self->price * work)
                 : take_inexact(self, at)))
    self->doubts = MOST_DOUBTS;
  self->has_shift = false;
  if (self->saddle != NULL) lc_saddle_renew(self->saddle);
}

static lc_matrix *empty_matrix(lc_model *model) {
  lc_matrix *self = lc_allocate(1, sizeof *self);
  const int n = model->n;
  *self = (lc_matrix){.model = model,
                      .H = lc_symmetric_new(n),
                      .damping = LC_FLATTEST,
                      .no_rows = lc_rows_new(0, n, 0)};
  LC_VECTORS(n, &self->weight, &self->shift, &self->work, &self->x, &self->g);
  return self;
}

lc_matrix *lc_matrix_new(lc_model *model, lc_band *band, const lc_iterate *at) {
  if (band == NULL && !lc_objective_has_hessian(model->objective)) return NULL;
  lc_matrix *self = empty_matrix(model);
  self->band = band;
  lc_matrix_renew(self, at);
  return lc_matrix_is_discredited(self) ? NULL : self;
}

lc_matrix *lc_exact_matrix(lc_model *model, const lc_iterate *at,
                           lc_structure structure, bool is_gauss_newton,
                           double most_work) {
  if (structure.work == 0) return NULL;
  lc_matrix *self = empty_matrix(model);
  self->structure = structure;
  self->is_gauss_newton = is_gauss_newton;
  return take_exact(self, at, most_work) ? self : NULL;
}

bool lc_matrix_is_stale(const lc_matrix *self) {
  return self->misfit >
         lc_min(LC_HESSIAN_MISFIT * sqrt(self->price), MOST_MISFIT);
}

bool lc_matrix_is_discredited(const lc_matrix *self) {
  return self->doubts >= MOST_DOUBTS;
}

void lc_matrix_suspect(lc_matrix *self) {
  self->doubts += MOST_DOUBTS / 2;
  self->misfit = 1;
}

/* A negative curvature changes its sign, which keeps the scale of the step. */
void lc_matrix_make_metric(lc_matrix *self, const lc_iterate *at) {
  const int n = self->model->n;
  const double *diagonal = self->H.diagonal, *extent = at->extent;
  if (!self->has_shift) find_shift(self, at);
  self->has_shift = self->rung < FIRST_HOLDING_RUNG;
  double variation = LC_UNDERFLOWING;
  for (int j = 0; j < n; j++) {
    const double curvature = fabs(diagonal[j]) * extent[j];
    variation += (fabs(at->g[j]) + LC_WEAK * curvature) * extent[j] / n;
  }
  for (int j = 0; j < n; j++) {
    const double least =
        diagonal[j] != 0 ? self->damping * fabs(at->g[j]) / extent[j]
                         : self->damping * variation / (extent[j] * extent[j]);
    self->weight[j] = 1 / (lc_max(fabs(diagonal[j]), least) + self->shift[j] +
                           (self->ridge != NULL ? self->ridge[j] : 0));
  }
}

/* The worse of the misfits along s, and entry by entry. Differences do not give
 * the entries of y across the equalities. */
static double find_misfit(lc_matrix *self, const double *s, const double *y) {
  const int n = self->model->n;
  double *Hs = self->work, missed = 0, total = 0;
  lc_symmetric_times(&self->H, s, Hs);
  for (int j = 0; j < n && self->model->gradient.hull == NULL; j++) {
    if (s[j] == 0) continue;
    missed += (y[j] - Hs[j]) * (y[j] - Hs[j]) * self->weight[j];
    total += lc_max(y[j] * y[j], Hs[j] * Hs[j]) * self->weight[j];
  }
  const double seen = lc_dot(n, s, y), promised = lc_dot(n, s, Hs);
  const double along =
      fabs(seen - promised) / (lc_max(fabs(seen), fabs(promised)) + DBL_MIN);
  return lc_max(along, sqrt(missed / (total + DBL_MIN)));
}

void lc_matrix_observe(lc_matrix *self, const double *s, const double *y,
                       double length) {
  self->misfit = find_misfit(self, s, y);
  if (self->age++ == 0 || !lc_matrix_is_stale(self)) {
    self->doubts += self->misfit > DOUBTFUL_MISFIT ? 1 : -(self->doubts > 0);
  }
  double damped = 0;
  for (int j = 0; j < self->model->n; j++) {
    damped +=
        s[j] * s[j] *
        (1 / self->weight[j] - fabs(self->H.diagonal[j]) - self->shift[j]);
  }
  const double share =
      damped / (fabs(damped) + fabs(lc_dot(self->model->n, s, y)) + DBL_MIN);
  const double change = length < 1        ? 1 / (length * length)
                        : share > LC_FELT ? 1 / LC_STRETCH
                                          : 1;
  self->damping = lc_clamp(change * self->damping, LC_LEAST_CURVATURE, 1);
}
