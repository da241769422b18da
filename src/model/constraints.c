#include "model/constraints.h"

static bool lay_out(lc_constraints *self, const double *x) {
  const lc_evaluator *evaluator = &self->model->objective->evaluator;
  self->layout = evaluator->lay_out(evaluator->data, x);
  if (self->layout.blocks == 0) return false;
  self->m = self->layout.first[self->layout.blocks];
  LC_VECTORS(self->m, &self->excess, &self->noise);
  self->slope_error = LC_DEPENDENT;
  self->at = lc_iterate_new(self->model->n);
  self->at.x[0] = NAN;
  self->quality = (lc_quality){.is_exact = true, .cost = 1};
  for (int block = 0; block < self->layout.blocks; block++) {
    if (!self->layout.has_jacobian[block])
      self->quality = (lc_quality){.cost = 2.0 * self->model->n};
  }
  return true;
}

static void call(const lc_constraints *self, int block, const double *x,
                 double *excess) {
  const lc_constraint_layout *layout = &self->layout;
  const lc_objective *gate = self->model->objective;
  gate->evaluator.constraints(gate->evaluator.data, block, x,
                              gate->exploring > 0,
                              excess + layout->first[block]);
  for (int k = 0; k < layout->hidden.count; k++) {
    const lc_entry term = layout->hidden.entry[k];
    if (term.row >= layout->first[block] && term.row < layout->first[block + 1])
      excess[term.row] += term.value * x[term.column];
  }
  for (int i = layout->first[block]; i < layout->first[block + 1]; i++) {
    const double sign = lc_constraint_sign(self, i);
    excess[i] = sign == 0 ? -1 : sign * (excess[i] - layout->rhs[i]);
  }
}

bool lc_constraints_evaluate(lc_constraints *self, const double *x) {
  const int n = self->model->n;
  if (self->excess != NULL && lc_is_same(n, x, self->at.x))
    return self->is_defined;
  if (!lc_objective_admits(self->model->objective, x)) return false;
  if (self->excess == NULL && !lay_out(self, x)) return false;
  lc_copy(n, x, self->at.x);
  for (int block = 0; block < self->layout.blocks; block++) {
    call(self, block, x, self->excess);
  }
  self->has_jacobian = false;
  self->is_defined = true;
  for (int i = 0; i < self->m; i++)
    self->is_defined &=
        isfinite(self->excess[i]) || lc_is_infinitely_met(self, i);
  return self->is_defined;
}

void lc_constraints_sample(const lc_constraints *self, const double *x,
                           double *excess) {
  const bool is_admitted = lc_objective_admits(self->model->objective, x);
  for (int i = 0; i < self->m; i++)
    excess[i] = is_admitted ? self->excess[i] : NAN;
  for (int block = 0; block < self->layout.blocks && is_admitted; block++) {
    if (!self->layout.has_jacobian[block]) call(self, block, x, excess);
  }
}

/* By the differences of successive calls, whose variance is twice theirs. */
bool lc_constraints_discover_noise(lc_constraints *self, const double *x) {
  const bool was_noisy = self->is_noisy;
  if (!lc_constraints_evaluate(self, x)) return false;
  double *last = lc_doubles(self->m);
  lc_fill(self->m, 0, self->noise);
  for (int k = 0; k == 0 || (self->is_noisy && k < LC_MOST_ROUNDS); k++) {
    lc_copy(self->m, self->excess, last);
    self->at.x[0] = NAN;
    if (!lc_constraints_evaluate(self, x)) return false;
    for (int i = 0; i < self->m; i++) {
      const double change = self->excess[i] - last[i];
      if (isfinite(change))
        self->noise[i] =
            hypot(self->noise[i], change / sqrt(2 * LC_MOST_ROUNDS));
      self->is_noisy |= self->noise[i] > 0;
    }
  }
  return self->is_noisy && !was_noisy;
}

bool lc_constraints_curvature(const lc_constraints *self, int block,
                              const double *x, const double *u, double *work,
                              lc_exact request) {
  const lc_objective *gate = self->model->objective;
  const int first = self->layout.first[block];
  for (int i = first; i < self->layout.first[block + 1]; i++)
    work[i - first] = lc_constraint_sign(self, i) * u[i];
  request.watch = gate->watch;
  return gate->evaluator.curvature(gate->evaluator.data, block, x, work,
                                   request);
}
