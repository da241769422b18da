#include "model/constraints.h"

static bool lay_out(lc_constraints *self, const double *x) {
  const lc_evaluator *evaluator = &self->model->objective->evaluator;
  self->layout = evaluator->lay_out(evaluator->data, x);
  if (self->layout.blocks == 0) return false;
  self->m = self->layout.first[self->layout.blocks];
  self->excess = lc_doubles(self->m);
  self->at = lc_iterate_new(self->model->n);
  self->at.x[0] = NAN;
  self->quality = (lc_quality){.is_exact = true, .cost = 1};
  for (int block = 0; block < self->layout.blocks; block++) {
    if (!self->layout.has_jacobian[block])
      self->quality = (lc_quality){.cost = 2.0 * self->model->n};
  }
  return true;
}

void lc_constraints_call(const lc_constraints *self, int block, const double *x,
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
  if (self->excess != NULL && memcmp(x, self->at.x, n * sizeof(double)) == 0)
    return self->is_defined;
  if (!lc_objective_admits(self->model->objective, x)) return false;
  if (self->excess == NULL && !lay_out(self, x)) return false;
  lc_copy(n, x, self->at.x);
  for (int block = 0; block < self->layout.blocks; block++) {
    lc_constraints_call(self, block, x, self->excess);
  }
  self->has_jacobian = false;
  self->is_defined = lc_all_finite(self->m, self->excess);
  return self->is_defined;
}
