/* The state of a run with nonlinear constraints, shared by this layer's
 * files. */
#ifndef LC_SEQUENCE_H
#define LC_SEQUENCE_H

#include "nonlinear/linearised.h"
#include "solver/run.h"

typedef struct {
  /* f on the linear constraints alone: its gate, differences and history. Its
   * rule and direction are those of the linearised region. */
  lc_run run;
  lc_constraints constraints;
  lc_linearised *linearised; /* at run.walk.at */
  lc_workspace workspace;
  lc_model steps; /* what the rule sees */
  double *u;      /* m: the estimates of the multipliers */
  bool has_estimates;
  double
      *definite_u; /* m, or NULL: the last with which the band was definite */
  int shifted;     /* steps in a row with a band that was not definite */
  struct lc_merit *merit;
  struct lc_lagrangian *lagrangian;

  double highest, lowest; /* of f at the iterates */
  lc_iterate
      best; /* of those that met the constraints. Its f is NaN if none. */
} lc_sequence;

/* The multipliers of the last direction's nonlinear rows. */
static inline double *lc_step_multipliers(const lc_sequence *self) {
  return self->run.walk.direction.multiplier + self->linearised->first;
}

/* The scale of f, as in the verdict. Its range stands for its fall, since it
 * may rise on the way to the constraints. A minimum of zero has no size, so the
 * slopes that the multipliers balance give it a small one. */
static inline double lc_sequence_scale(const lc_sequence *self) {
  const lc_iterate *at = &self->run.walk.at;
  const double slopes = lc_dot_terms(self->steps.n, at->g, at->size);
  return lc_min(self->highest - self->lowest,
                lc_max(fabs(at->f), LC_SLIGHT_CHANGE * slopes));
}

/* How much f can change within the variables' extents. */
static inline double lc_sequence_variation(const lc_sequence *self) {
  const lc_iterate *at = &self->run.walk.at;
  return lc_dot_terms(self->steps.n, at->g, at->extent) +
         lc_sequence_scale(self);
}

/* The error to expect in f + u'e. */
static inline double lc_sequence_noise(const lc_sequence *self) {
  const lc_walk *walk = &self->run.walk;
  const lc_linearised *linearised = self->linearised;
  double terms = 0;
  for (int i = 0; i < self->constraints.m; i++) {
    terms +=
        fabs(self->u[i]) *
        (lc_row_terms(&linearised->rows, linearised->first + i, linearised->x) +
         lc_limit_size(&self->constraints, i));
  }
  return lc_model_noise(&walk->model, &walk->at) + LC_VALUE_ROUNDING * terms;
}

#endif
