/* The Hessian as a sparse matrix. The user states it, band.h measures it, or it
 * follows from f's formula. Only in the last case may a verdict read it. */
#ifndef LC_MATRIX_H
#define LC_MATRIX_H

#include "model/model.h"

typedef struct {
  lc_model *model;
  lc_symmetric H;
  struct lc_band *band;   /* NULL unless it is measured */
  lc_structure structure; /* all zero unless it is exact */
  bool is_gauss_newton;
  double *x, *g; /* where an exact one was taken, and the gradient there */
  double price;  /* of a renewal, in gradients */
  int age;       /* steps since then */
  double misfit; /* the share of the last step's y that H missed */
  int doubts;    /* steps on which a new H was far out, less the others */

  /* The metric B = diag(1 / weight) + H.coupling, which is positive definite,
   * and H itself wherever that is. */
  double *weight;
  double damping; /* the curvature of a linear variable, beside the slopes */
  double *shift;  /* n: what is added to the diagonal of H for convexity */
  const double *ridge; /* NULL, or n: what a trust region adds to it */
  bool is_convex;      /* H is known to be positive semidefinite */
  bool has_shift;      /* and it does not depend on the point */
  int rung;            /* the last of the shifts that were tried */
  lc_rows no_rows;
  lc_saddle *saddle; /* of H alone, or NULL until it has couplings */
  double *work;
} lc_matrix;

/* The Hessian at a point: from a band that has been surveyed or, if that is
 * NULL, the evaluator's. NULL if there is none, or it fails to describe f. */
lc_matrix *lc_matrix_new(lc_model *model, struct lc_band *band,
                         const lc_iterate *at);

/* The same for a known structure. NULL if it would take more work. */
lc_matrix *lc_exact_matrix(lc_model *model, const lc_iterate *at,
                           lc_structure structure, bool is_gauss_newton,
                           double most_work);

/* Whether there is one, and it follows from f's formula. */
static inline bool lc_is_from_formula(const lc_matrix *self) {
  return self != NULL && self->structure.work > 0;
}

/* Whether f is a quadratic, and by the last metric a convex one. */
static inline bool lc_is_programme(const lc_matrix *self) {
  return self != NULL && self->structure.is_quadratic && self->is_convex;
}

/* Whether H has strayed so far that a renewal would repay its price. */
bool lc_matrix_is_stale(const lc_matrix *self);

/* Whether even a new H keeps failing to describe the steps. */
bool lc_matrix_is_discredited(const lc_matrix *self);

/* Counts against H that a run of its steps ended short of the answer. */
void lc_matrix_suspect(lc_matrix *self);

void lc_matrix_renew(lc_matrix *self, const lc_iterate *at);

/* Sets `weight`, for steps from this point. */
void lc_matrix_make_metric(lc_matrix *self, const lc_iterate *at);

/* Takes in a step s, of `length` times the one that the metric proposed, and
 * the change y in the gradient. */
void lc_matrix_observe(lc_matrix *self, const double *s, const double *y,
                       double length);

#endif
