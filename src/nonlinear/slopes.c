#include "nonlinear/slopes.h"

typedef struct lc_slopes {
  lc_stencil *stencil;
  double *p, *x, *tilt; /* n */
  /* m: the values at the two points, and the size of their terms last time. */
  double *first, *second, *terms;
  /* m: the largest change and second difference along any direction. */
  double *change, *bend;
} lc_slopes;

/* A step is cut by the first factor, up to this many times, while a value is
 * not finite or it bends by more than the second share of its change. A bend
 * below the third share of its terms is what a step of the right length shows.
 */
enum { MOST_CUTS = 3 };
static const double CUT = 0.02, TOO_BENT = 1e-2, USUAL_BEND = 1e-9;

/* A constraint has a slope only if it changes by this many bends or roundings.
 */
static const double RESOLVED = 4;

static lc_slopes *slopes_new(lc_curves *curves) {
  lc_slopes *self = lc_allocate(1, sizeof *self);
  const int n = curves->model->n, m = curves->m;
  *self = (lc_slopes){.stencil = lc_stencil_new(curves->model, &curves->at),
                      .p = lc_doubles(n),
                      .x = lc_doubles(n),
                      .tilt = lc_doubles(n),
                      .first = lc_doubles(m),
                      .second = lc_doubles(m),
                      .terms = lc_doubles(m),
                      .change = lc_doubles(m),
                      .bend = lc_doubles(m)};
  return self;
}

static void sample(const lc_curves *curves, lc_plan plan, int which,
                   double *excess) {
  const lc_slopes *self = curves->slopes;
  lc_stencil_point(self->stencil, plan, self->p, which, self->x);
  lc_copy(curves->m, curves->excess, excess);
  if (!lc_objective_admits(curves->model->objective, self->x)) {
    lc_fill(curves->m, NAN, excess);
    return;
  }
  for (int block = 0; block < curves->layout.blocks; block++) {
    if (!curves->layout.has_jacobian[block])
      lc_curves_call(curves, block, self->x, excess);
  }
}

/* Leaves the change along the plan in `first`, and the bend in `second`.
 * Returns whether its step was short enough. */
static bool follow(const lc_curves *curves, lc_plan plan) {
  const lc_slopes *self = curves->slopes;
  bool is_short = true;
  sample(curves, plan, 0, self->first);
  sample(curves, plan, 1, self->second);
  for (int i = 0; i < curves->m; i++) {
    const double here = curves->excess[i];
    const double a = self->first[i] - here, b = self->second[i] - here;
    const double change = lc_plan_slope(plan, 0, a, b);
    const double bend = fabs(plan.central ? a + b : b - 2 * a);
    const double terms =
        self->terms[i] + fabs(here) + lc_curve_level(curves, i);
    is_short &= bend <= lc_max(TOO_BENT * fabs(change), USUAL_BEND * terms);
    /* At the edge of its domain a function has only one side. */
    self->first[i] = isfinite(change) ? change : isfinite(a) ? a : -b;
    self->second[i] = isfinite(bend) ? bend : 0;
  }
  return is_short;
}

static void difference_along(lc_curves *curves, int j) {
  lc_slopes *self = curves->slopes;
  double h = cbrt(DBL_EPSILON) * curves->at.extent[j];
  lc_plan plan = {0};
  self->tilt[j] = 0;
  for (int cuts = 0; cuts <= MOST_CUTS; cuts++) {
    if (!lc_stencil_direction(self->stencil, j, self->p)) return;
    plan = lc_stencil_plan(self->stencil, self->p, h);
    if (plan.h == 0) return;
    if (follow(curves, plan)) break;
    h *= CUT;
  }
  self->tilt[j] = plan.tilt / plan.h;
  for (int i = 0; i < curves->m; i++) {
    if (self->first[i] != 0)
      lc_entries_add(&curves->J, i, j, self->first[i] / plan.h);
    self->change[i] = lc_max(fabs(self->first[i]), self->change[i]);
    self->bend[i] = lc_max(self->second[i], self->bend[i]);
  }
}

/* Tilted quotients include some of the slope toward the interior. */
static void remove_tilt(lc_curves *curves) {
  lc_slopes *self = curves->slopes;
  const int n = curves->model->n;
  const double largest =
      cbrt(DBL_EPSILON) * lc_weighted_norm(n, self->tilt, curves->at.extent);
  if (largest == 0) return;
  const lc_plan plan = lc_stencil_plan_inward(self->stencil, largest, self->p);
  follow(curves, plan);
  for (int i = 0; i < curves->m; i++) {
    for (int j = 0; j < n && self->first[i] != 0; j++) {
      if (self->tilt[j] == 0) continue;
      lc_entries_add(&curves->J, i, j,
                     -self->tilt[j] * self->first[i] / plan.h);
    }
  }
}

/* A row of nothing but error would be a wall across some arbitrary direction.
 */
static void drop_unresolved(lc_curves *curves, int first_entry) {
  lc_slopes *self = curves->slopes;
  lc_fill(curves->m, 0, self->terms);
  for (int k = first_entry; k < curves->J.count; k++) {
    lc_entry *entry = &curves->J.entry[k];
    const int i = entry->row;
    const double rounding = LC_VALUE_ROUNDING * (fabs(curves->excess[i]) +
                                                 lc_curve_level(curves, i));
    if (self->change[i] <= RESOLVED * (self->bend[i] + rounding))
      entry->value = 0;
    if (isfinite(entry->value))
      self->terms[i] += fabs(entry->value) * curves->at.extent[entry->column];
  }
}

void lc_difference_curves(lc_curves *curves) {
  lc_model *model = curves->model;
  const int first_entry = curves->J.count;
  lc_model_measure(model, &curves->at);
  if (curves->slopes == NULL) curves->slopes = slopes_new(curves);
  lc_slopes *self = curves->slopes;
  lc_stencil_place(self->stencil, &curves->at);
  lc_fill(curves->m, 0, self->change);
  lc_fill(curves->m, 0, self->bend);
  for (int j = 0; j < model->n; j++) {
    if (!lc_may_go_on(model->objective->watch)) {
      lc_entries_add(&curves->J, 0, j, NAN);
      return;
    }
    difference_along(curves, j);
  }
  remove_tilt(curves);
  drop_unresolved(curves, first_entry);
}
