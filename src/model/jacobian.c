#include "model/jacobian.h"

#include "model/differences.h"

typedef struct lc_jacobian {
  lc_constraints *constraints;
  lc_differencer *differencer;
  double *step, *tilt; /* n */
  double *terms;       /* m: the size of each constraint's terms, last time */
  /* m: the largest first and second difference along any direction. */
  double *first, *second;
} lc_jacobian;

/* A constraint has a slope only if it changes by this many second differences
 * or roundings. */
static const double RESOLVED = 4;

static bool sample_blocks(void *data, int count, const double *points,
                          double *out) {
  const lc_constraints *self = data;
  const size_t n = self->model->n, m = self->m;
  for (int k = 0; k < count; k++, points += n, out += m) {
    const bool is_admitted =
        lc_objective_admits(self->model->objective, points);
    for (size_t i = 0; i < m; i++) out[i] = is_admitted ? self->excess[i] : NAN;
    for (int block = 0; block < self->layout.blocks && is_admitted; block++) {
      if (!self->layout.has_jacobian[block])
        lc_constraints_call(self, block, points, out);
    }
  }
  return lc_may_go_on(self->model->objective->watch);
}

static lc_jacobian *jacobian_new(lc_constraints *constraints) {
  lc_jacobian *self = lc_allocate(1, sizeof *self);
  const int n = constraints->model->n, m = constraints->m;
  *self = (lc_jacobian){
      .constraints = constraints,
      .differencer = lc_differencer_new(constraints->model, &constraints->at,
                                        sample_blocks, constraints, m)};
  LC_VECTORS(n, &self->step, &self->tilt);
  LC_VECTORS(m, &self->terms, &self->first, &self->second);
  constraints->quality.hull = &self->differencer->stencil->interior->hull;
  return self;
}

/* At the edge of its domain a function has only one side. */
static double change_of(const lc_sample *sample, int i, double here) {
  const double change = lc_first_difference(sample, i, here);
  return isfinite(change)             ? change
         : isfinite(sample->first[i]) ? sample->first[i] - here
                                      : here - sample->second[i];
}

/* Whether every output is finite and nearly straight over the step. */
static bool is_short(const lc_jacobian *self, const lc_sample *sample) {
  for (int i = 0; i < self->constraints->m; i++) {
    const double here = self->constraints->excess[i];
    const double terms =
        self->terms[i] + fabs(here) + lc_limit_size(self->constraints, i);
    const double most =
        lc_max(LC_AGREES_CLOSELY * fabs(lc_first_difference(sample, i, here)),
               LC_CONSTANT * terms);
    if (!(fabs(lc_second_difference(sample, i, here)) <= most)) return false;
  }
  return true;
}

static double choose_step(void *data, int j, const double *p, int order) {
  (void)p;
  (void)order;
  return ((const lc_jacobian *)data)->step[j];
}

static bool accept_column(void *data, int j, const lc_sample *sample) {
  lc_jacobian *self = data;
  lc_constraints *constraints = self->constraints;
  self->step[j] /= LC_STRIDE;
  if (!sample->is_last && !is_short(self, sample)) return false;
  self->tilt[j] = sample->plan.tilt / sample->plan.h;
  for (int i = 0; i < constraints->m; i++) {
    const double here = constraints->excess[i],
                 change = change_of(sample, i, here);
    const double second = fabs(lc_second_difference(sample, i, here));
    if (change != 0)
      lc_entries_add(&constraints->J, i, j, change / sample->plan.h);
    self->first[i] = lc_max(fabs(change), self->first[i]);
    if (isfinite(second)) self->second[i] = lc_max(second, self->second[i]);
  }
  return true;
}

static void remove_tilt(lc_jacobian *self) {
  lc_constraints *constraints = self->constraints;
  const int n = constraints->model->n;
  const double tilt = cbrt(DBL_EPSILON) *
                      lc_weighted_norm(n, self->tilt, constraints->at.extent);
  if (tilt == 0) return;
  const lc_sample inward = lc_sample_inward(self->differencer, tilt);
  for (int i = 0; i < constraints->m; i++) {
    const double change = change_of(&inward, i, constraints->excess[i]);
    for (int j = 0; j < n && change != 0; j++) {
      if (self->tilt[j] == 0) continue;
      lc_entries_add(&constraints->J, i, j,
                     -self->tilt[j] * change / inward.plan.h);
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
    if (self->first[i] <= RESOLVED * (self->second[i] + rounding))
      entry->value = 0;
    if (isfinite(entry->value))
      self->terms[i] +=
          fabs(entry->value) * constraints->at.extent[entry->column];
  }
}

static void append_differences(lc_constraints *constraints) {
  const int n = constraints->model->n, first_entry = constraints->J.count;
  lc_model_measure(constraints->model, &constraints->at);
  if (constraints->jacobian == NULL)
    constraints->jacobian = jacobian_new(constraints);
  lc_jacobian *self = constraints->jacobian;
  lc_stencil_place(self->differencer->stencil, &constraints->at);
  lc_fill(constraints->m, 0, self->first);
  lc_fill(constraints->m, 0, self->second);
  lc_fill(n, 0, self->tilt);
  for (int j = 0; j < n; j++)
    self->step[j] = cbrt(DBL_EPSILON) * constraints->at.extent[j];
  const lc_scheme scheme = {self, choose_step,  accept_column,
                            2,    LC_FEW_TRIES, false};
  if (lc_difference(self->differencer, scheme)) {
    remove_tilt(self);
    drop_unresolved(constraints, first_entry);
  } else {
    lc_entries_add(&constraints->J, 0, 0, NAN);
  }
}

static void take_stated(lc_constraints *self) {
  const lc_constraint_layout *layout = &self->layout;
  const lc_evaluator *evaluator = &self->model->objective->evaluator;
  lc_entries *J = &self->J;
  J->count = 0;
  for (int block = 0; block < layout->blocks; block++) {
    if (!layout->has_jacobian[block]) continue;
    evaluator->jacobian(evaluator->data, block, layout->first[block], J);
  }
  for (int k = 0; k < layout->hidden.count; k++) {
    const lc_entry term = layout->hidden.entry[k];
    lc_entries_add(J, term.row, term.column, term.value);
  }
  for (int k = 0; k < J->count; k++) {
    lc_entry *entry = &J->entry[k];
    const double sign = lc_constraint_sign(self, entry->row);
    const bool is_idle =
        sign == 0 || lc_is_fixed(self->model->region, entry->column);
    entry->value = is_idle && !isfinite(entry->value) ? 0 : sign * entry->value;
  }
}

bool lc_constraints_linearise(lc_constraints *self, const double *x) {
  if (!lc_constraints_evaluate(self, x)) return false;
  if (!self->has_jacobian) {
    take_stated(self);
    if (!self->quality.is_exact) append_differences(self);
    self->has_jacobian = true;
  }
  return lc_entries_are_finite(&self->J);
}
