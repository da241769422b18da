/* The one gate to the nonlinear constraints. Each is turned into an excess
 * e_i(x) that must be at most zero, or zero. The last values are kept. */
#ifndef LC_CONSTRAINTS_H
#define LC_CONSTRAINTS_H

#include "algebra/entries.h"
#include "model/stencil.h"

/* The constraints c_i(x) (sense) rhs_i, in blocks that one call evaluates. */
typedef struct {
  int blocks;
  const int *first;         /* blocks + 1: the first constraint of each */
  const bool *has_jacobian; /* blocks */
  const double *rhs;        /* an infinite one switches its constraint off */
  const int *sense;         /* as in lc_problem */
  lc_entries hidden; /* linear terms in hidden variables, which c_i also has */
} lc_constraint_layout;

typedef struct {
  /* Called first, since the sizes are not known until there is a point at which
   * to call the functions. It gives no blocks if one is not finite there. */
  lc_constraint_layout (*lay_out)(void *data, const double *x);
  /* An attempt is as in lc_function. */
  void (*values)(void *data, int block, const double *x, bool is_attempt,
                 double *c);
  /* Appends the Jacobian that came with the block's last values. */
  void (*jacobian)(void *data, int block, int first_row, lc_entries *J);
  void *data;
} lc_constraint_functions;

typedef struct {
  lc_constraint_functions functions;
  lc_model *model; /* of f, on the linear constraints */
  lc_constraint_layout layout;
  int m;
  bool is_differenced; /* some block has no Jacobian */

  /* At `at.x`. */
  lc_iterate at;
  double *excess; /* m, or NULL before the first call */
  lc_entries J;   /* of the excess, if `has_jacobian` */
  bool is_defined, has_jacobian;

  struct lc_jacobian *jacobian; /* NULL until something is differenced */
} lc_constraints;

/* Sets `excess`. False if x breaks a linear constraint, or a value is not
 * finite. */
bool lc_constraints_evaluate(lc_constraints *self, const double *x);

/* The same, and sets J too. */
bool lc_constraints_linearise(lc_constraints *self, const double *x);

/* Sets the entries of `excess` for one block, at any feasible x. */
void lc_constraints_call(const lc_constraints *self, int block, const double *x,
                         double *excess);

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

/* The part of an excess that breaks its constraint, with its sign. */
static inline double lc_violation(const lc_constraints *self, int i,
                                  double excess) {
  return lc_constraint_is_equality(self, i) ? excess : lc_max(excess, 0);
}

static inline double lc_limit_size(const lc_constraints *self, int i) {
  return isinf(self->layout.rhs[i]) ? 0 : fabs(self->layout.rhs[i]);
}

#endif
