#include "nonlinear/lagrangian.h"

#include "nonlinear/merit.h"

lc_lagrangian *lc_lagrangian_new(lc_sequence *sequence) {
  lc_lagrangian *self = lc_allocate(1, sizeof *self);
  const int n = sequence->run.walk.model.n;
  *self = (lc_lagrangian){.sequence = sequence,
                          .last = lc_iterate_new(n),
                          .known = lc_iterate_new(n),
                          .s = lc_doubles(n),
                          .pull = lc_doubles(sequence->constraints.m)};
  return self;
}

static bool evaluate_constraints(lc_lagrangian *self, const double *x) {
  lc_sequence *sequence = self->sequence;
  lc_subtract(sequence->steps.n, x, sequence->linearised->x, self->s);
  return lc_constraints_evaluate(&sequence->constraints, x);
}

/* e - l, at the point of the last values. */
static double departure(const lc_lagrangian *self, int i) {
  const lc_linearised *linearised = self->sequence->linearised;
  return self->sequence->constraints.excess[i] - linearised->excess[i] -
         lc_linearised_rate(linearised, i, self->s);
}

static double breach(const lc_lagrangian *self, int i) {
  const lc_constraints *constraints = &self->sequence->constraints;
  return lc_violation(constraints, i, constraints->excess[i]) /
         self->sequence->linearised->unit[i];
}

static bool is_at(const lc_lagrangian *self, const double *x,
                  const lc_iterate *point) {
  return memcmp(x, point->x, self->sequence->steps.n * sizeof(double)) == 0;
}

static double lagrangian_at(lc_lagrangian *self, const double *x) {
  lc_sequence *sequence = self->sequence;
  if (!evaluate_constraints(self, x) || !lc_is_under_ceilings(sequence))
    return NAN;
  double added = 0;
  for (int i = 0; i < sequence->constraints.m; i++) {
    const double share = breach(self, i);
    added += self->weight * share * share / 2;
    if (sequence->u[i] != 0) added += sequence->u[i] * departure(self, i);
  }
  lc_copy(sequence->steps.n, x, self->last.x);
  self->last.g[0] = NAN;
  self->last.f = lc_objective_value(&sequence->run.objective, x);
  return self->last.f + added;
}

static double value(void *data, const double *x, bool is_attempt) {
  lc_objective *objective = &((lc_lagrangian *)data)->sequence->run.objective;
  objective->exploring += is_attempt;
  const double f = lagrangian_at(data, x);
  objective->exploring -= is_attempt;
  return f;
}

static bool gradient(void *data, const double *x, double *g) {
  lc_lagrangian *self = data;
  lc_sequence *sequence = self->sequence;
  const int n = sequence->steps.n;
  if (!sequence->run.walk.model.gradient.is_exact) return false;
  if (!lc_constraints_linearise(&sequence->constraints, x)) {
    lc_fill(n, NAN, g);
    return true;
  }
  lc_objective_gradient(&sequence->run.objective, x, g);
  if (is_at(self, x, &self->last)) lc_copy(n, g, self->last.g);
  for (int i = 0; i < sequence->constraints.m; i++) {
    self->pull[i] = sequence->u[i] + self->weight * breach(self, i) /
                                         sequence->linearised->unit[i];
  }
  lc_entries_add_combination(&sequence->constraints.J, self->pull, g);
  lc_linearised_add(sequence->linearised, -1, sequence->u, g);
  return true;
}

/* The band that the steps have measured, if they have. */
static bool hessian(void *data, const double *x, lc_symmetric *H) {
  const lc_run *run = &((lc_lagrangian *)data)->sequence->run;
  (void)x;
  if (run->newton == NULL) return false;
  if (H != NULL) lc_symmetric_copy(&run->matrix->H, H);
  return true;
}

lc_evaluator lc_lagrangian_evaluator(lc_lagrangian *self) {
  return (lc_evaluator){
      .data = self, .value = value, .gradient = gradient, .hessian = hessian};
}

double lc_linearisation_error(lc_lagrangian *self, const double *x) {
  const lc_sequence *sequence = self->sequence;
  if (!evaluate_constraints(self, x)) return INFINITY;
  double largest = 0;
  for (int i = 0; i < sequence->constraints.m; i++) {
    const double error =
        sequence->u[i] != 0 ? departure(self, i) / sequence->linearised->unit[i]
                            : breach(self, i);
    largest = lc_max(fabs(error), largest);
  }
  return largest;
}

void lc_lagrangian_remember(lc_lagrangian *self, const double *x) {
  if (is_at(self, x, &self->last) && !isnan(self->last.g[0]))
    lc_iterate_copy(self->sequence->steps.n, &self->last, &self->known);
}
