#include "model/jacobian.h"

#include "model/differences.h"
#include "model/sparsity.h"

typedef struct lc_jacobian {
  lc_constraints *constraints;
  lc_differencer *differencer;
  double *step, *tilt; /* n */
  double *terms;       /* m: the size of each constraint's terms, last time */
  /* m: the largest first and second difference along any direction. */
  double *first, *second;
  lc_sparsity sparsity;
  bool is_grouped, fits; /* the second says that the last J passed its check */
  double *share; /* n: each variable's move, beside the first of its group */
} lc_jacobian;

/* A constraint has a slope only if it changes by this many second differences
 * or roundings. */
static const double RESOLVED = 4;

static bool sample_blocks(void *data, int count, const double *points,
                          double *out) {
  const lc_constraints *self = data;
  for (size_t k = 0; k < (size_t)count; k++)
    lc_constraints_sample(self, points + k * self->model->n, out + k * self->m);
  return lc_may_go_on(self->model->objective->watch);
}

static lc_jacobian *jacobian_new(lc_constraints *constraints) {
  lc_jacobian *self = lc_allocate(1, sizeof *self);
  const int n = constraints->model->n, m = constraints->m;
  *self = (lc_jacobian){
      .constraints = constraints,
      .differencer = lc_differencer_new(constraints->model, &constraints->at,
                                        sample_blocks, constraints, m)};
  LC_VECTORS(n, &self->step, &self->tilt, &self->share);
  LC_VECTORS(m, &self->terms, &self->first, &self->second);
  constraints->quality.hull = &self->differencer->stencil->interior->hull;
  lc_stencil_place(self->differencer->stencil, &constraints->at);
  self->is_grouped = lc_find_sparsity(&self->sparsity, constraints,
                                      self->differencer->stencil);
  return self;
}

/* At the edge of its domain a function has only one side, and one that is
 * infinitely well met has no slope. */
static double change_of(const lc_sample *sample, int i, double here) {
  const double change = lc_first_difference(sample, i, here);
  if (isfinite(change)) return change;
  if (isinf(here)) return 0;
  return isfinite(sample->first[i]) ? sample->first[i] - here
                                    : here - sample->second[i];
}

static double error_of(const lc_constraints *constraints, int i) {
  return constraints->noise[i] +
         LC_VALUE_ROUNDING *
             (fabs(constraints->excess[i]) + lc_limit_size(constraints, i));
}

/* Whether every output is finite and nearly straight over a step of this share
 * of an extent. Beside a double root, a looser test tilts the tangent enough to
 * hide the way down. */
static bool is_short(const lc_jacobian *self, const lc_sample *sample,
                     double share) {
  for (int i = 0; i < self->constraints->m; i++) {
    const double here = self->constraints->excess[i];
    const double terms =
        self->terms[i] + fabs(here) + lc_limit_size(self->constraints, i);
    const double most =
        LC_SLIGHT_TERM *
            (fabs(lc_first_difference(sample, i, here)) + 2 * share * terms) +
        LC_CLEAR_OF_NOISE *
            (self->constraints->noise[i] + LC_VALUE_ROUNDING * terms);
    if (!isinf(here) && !(fabs(lc_second_difference(sample, i, here)) <= most))
      return false;
  }
  return true;
}

static double choose_step(void *data, int j, const double *p, int order) {
  (void)p;
  (void)order;
  return ((const lc_jacobian *)data)->step[j];
}

/* Each member moves by its extent, and away from its nearer bound. */
static bool group_direction(void *data, int first, double *p) {
  const lc_jacobian *self = data;
  const lc_region *region = self->constraints->model->region;
  const lc_iterate *at = &self->constraints->at;
  if (!self->sparsity.is_first[first]) return false;
  lc_fill(region->n, 0, p);
  for (int j = first; j != LC_NONE; j = self->sparsity.next[j]) {
    const double inward =
        region->upper[j] - at->x[j] < at->x[j] - region->lower[j] ? -1 : 1;
    p[j] = self->share[j] = inward * at->extent[j] / at->extent[first];
  }
  return true;
}

/* Adds `factor` times a sample's changes to the entries of direction j. */
static void add_changes(lc_jacobian *self, int j, const lc_sample *sample,
                        double factor) {
  lc_constraints *constraints = self->constraints;
  const lc_rows *columns = &self->sparsity.columns;
  const double *here = constraints->excess;
  for (int i = 0; i < constraints->m && !self->is_grouped; i++) {
    const double change = change_of(sample, i, here[i]);
    if (change != 0) lc_entries_add(&constraints->J, i, j, factor * change);
  }
  for (; self->is_grouped && j != LC_NONE; j = self->sparsity.next[j]) {
    for (int k = columns->start[j]; k < columns->start[j + 1]; k++) {
      const int i = columns->index[k];
      lc_entries_add(&constraints->J, i, j,
                     factor * change_of(sample, i, here[i]) / self->share[j]);
    }
  }
}

static bool accept_column(void *data, int j, const lc_sample *sample) {
  lc_jacobian *self = data;
  const lc_constraints *constraints = self->constraints;
  self->step[j] /= LC_STRIDE;
  if (!sample->is_last &&
      !is_short(self, sample, fabs(sample->plan.h) / constraints->at.extent[j]))
    return false;
  self->tilt[j] = sample->plan.tilt / sample->plan.h;
  add_changes(self, j, sample, 1 / sample->plan.h);
  for (int i = 0; i < constraints->m; i++) {
    const double here = constraints->excess[i];
    const double second = fabs(lc_second_difference(sample, i, here));
    self->first[i] = lc_max(fabs(change_of(sample, i, here)), self->first[i]);
    if (isfinite(second)) self->second[i] = lc_max(second, self->second[i]);
  }
  return true;
}

static void remove_tilt(lc_jacobian *self, double share) {
  const lc_constraints *constraints = self->constraints;
  const int n = constraints->model->n;
  const double tilt =
      share * lc_weighted_norm(n, self->tilt, constraints->at.extent);
  if (tilt == 0) return;
  const lc_sample inward = lc_sample_inward(self->differencer, tilt);
  for (int j = 0; j < n; j++) {
    if (self->tilt[j] != 0)
      add_changes(self, j, &inward, -self->tilt[j] / inward.plan.h);
  }
}

/* The one direction of the check moves every variable, by a random share. */
static bool random_direction(void *data, int j, double *p) {
  const lc_jacobian *self = data;
  lc_model *model = self->constraints->model;
  const double *extent = self->constraints->at.extent;
  for (int k = 0; k < model->n && j == 0; k++)
    p[k] = extent[k] / extent[0] * (lc_uniform(&model->random) - 0.5);
  return j == 0 && lc_stencil_project(self->differencer->stencil, p);
}

/* A constraint that has come to depend on another variable fails the check. */
static bool check_sample(void *data, int j, const lc_sample *sample) {
  lc_jacobian *self = data;
  const lc_constraints *constraints = self->constraints;
  double *missed = self->terms;
  (void)j;
  for (int i = 0; i < constraints->m; i++)
    missed[i] = change_of(sample, i, constraints->excess[i]);
  for (int k = 0; k < constraints->J.count; k++) {
    const lc_entry entry = constraints->J.entry[k];
    missed[entry.row] -=
        entry.value * (self->differencer->points[entry.column] -
                       constraints->at.x[entry.column]);
  }
  for (int block = 0; block < constraints->layout.blocks; block++) {
    for (int i = constraints->layout.first[block];
         i < constraints->layout.first[block + 1] &&
         !constraints->layout.has_jacobian[block];
         i++) {
      self->fits &= !(fabs(missed[i]) >
                      LC_SLIGHT_TERM * self->first[i] +
                          RESOLVED * (self->second[i] +
                                      fabs(lc_second_difference(
                                          sample, i, constraints->excess[i])) +
                                      error_of(constraints, i)));
    }
  }
  return true;
}

/* A row of nothing but error would be a wall across some arbitrary
 * direction. */
static void drop_unresolved(lc_constraints *constraints, int first_entry) {
  lc_jacobian *self = constraints->jacobian;
  lc_fill(constraints->m, 0, self->terms);
  for (int k = first_entry; k < constraints->J.count; k++) {
    lc_entry *entry = &constraints->J.entry[k];
    const int i = entry->row;
    const double second = constraints->noise[i] > 0 ? 0 : self->second[i];
    if (self->first[i] <= RESOLVED * (second + error_of(constraints, i)))
      entry->value = 0;
    if (isfinite(entry->value))
      self->terms[i] +=
          fabs(entry->value) * constraints->at.extent[entry->column];
  }
}

/* In extents: the step that balances truncation against the noise or rounding,
 * beside the terms. */
static double step_share(const lc_jacobian *self) {
  const lc_constraints *constraints = self->constraints;
  double share = cbrt(DBL_EPSILON);
  for (int i = 0; i < constraints->m && constraints->is_noisy; i++) {
    const double terms = self->terms[i] + fabs(constraints->excess[i]) +
                         lc_limit_size(constraints, i);
    share = fmax(cbrt(constraints->noise[i] / terms) / RESOLVED, share);
  }
  return lc_min(share, LC_REAL_PART);
}

/* False if a limit stopped it, or the groups proved wrong. */
static bool difference(lc_jacobian *self) {
  lc_constraints *constraints = self->constraints;
  const int n = constraints->model->n, first_entry = constraints->J.count;
  const double share = step_share(self), *extent = constraints->at.extent;
  constraints->slope_error =
      lc_max(pow(RESOLVED, 3) * share * share, LC_HALF_DIGITS);
  lc_fill(constraints->m, 0, self->first);
  lc_fill(constraints->m, 0, self->second);
  lc_fill(n, 0, self->tilt);
  for (int j = 0; j < n; j++) self->step[j] = share * extent[j];
  if (!lc_difference(self->differencer,
                     (lc_scheme){self, choose_step, accept_column, 2,
                                 LC_FEW_TRIES, false,
                                 self->is_grouped ? group_direction : NULL}))
    return false;
  remove_tilt(self, share);
  self->fits = true;
  self->step[0] = share * extent[0];
  if (self->is_grouped)
    lc_difference(self->differencer,
                  (lc_scheme){self, choose_step, check_sample, 2, 1, false,
                              random_direction});
  drop_unresolved(constraints, first_entry);
  return self->fits;
}

/* Groups that are wrong are found again, and given up if they still are. */
static void append_differences(lc_constraints *constraints) {
  const int first_entry = constraints->J.count;
  lc_model_measure(constraints->model, &constraints->at);
  if (constraints->jacobian == NULL)
    constraints->jacobian = jacobian_new(constraints);
  lc_jacobian *self = constraints->jacobian;
  lc_stencil *stencil = self->differencer->stencil;
  lc_stencil_place(stencil, &constraints->at);
  for (int tries = 0; !difference(self); tries++) {
    constraints->J.count = first_entry;
    if (constraints->model->objective->watch->expired) {
      lc_entries_add(&constraints->J, 0, 0, NAN);
      return;
    }
    self->is_grouped =
        tries == 0 && lc_find_sparsity(&self->sparsity, constraints, stencil);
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
    const bool is_idle = sign == 0 || lc_is_infinitely_met(self, entry->row) ||
                         lc_is_fixed(self->model->region, entry->column);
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
