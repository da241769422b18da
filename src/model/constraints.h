/* The one gate to the nonlinear constraints. Each is turned into an excess
 * e_i(x) that must be at most zero, or zero. The last values are kept. */
#ifndef LC_CONSTRAINTS_H
#define LC_CONSTRAINTS_H

#include "model/model.h"

typedef struct {
  lc_model *model; /* of f, on the linear constraints */
  lc_constraint_layout layout;
  int m;
  lc_quality quality; /* of J */

  /* At `at.x`. */
  lc_iterate at;
  double *excess; /* m, or NULL before the first call */
  lc_entries J;   /* of the excess, if `has_jacobian` */
  bool is_defined, has_jacobian;

  double *noise; /* m: the deviation of repeated calls, where it was measured */
  bool is_noisy;
  double slope_error; /* of J, beside the terms of its rows */

  struct lc_jacobian *jacobian; /* private to jacobian.c */
} lc_constraints;

/* Sets `excess`. False if x breaks a linear constraint, or a value is not
 * finite, unless on its permitted side. */
bool lc_constraints_evaluate(lc_constraints *self, const double *x);

/* Sets the blocks that have no Jacobian to their excess at x, which is NaN if x
 * breaks a linear constraint. The others keep their last values. */
void lc_constraints_sample(const lc_constraints *self, const double *x,
                           double *excess);

/* Calls the constraints again at x, and if a value changes sets `noise` from
 * more such calls. Returns whether they were not known to be noisy. */
bool lc_constraints_discover_noise(lc_constraints *self, const double *x);

/* The work of a block's formula, as in lc_structure, or 0 if it is unknown. */
static inline double lc_constraints_work(const lc_constraints *self,
                                         int block) {
  const lc_evaluator *evaluator = &self->model->objective->evaluator;
  return evaluator->block_work != NULL
             ? evaluator->block_work(evaluator->data, block)
             : 0;
}

/* If it is known, sets the request's H to the Hessian of the block's part of
 * u'e. False if that is too much work. `work` has length m. */
bool lc_constraints_curvature(const lc_constraints *self, int block,
                              const double *x, const double *u, double *work,
                              lc_exact request);

/* How many of the last variables no constraint depends on. */
static inline int lc_constraints_ignore(const lc_constraints *self) {
  return self->layout.hidden.count > 0 ? 0 : self->model->objective->hidden;
}

/* The derivative of the excess in c: 1, -1, or 0 if it is switched off. */
static inline double lc_constraint_sign(const lc_constraints *self, int i) {
  return isinf(self->layout.rhs[i]) ? 0 : self->layout.sense[i] < 0 ? -1 : 1;
}

static inline bool lc_constraint_is_equality(const lc_constraints *self,
                                             int i) {
  return self->layout.sense[i] == 0;
}

/* Whether the last value was infinite on its permitted side. */
static inline bool lc_is_infinitely_met(const lc_constraints *self, int i) {
  return self->excess[i] == -INFINITY && !lc_constraint_is_equality(self, i);
}

/* The part of an excess that breaks its constraint, with its sign. */
static inline double lc_violation(const lc_constraints *self, int i,
                                  double excess) {
  return lc_constraint_is_equality(self, i) ? excess : lc_max(excess, 0);
}

/* The same where the constraints were last evaluated. */
static inline double lc_last_violation(const lc_constraints *self, int i) {
  return lc_violation(self, i, self->excess[i]);
}

static inline double lc_limit_size(const lc_constraints *self, int i) {
  return isinf(self->layout.rhs[i]) ? 0 : fabs(self->layout.rhs[i]);
}

#endif
