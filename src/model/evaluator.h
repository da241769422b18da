/* The one interface to a problem's functions: f, any nonlinear constraints c,
 * and whichever of their derivatives it has. R closures, the C API and the
 * subproblems each implement it.
 *
 * Only this folder calls it. The model differences what it lacks, and tells the
 * layers above how good each derivative is, never where it came from. */
#ifndef LC_EVALUATOR_H
#define LC_EVALUATOR_H

#include "algebra/entries.h"
#include "algebra/symmetric.h"
#include "algebra/watch.h"
#include "projection/region.h"

/* The constraints c_i(x) (sense) rhs_i, in blocks that one call evaluates. */
typedef struct {
  int blocks;
  const int *first;         /* blocks + 1: the first constraint of each */
  const bool *has_jacobian; /* blocks */
  const double *rhs;        /* an infinite one switches its constraint off */
  const int *sense;         /* as in lc_problem */
  lc_entries hidden; /* linear terms in hidden variables, which c_i also has */
} lc_constraint_layout;

/* What the formula of f shows, wherever it is known. */
typedef struct {
  double work; /* of a gradient, in multiplications; 0 if nothing is known */
  bool is_quadratic; /* or linear, everywhere */
  /* Its curvature all comes through squares with positive weights, and it may
   * have a linear part beside them. */
  bool is_squares, has_linear_part;
} lc_structure;

/* A request for derivatives that follow from the formula, and so are exact. */
typedef struct {
  bool is_gauss_newton; /* the squared terms count as linear */
  double most_work;
  lc_symmetric *H;
  double *g;
  lc_watch *watch;
} lc_exact;

/* An attempt is a call at a point that may be absurd. It gives NaN for an
 * error, and no warnings. A sparse derivative declares its pattern by the
 * entries that it sets, and may later leave some out. */
typedef struct {
  void *data;
  double (*value)(void *data, const double *x, bool is_attempt);
  /* Returns false, always, if it has no gradient. */
  bool (*gradient)(void *data, const double *x, double *g);
  /* Optional: the values at the `count` columns of `points`, at once. */
  void (*values)(void *data, int count, const double *points, double *out);
  /* Optional: the Hessian. With a NULL H it only says whether there is one,
   * which may not be known until `value` has been called. */
  bool (*hessian)(void *data, const double *x, lc_symmetric *H);

  /* Optional, as a pair. The first does not show x to the user's function
   * unless it `is_admitted`. The second returns its work, or Inf, with nothing
   * set, if that would be above the most. */
  lc_structure (*structure)(void *data, const double *x, bool is_admitted);
  double (*exact)(void *data, const double *x, lc_exact request);
  bool has_read_formula; /* for the gradient, so the first is cheap */
  /* Optional: whether f has been seen to choose between formulas. Exact slopes
   * then say nothing of the other side. */
  bool (*has_branches)(void *data);

  /* NULL without constraints. Their sizes are not known until there is a point
   * at which to call them. It gives no blocks if one is not finite there. */
  lc_constraint_layout (*lay_out)(void *data, const double *x);
  void (*constraints)(void *data, int block, const double *x, bool is_attempt,
                      double *c);
  /* Appends the Jacobian that came with the block's last values. */
  void (*jacobian)(void *data, int block, int first_row, lc_entries *J);
  /* Optional, as a pair: the `work` of a block, as in lc_structure, and as
   * `exact` for its sum u'c, with no gradient. False if it is not given. */
  double (*block_work)(void *data, int block);
  bool (*curvature)(void *data, int block, const double *x, const double *u,
                    lc_exact request);
} lc_evaluator;

/* How good a first derivative is. */
typedef struct {
  /* Its error is rounding alone. Otherwise it shares the noise of the values,
   * and takes a jump or a kink for a slope. */
  bool is_exact;
  double cost; /* in calls for the values */
  /* NULL, or a region across whose equalities the slopes are unknown. */
  const lc_region *hull;
} lc_quality;

/* Whether probing with the derivative beats probing with values. */
static inline bool lc_suits_probes(lc_quality quality) {
  return quality.is_exact && quality.cost <= 1;
}

#endif
