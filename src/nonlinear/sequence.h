/* The state of a run with nonlinear constraints, shared by this layer's
 * files. */
#ifndef LC_SEQUENCE_H
#define LC_SEQUENCE_H

#include "nonlinear/elastic.h"
#include "nonlinear/second_order.h"
#include "projection/interior.h"
#include "solver/run.h"

/* What steers the steps. */
typedef struct {
  double radius;       /* of the box, in extents */
  double penalty;      /* for a violation of one unit */
  double *unit;        /* m */
  double *weight;      /* m: of each violation in the merit */
  double *u;           /* m: the multipliers in the Hessian */
  double relaxed;      /* the penalty that the step leaves to be paid, or 0 */
  double caution;      /* multiplies the least weight */
  double least_extent; /* as a share of each variable's scale */
  int poor_steps;      /* in a row */
  int probed_at;       /* the last iteration with probes, or -1 */
  bool is_stale;       /* the Hessian, after a move or new multipliers */
  bool was_rejected;   /* the last step */
} lc_trust;

typedef struct {
  /* f on the linear constraints alone: its gate, differences and history. */
  lc_run run;
  lc_constraints constraints;
  lc_interior *interior;     /* of the linear constraints */
  lc_linearised *linearised; /* at run.walk.at, as is the next */
  lc_second_order *second;
  lc_elastic *programme; /* of the step */
  lc_trust trust;
  bool ignores_f; /* until a point is found at which it is finite */

  /* Of the last step that was found. */
  double *multiplier; /* m: zero where a constraint does not bind */
  double promise;     /* the fall that it predicts in the merit, or Inf */

  double variation; /* how much f can change within the variables' extents */
  double highest, lowest; /* of f at the iterates */
  /* The lowest iterate that met the constraints, or else the one that broke
   * them least. */
  lc_iterate best;
  double least_violation; /* 0 if it met them */
} lc_sequence;

/* The programme's rows are the linear, the linearised and the secant's. */
static inline double *lc_step_multipliers(const lc_sequence *self) {
  const lc_model *model = &self->run.walk.model;
  return self->programme->point + model->n + model->m;
}

/* The violation of constraint i that its linearisation predicts. */
static inline double lc_breach_after_step(const lc_sequence *self, int i) {
  const lc_linearised *linearised = self->linearised;
  return fabs(lc_violation(
      &self->constraints, i,
      linearised->excess[i] +
          lc_row_dot(&linearised->rows, i, self->run.walk.direction.d)));
}

/* The scale of f, as in the verdict. Its range stands for its fall, since it
 * may rise on the way to the constraints. A minimum of zero has no size, so the
 * slopes that the multipliers balance give it a small one. */
static inline double lc_sequence_scale(const lc_sequence *self) {
  const lc_iterate *at = &self->run.walk.at;
  const double slopes = lc_dot_terms(self->run.walk.model.n, at->g, at->size);
  return lc_min(self->highest - self->lowest,
                lc_max(fabs(at->f), LC_SLIGHT_CHANGE * slopes));
}

/* A value of zero has no rounding of its own. It gets that of the variables'
 * scales, if it is no more than that, and otherwise this is 0. */
static inline double lc_rounding_of_zero(const lc_walk *walk) {
  double terms = 0;
  for (int j = 0; j < walk->model.n; j++)
    terms += fabs(walk->at.g[j]) * lc_capped_scale(walk->model.region, j);
  return fabs(walk->at.f) <= LC_VALUE_ROUNDING * terms
             ? LC_VALUE_ROUNDING * terms
             : 0;
}

/* The error to expect in f + u'e. */
static inline double lc_sequence_noise(const lc_sequence *self,
                                       const double *u) {
  const lc_walk *walk = &self->run.walk;
  return lc_model_noise(&walk->model, &walk->at) + lc_rounding_of_zero(walk) +
         lc_dot_terms(self->constraints.m, u, self->linearised->noise);
}

/* The fall still to come that a verdict allows. It is looser once nothing else
 * has helped. */
static inline double lc_sequence_tolerance(const lc_sequence *self,
                                           bool loosely) {
  const double tol = self->run.settings->tol;
  return (loosely ? LC_LOOSE : 1) * LC_DECREASE * tol * tol *
             lc_sequence_scale(self) +
         pow(LC_STRICT * tol, 2) *
             lc_min(self->highest - self->lowest, self->variation) +
         LC_ABOVE_NOISE * lc_sequence_noise(self, self->multiplier);
}

#endif
