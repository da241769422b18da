/* Probe c moves each variable j = c (mod colours) by step_j, and is projected
 * by e to keep the equalities. Row i then has one such j on its diagonals, so
 *
 *   H_ij = (y - H e)_i / step_j,
 *
 * which is iterated from H = 0. Random signs keep e small. */
#include "steps/band.h"

#include "algebra/dense.h"
#include "model/gradient.h"

struct lc_band {
  lc_model *model;
  lc_stencil *stencil;
  lc_iterate base, end; /* probes start from a point just inside the region */
  double *step, *q, *y; /* n: each variable's move; the last probe, and H q */
  bool *is_offset;      /* n: by distance from the diagonal */
  int *offset, count;   /* the diagonals on and below it */
  int colours;
  double *responses, *corrections; /* n by colours: each y and e */
  int *start, *row;                /* the lower triangle, by columns */
  double *value;
};

/* The most variables that the survey moves together. */
enum { WIDEST_WINDOW = 64 };

lc_band *lc_band_new(lc_model *model) {
  lc_band *self = lc_allocate(1, sizeof *self);
  const int n = model->n;
  *self = (lc_band){.model = model,
                    .base = lc_iterate_new(n),
                    .end = lc_iterate_new(n),
                    .is_offset = lc_flags(n),
                    .offset = lc_ints(n)};
  LC_VECTORS(n, &self->step, &self->q, &self->y);
  return self;
}

static const lc_region *hull_of(const lc_band *self) {
  return &self->stencil->interior->hull;
}

static bool place_base(lc_band *self, const lc_iterate *at) {
  lc_model *model = self->model;
  if (self->stencil == NULL) {
    self->stencil = lc_stencil_new(model, at);
  } else {
    lc_stencil_place(self->stencil, at);
  }
  lc_region_move(model->region, at->x, LC_BOUNDARY_GAP,
                 lc_stencil_inward(self->stencil), self->base.x);
  lc_model_measure(model, &self->base);
  lc_stencil_place(self->stencil, &self->base);
  for (int j = 0; j < model->n; j++) {
    const double draw = lc_uniform(&model->random) - 0.5;
    const double gap = lc_bound_gap(hull_of(self), self->base.x, j);
    self->step[j] =
        copysign(lc_min(LC_TINY_MOVE * at->extent[j], gap / 4), draw);
  }
  return lc_evaluate(model, &self->base, false);
}

/* Sets y = H q, from as much of q as there is room for. */
static bool fire(lc_band *self) {
  const lc_region *hull = hull_of(self);
  const double t = lc_min(lc_region_room(hull, self->base.x, self->q) / 2, 1);
  lc_region_move(hull, self->base.x, t, self->q, self->end.x);
  if (t == 0 || !lc_evaluate(self->model, &self->end, false)) return false;
  for (int j = 0; j < hull->n; j++) {
    self->y[j] = (self->end.g[j] - self->base.g[j]) / t;
  }
  return true;
}

/* Sets q to a move of the variables in [first, last) alone. */
static bool move_window(lc_band *self, lc_region *window, int first, int last) {
  const int n = self->model->n;
  lc_region_copy_limits(&self->stencil->subspace, window);
  for (int j = 0; j < n; j++) {
    const bool inside = j >= first && j < last;
    self->q[j] = inside ? self->step[j] * lc_uniform(&self->model->random) : 0;
    if (!inside) window->lower[j] = window->upper[j] = 0;
  }
  const double length = lc_relative_norm(n, self->q, self->base.extent);
  return lc_project_in_place(self->model->helper, window, self->q) &&
         lc_relative_norm(n, self->q, self->base.extent) > LC_EXPLORED * length;
}

/* Marks each distance at which every moved variable has a response. */
static void read_offsets(lc_band *self, int first, int last) {
  const int n = self->model->n;
  const double *extent = self->base.extent;
  const double least = LC_HALF_DIGITS * lc_weighted_norm(n, self->y, extent);
  for (int d = -first; d <= n - last; d++) {
    bool responds = true;
    for (int j = first; j < last && responds; j++) {
      responds =
          self->q[j] == 0 || fabs(self->y[j + d]) * extent[j + d] > least;
    }
    if (responds) self->is_offset[d < 0 ? -d : d] = true;
  }
}

/* Whether no two diagonals, above or below, have the same colour. */
static bool separates(const lc_band *self, int colours) {
  bool taken[LC_MOST_PROBES] = {true};
  for (int k = 1; k < self->count; k++) {
    const int colour = self->offset[k] % colours;
    if (taken[colour] || 2 * colour == colours) return false;
    taken[colour] = taken[colours - colour] = true;
  }
  return true;
}

static bool choose_colours(lc_band *self) {
  const int n = self->model->n;
  self->count = 0;
  for (int d = 0; d < n; d++) {
    if (d == 0 || self->is_offset[d]) self->offset[self->count++] = d;
  }
  const double most =
      lc_min(lc_min(LC_MOST_PROBES, n / 3.0), LC_MOST_STORED / n);
  for (int colours = 2 * self->count - 1; colours <= most; colours++) {
    self->colours = colours;
    if (separates(self, colours)) return true;
  }
  return false;
}

lc_pattern lc_band_survey(lc_band *self, const lc_iterate *at) {
  const int n = self->model->n;
  if (!place_base(self, at)) return LC_HIDDEN;
  lc_region window = lc_region_clone(self->model->region);
  int width = 1;
  for (int k = 0; k < LC_FEW_TRIES; k++) {
    /* The golden ratio keeps the places off any period of the variables. */
    const double place = fmod(0.5 + k * (sqrt(5) - 1) / 2, 1);
    int first = 0;
    for (;; width *= 2) {
      if (width > WIDEST_WINDOW || width > n) return LC_HIDDEN;
      first = (int)(place * (n - width));
      if (move_window(self, &window, first, first + width)) break;
    }
    if (!fire(self)) return LC_HIDDEN;
    read_offsets(self, first, first + width);
    if (!choose_colours(self)) return LC_FULL;
  }
  return LC_BANDED;
}

double lc_band_price(const lc_band *self) {
  return self->colours + 2;
}

static void lay_out(lc_band *self) {
  const size_t n = self->model->n;
  self->responses = lc_doubles(n * self->colours);
  if (self->stencil->kept != NULL)
    self->corrections = lc_doubles(n * self->colours);
  self->start = lc_ints(n + 1);
  self->row = lc_ints(n * self->count);
  self->value = lc_doubles(n * self->count);
  for (int j = 0, next = 0; j < (int)n; j++) {
    for (int k = 0; k < self->count && j + self->offset[k] < (int)n; k++) {
      self->row[next++] = j + self->offset[k];
    }
    self->start[j + 1] = next;
  }
}

static bool probe_colour(lc_band *self, int c) {
  const int n = self->model->n;
  lc_fill(n, 0, self->q);
  for (int j = c; j < n; j += self->colours) self->q[j] = self->step[j];
  if (!lc_stencil_project(self->stencil, self->q) || !fire(self)) return false;
  lc_copy(n, self->y, lc_column(self->responses, n, c));
  if (self->corrections == NULL) return true;
  for (int j = c; j < n; j += self->colours) self->q[j] -= self->step[j];
  lc_copy(n, self->q, lc_column(self->corrections, n, c));
  return true;
}

/* Reads H_ij from the probe that moved the further of i and j, in extents.
 * Returns the largest change in an entry, beside the largest entry. */
static double read_entries(lc_band *self) {
  double *clean = self->responses;
  const int n = self->model->n;
  const double *step = self->step;
  double change = 0, largest = DBL_MIN;
  for (int j = 0; j < n; j++) {
    for (int k = self->start[j]; k < self->start[j + 1]; k++) {
      const int i = self->row[k];
      const double by_j = lc_column(clean, n, j % self->colours)[i] * step[i];
      const double by_i = lc_column(clean, n, i % self->colours)[j] * step[j];
      const double area = step[i] * step[j], curvature = (by_i + by_j) / 2;
      if (area == 0) continue;
      change = lc_max(fabs(curvature - self->value[k] * area), change);
      largest = lc_max(fabs(curvature), largest);
      self->value[k] = curvature / area;
    }
  }
  return change / largest;
}

/* responses += a H corrections */
static void add_corrections(lc_band *self, const lc_symmetric *H, double a) {
  const int n = self->model->n;
  for (int c = 0; c < self->colours; c++) {
    lc_symmetric_times(H, lc_column(self->corrections, n, c), self->y);
    lc_axpy(n, a, self->y, lc_column(self->responses, n, c));
  }
}

static bool predicts(lc_band *self, const lc_symmetric *H) {
  const int n = self->model->n;
  for (int j = 0; j < n; j++) {
    self->q[j] = self->step[j] * (2 * lc_uniform(&self->model->random) - 1);
  }
  if (!lc_stencil_project(self->stencil, self->q) || !fire(self)) return false;
  double *predicted = self->end.g, missed = 0, total = 0;
  lc_symmetric_times(H, self->q, predicted);
  for (int j = 0; j < n; j++) {
    missed += fabs((self->y[j] - predicted[j]) * self->step[j]);
    total += fabs(self->y[j] * self->step[j]);
  }
  return missed <= LC_HESSIAN_MISFIT * total;
}

bool lc_band_measure(lc_band *self, const lc_iterate *at, lc_symmetric *H) {
  const int n = self->model->n;
  if (!place_base(self, at)) return false;
  if (self->responses == NULL) lay_out(self);
  for (int c = 0; c < self->colours; c++) {
    if (!probe_colour(self, c)) return false;
  }
  lc_fill(self->start[n], 0, self->value);
  for (int sweep = 0; sweep < LC_MOST_PASSES; sweep++) {
    const double change = read_entries(self);
    if (sweep > 0) add_corrections(self, H, 1);
    lc_symmetric_from_columns(H, self->start, self->row, self->value);
    if (self->corrections == NULL || change <= LC_HALF_DIGITS) break;
    add_corrections(self, H, -1);
  }
  return predicts(self, H);
}
