#include "model/jacobian.h"

typedef struct lc_jacobian {
  lc_stencil *stencil;
  double *p, *x, *tilt; /* n */
  /* m: the values at the two points, and the size of their terms last time. */
  double *first, *second, *terms;
  /* m: the largest change and second difference along any direction. */
  double *change, *second_difference;
} lc_jacobian;

/* A step is cut by the first factor, up to this many times, while a value is
 * not finite or it bends by more than the second share of its change. A bend
 * below the third share of its terms is what a step of the right length
 * shows. */
enum { MOST_CUTS = 3 };
static const double CUT = 0.02, TOO_BENT = 1e-2, USUAL_BEND = 1e-9;

/* A constraint has a slope only if it changes by this many bends or
 * roundings. */
static const double RESOLVED = 4;

static lc_jacobian *jacobian_new(lc_constraints *constraints) {
  lc_jacobian *self = lc_allocate(1, sizeof *self);
  const int n = constraints->model->n, m = constraints->m;
  *self = (lc_jacobian){
      .stencil = lc_stencil_new(constraints->model, &constraints->at),
      .p = lc_doubles(n),
      .x = lc_doubles(n),
      .tilt = lc_doubles(n),
      .first = lc_doubles(m),
      .second = lc_doubles(m),
      .terms = lc_doubles(m),
      .change = lc_doubles(m),
      .second_difference = lc_doubles(m)};
  return self;
}

static void sample(const lc_constraints *constraints, lc_plan plan, int which,
                   double *excess) {
  const lc_jacobian *self = constraints->jacobian;
  lc_stencil_point(self->stencil, plan, self->p, which, self->x);
  lc_copy(constraints->m, constraints->excess, excess);
  if (!lc_objective_admits(constraints->model->objective, self->x)) {
    lc_fill(constraints->m, NAN, excess);
    return;
  }
  for (int block = 0; block < constraints->layout.blocks; block++) {
    if (!constraints->layout.has_jacobian[block])
      lc_constraints_call(constraints, block, self->x, excess);
  }
}

/* Leaves the change along the plan in `first`, and the bend in `second`.
 * Returns whether its step was short enough. */
static bool follow(const lc_constraints *constraints, lc_plan plan) {
  const lc_jacobian *self = constraints->jacobian;
  bool is_short = true;
  sample(constraints, plan, 0, self->first);
  sample(constraints, plan, 1, self->second);
  for (int i = 0; i < constraints->m; i++) {
    const double here = constraints->excess[i];
    const double a = self->first[i] - here, b = self->second[i] - here;
    const double change = lc_plan_slope(plan, 0, a, b);
    const double second_difference = fabs(plan.central ? a + b : b - 2 * a);
    const double terms =
        self->terms[i] + fabs(here) + lc_limit_size(constraints, i);
    is_short &= second_difference <=
                lc_max(TOO_BENT * fabs(change), USUAL_BEND * terms);
    /* At the edge of its domain a function has only one side. */
    self->first[i] = isfinite(change) ? change : isfinite(a) ? a : -b;
    self->second[i] = isfinite(second_difference) ? second_difference : 0;
  }
  return is_short;
}

static void difference_along(lc_constraints *constraints, int j) {
  lc_jacobian *self = constraints->jacobian;
  double h = cbrt(DBL_EPSILON) * constraints->at.extent[j];
  lc_plan plan = {0};
  self->tilt[j] = 0;
  for (int cuts = 0; cuts <= MOST_CUTS; cuts++) {
    if (!lc_stencil_direction(self->stencil, j, self->p)) return;
    plan = lc_stencil_plan(self->stencil, self->p, h);
    if (plan.h == 0) return;
    if (follow(constraints, plan)) break;
    h *= CUT;
  }
  self->tilt[j] = plan.tilt / plan.h;
  for (int i = 0; i < constraints->m; i++) {
    if (self->first[i] != 0)
      lc_entries_add(&constraints->J, i, j, self->first[i] / plan.h);
    self->change[i] = lc_max(fabs(self->first[i]), self->change[i]);
    self->second_difference[i] =
        lc_max(self->second[i], self->second_difference[i]);
  }
}

/* Tilted quotients include some of the slope toward the interior. */
static void remove_tilt(lc_constraints *constraints) {
  lc_jacobian *self = constraints->jacobian;
  const int n = constraints->model->n;
  const double largest =
      cbrt(DBL_EPSILON) *
      lc_weighted_norm(n, self->tilt, constraints->at.extent);
  if (largest == 0) return;
  const lc_plan plan = lc_stencil_plan_inward(self->stencil, largest, self->p);
  follow(constraints, plan);
  for (int i = 0; i < constraints->m; i++) {
    for (int j = 0; j < n && self->first[i] != 0; j++) {
      if (self->tilt[j] == 0) continue;
      lc_entries_add(&constraints->J, i, j,
                     -self->tilt[j] * self->first[i] / plan.h);
    }
  }
}

/* A row of nothing but error would be a wall across some arbitrary
 * direction. */
static void drop_unresolved(lc_constraints *constraints, int first_entry) {
  lc_jacobian *self = constraints->jacobian;
  lc_fill(constraints->m, 0, self->terms);
  for (int k = first_entry; k < constraints->J.count; k++) {
    lc_entry *entry = &constraints->J.entry[k];
    const int i = entry->row;
    const double rounding = LC_VALUE_ROUNDING * (fabs(constraints->excess[i]) +
                                                 lc_limit_size(constraints, i));
    if (self->change[i] <= RESOLVED * (self->second_difference[i] + rounding))
      entry->value = 0;
    if (isfinite(entry->value))
      self->terms[i] +=
          fabs(entry->value) * constraints->at.extent[entry->column];
  }
}

void lc_difference_constraints(lc_constraints *constraints) {
  lc_model *model = constraints->model;
  const int first_entry = constraints->J.count;
  lc_model_measure(model, &constraints->at);
  if (constraints->jacobian == NULL)
    constraints->jacobian = jacobian_new(constraints);
  lc_jacobian *self = constraints->jacobian;
  lc_stencil_place(self->stencil, &constraints->at);
  lc_fill(constraints->m, 0, self->change);
  lc_fill(constraints->m, 0, self->second_difference);
  for (int j = 0; j < model->n; j++) {
    if (!lc_may_go_on(model->objective->watch)) {
      lc_entries_add(&constraints->J, 0, j, NAN);
      return;
    }
    difference_along(constraints, j);
  }
  remove_tilt(constraints);
  drop_unresolved(constraints, first_entry);
}
