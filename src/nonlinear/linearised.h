/* The nonlinear constraints, linearised at a base point, and how closely each
 * must be met there. */
#ifndef LC_LINEARISED_H
#define LC_LINEARISED_H

#include "model/jacobian.h"
#include "solver/trail.h"

typedef struct {
  const lc_constraints *constraints;
  lc_rows rows; /* the Jacobian, with every entry that has ever been set */

  double *x;      /* n: the base */
  double *excess; /* m: there, as are the next three. It is always finite. */
  double *span;   /* how much each can change within the variables' extents */
  double *terms;  /* the size of what it sums */
  double *noise;  /* its error */
  double *range;  /* the largest |excess| at any base so far */
  double *bend;   /* the change in its slopes over an extent, as last seen */
  double *first_unit; /* m: at the start */
  lc_entries places;  /* of the rows */
  lc_buffer before;   /* their values at the last base */
  bool *is_boundless; /* m: its value is infinite, on the permitted side */
  lc_growth growth;   /* of the base */
  /* m: the largest unit at a base with no runaway, and no more growth in what f
   * feels. Each is from the start, or from a base where that was
   * `sound_growth`. */
  double *sound_unit, sound_growth;
} lc_linearised;

lc_linearised *lc_linearised_new(const lc_constraints *constraints);

/* Takes the last values of the constraints alone. */
void lc_linearised_take_values(lc_linearised *self);

/* Takes the last Jacobian of the constraints, which was at `at`. */
void lc_linearised_renew(lc_linearised *self, const lc_iterate *at);

/* A size for changes in constraint i, which is never zero. */
static inline double lc_unit(const lc_linearised *self, int i) {
  const double unit =
      self->span[i] > 0 ? self->span[i] + fabs(self->excess[i])
                        : self->range[i] + lc_limit_size(self->constraints, i);
  return unit > 0 ? unit : 1;
}

static inline double lc_breach(const lc_linearised *self, int i) {
  return fabs(lc_violation(self->constraints, i, self->excess[i]));
}

/* The constraint's last value, which was at the base plus d, less its
 * linearisation there. */
static inline double lc_departure(const lc_linearised *self, int i,
                                  const double *d) {
  const double excess = self->constraints->excess[i];
  return isinf(excess)
             ? 0
             : excess - self->excess[i] - lc_row_dot(&self->rows, i, d);
}

/* Whether the last values break no constraint by many units more than the
 * base. */
bool lc_is_within_reach(const lc_linearised *self);

/* Whether the variables have far outgrown those that f feels. */
static inline bool lc_has_run_away(const lc_linearised *self) {
  return self->growth.all > LC_FAR_BEYOND * self->growth.felt;
}

/* The allowances by which an answer may miss a constraint. */
static inline double lc_leeway(const lc_linearised *self) {
  return lc_has_run_away(self) ? 1 : LC_LOOSELY_MET;
}

/* Whether a runaway's rounding exceeds an allowance, so that only luck meets
 * it. */
bool lc_is_lost_in_runaway(const lc_linearised *self);

/* The violation that counts as none, in the constraint's own units. */
double lc_allowance(const lc_linearised *self, int i);

/* The part of the violation at the base that noise cannot explain. The rounding
 * of a runaway is no excuse. */
double lc_sure_breach(const lc_linearised *self, int i);

/* The worst violation at the base, in allowances. */
double lc_worst_violation(const lc_linearised *self);

/* The sum of the violations among the last values, in the first units. */
double lc_total_violation(const lc_linearised *self);

#endif
