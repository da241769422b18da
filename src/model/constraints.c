#include "model/constraints.h"

#include "model/jacobian.h"

static bool lay_out(lc_constraints *self, const double *x) {
  self->layout = self->functions.lay_out(self->functions.data, x);
  if (self->layout.blocks == 0) return false;
  self->m = self->layout.first[self->layout.blocks];
  self->excess = lc_doubles(self->m);
  self->at = lc_iterate_new(self->model->n);
  self->at.x[0] = NAN;
  for (int block = 0; block < self->layout.blocks; block++) {
    self->is_differenced |= !self->layout.has_jacobian[block];
  }
  return true;
}

void lc_constraints_call(const lc_constraints *self, int block, const double *x,
                         double *excess) {
  const lc_constraint_layout *layout = &self->layout;
  self->functions.values(self->functions.data, block, x,
                         self->model->objective->is_exploring,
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

static void take_stated(lc_constraints *self) {
  const lc_constraint_layout *layout = &self->layout;
  lc_entries *J = &self->J;
  J->count = 0;
  for (int block = 0; block < layout->blocks; block++) {
    if (!layout->has_jacobian[block]) continue;
    self->functions.jacobian(self->functions.data, block, layout->first[block],
                             J);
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
    if (self->is_differenced) lc_difference_constraints(self);
    self->has_jacobian = true;
  }
  return lc_entries_are_finite(&self->J);
}
