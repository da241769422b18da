#include "nonlinear/jacobian_check.h"

#include "model/gradient.h"
#include "model/noise.h"

/* A weighted sum of the constraints, as a function for the verdict's check. */
typedef struct {
  lc_sequence *sequence;
  double *weight; /* m */
  lc_model *model;
  lc_iterate at;
} mixture;

static double value(void *data, const double *x, bool is_attempt) {
  const mixture *self = data;
  (void)is_attempt;
  lc_constraints *constraints = &self->sequence->constraints;
  if (!lc_constraints_evaluate(constraints, x)) return NAN;
  /* The limits make the value show the size of its rounding. */
  double sum = 0;
  for (int i = 0; i < constraints->m; i++) {
    if (self->weight[i] == 0) continue;
    sum += self->weight[i] *
           (constraints->excess[i] + lc_limit_size(constraints, i));
  }
  return sum;
}

static bool gradient(void *data, const double *x, double *g) {
  const mixture *self = data;
  lc_constraints *constraints = &self->sequence->constraints;
  const bool is_defined = lc_constraints_linearise(constraints, x);
  lc_fill(self->model->n, is_defined ? 0 : NAN, g);
  if (is_defined) lc_entries_add_combination(&constraints->J, self->weight, g);
  return true;
}

/* Weighs the stated constraints in [from, to) at random, and tests their
 * sum. */
static lc_gradient_faults test_range(mixture *self, int from, int to,
                                     bool thorough) {
  const lc_constraints *constraints = &self->sequence->constraints;
  const lc_constraint_layout *layout = &constraints->layout;
  lc_model *model = self->model;
  const lc_gradient_faults none = {0};
  bool any = false;
  for (int i = 0, block = 0; i < constraints->m; i++) {
    while (i >= layout->first[block + 1]) block++;
    const bool chosen = i >= from && i < to && layout->has_jacobian[block];
    const double draw = 1 + lc_uniform(&model->random);
    self->weight[i] =
        chosen ? draw / lc_unit(self->sequence->linearised, i) : 0;
    any |= chosen;
  }
  model->noise = 0;
  model->objective->best[0] = NAN;
  if (!any || !lc_evaluate(model, &self->at, true)) return none;
  model->start_f = self->at.f;
  if (!thorough && !lc_gradient_is_suspect(model, &self->at, NULL)) return none;
  lc_discover_noise(model, &self->at);
  return lc_find_gradient_faults(model, &self->at);
}

int lc_find_wrong_jacobian(lc_sequence *sequence, bool thorough,
                           lc_gradient_faults *faults) {
  lc_run *run = &sequence->run;
  const int n = run->walk.model.n;
  mixture self = {sequence, lc_doubles(sequence->constraints.m), NULL,
                  lc_iterate_new(n)};
  self.model = lc_model_of(
      &run->walk.model,
      (lc_evaluator){.data = &self, .value = value, .gradient = gradient},
      lc_constraints_ignore(&sequence->constraints));
  lc_copy(n, run->walk.at.x, self.at.x);

  /* Bisection finds the first that is wrong. */
  int from = 0, to = sequence->constraints.m;
  if (test_range(&self, from, to, thorough).count == 0) return -1;
  while (to - from > 1) {
    const int middle = from + (to - from) / 2;
    if (test_range(&self, from, middle, true).count > 0) {
      to = middle;
    } else {
      from = middle;
    }
  }
  const lc_gradient_faults found = test_range(&self, from, to, true);
  if (found.count == 0) return -1;
  const double unit =
      lc_constraint_sign(&sequence->constraints, from) / self.weight[from];
  lc_scale(n, unit, found.given);
  lc_scale(n, unit, found.error);
  *faults = found;
  return from;
}
