/* The region of one subproblem: the linear constraints, and after them a row
 * for each nonlinear one, linearised at a base point. The rows are renewed in
 * place, so that a projector keeps its metric and its binding set. */
#ifndef LC_LINEARISED_H
#define LC_LINEARISED_H

#include "model/jacobian.h"
#include "solver/trail.h"

typedef struct {
  const lc_constraints *constraints;
  int first; /* the row of the first nonlinear constraint */
  bool is_dense;
  lc_rows rows;
  lc_region region;

  double *x;        /* n: the base */
  double *excess;   /* m: there, as are the next three */
  double *unit;     /* how much each can change within the variables' extents */
  double *terms;    /* the size of what it sums */
  double *range;    /* the largest |excess| at any base so far */
  lc_growth growth; /* of the base */
  /* m: the largest unit at a base with no runaway, and no more growth in what f
   * feels. Each is from the start, or from a base where that was
   * `sound_growth`. */
  double *sound_unit, *first_unit, sound_growth;
  double *basis; /* work space */
} lc_linearised;

/* For the dense solver the rows have room for every entry, unless they are many
 * and sparse. */
lc_linearised *lc_linearised_new(const lc_constraints *constraints,
                                 bool is_dense);

/* Takes the last Jacobian of the constraints, which was at `at`. True if the
 * rows had to grow, after which nothing that was built on them may be used. */
bool lc_linearised_renew(lc_linearised *self, const lc_iterate *at);

/* A row is left out if it has no slope, or if other equalities imply its
 * slope. */
static inline bool lc_is_left_out(const lc_linearised *self, int i) {
  return isinf(self->region.rhs[self->first + i]);
}

static inline void lc_leave_out(lc_linearised *self, int i) {
  self->region.rhs[self->first + i] = INFINITY;
  self->region.is_equality[self->first + i] = false;
}

/* Sets the right-hand side from the row and the excess at the base. */
static inline void lc_place_row(lc_linearised *self, int i) {
  self->region.rhs[self->first + i] =
      lc_row_dot(&self->rows, self->first + i, self->x) - self->excess[i];
}

/* The change in the linearised excess along d. */
static inline double lc_linearised_rate(const lc_linearised *self, int i,
                                        const double *d) {
  return lc_row_dot(&self->rows, self->first + i, d);
}

/* A copy of the nonlinear rows, in which those left out are empty. */
lc_rows lc_kept_rows(const lc_linearised *linearised);

/* g += a J'u */
void lc_linearised_add(const lc_linearised *self, double a, const double *u,
                       double *g);

/* Whether the variables have far outgrown those that f feels. */
bool lc_has_run_away(const lc_linearised *self);

/* The violation that counts as none, in the constraint's own units. */
double lc_allowance(const lc_linearised *self, int i);

/* The worst violation at the base, in allowances. */
double lc_worst_violation(const lc_linearised *self);

static inline bool lc_is_nearly_met(const lc_linearised *self) {
  return lc_worst_violation(self) <= LC_NEARLY_MET;
}

/* Whether a broken constraint has no slope, so that no step can heed it. */
bool lc_has_flat_violation(const lc_linearised *self);

#endif
