/* What the solver is given and what it returns, in the user's own terms. */
#ifndef LC_PROBLEM_H
#define LC_PROBLEM_H

#include "thesis/thesis.h"
#include "verdict/verdict.h"

/* What the answer to a similar problem showed, for f / fnscale. It shapes the
 * first steps, and no verdict believes it. Any member may be NULL. */
typedef struct {
  const double *extent;   /* n */
  const double *weight;   /* n: an inverse diagonal Hessian */
  const double *gradient; /* n */
  const double
      *multiplier; /* m: those of the rows, which show the binding set */
  /* n by `face`: the T with T'H T = I, which is zero where a bound held. */
  const double *basis;
  int face;
  /* The factor of which T is a part, if it is for the same rows. */
  lc_projector *metric;
} lc_hints;

/* minimise f(x) subject to the rows and lower <= x <= upper. */
typedef struct {
  lc_rows rows;
  const double *rhs;
  const int *sense; /* m: 1 for <=, -1 for >=, 0 for = */
  const double *lower, *upper, *start;
  const double *scale; /* typical sizes of the variables, or NULL to guess */
  int hidden; /* f does not depend on this many of the last variables */
  int lifted; /* this many before those stand for maxima within f */

  lc_hints hints;
  /* From an earlier problem that this one goes on from, or else zero. */
  struct {
    double fall; /* of f */
    lc_noise noise;
    /* m, or NULL: with which the start is thought to be the answer. The verdict
     * then comes before any step. */
    const double *multiplier;
  } earlier;
} lc_problem;

typedef enum { LC_ACCELERATED, LC_CONJUGATE, LC_BASIC } lc_method;

typedef struct {
  lc_method method;
  lc_projector_kind projection;
  bool projection_is_forced;
  double tol, fnscale;
  double most_iterations, most_calls, most_seconds;
  lc_thesis_settings thesis;
  bool check_gradient;
  bool hessian, stated_hessian; /* which kinds the result may hold */
} lc_settings;

/* One row of the history. */
typedef struct {
  int iteration;
  double value, stationarity;
  double length, distance; /* of the step that led here: lambda, and |s| */
  int halvings, pivots, binding, value_calls, gradient_calls;
  bool restart; /* the next direction starts afresh */
} lc_record;

typedef struct {
  lc_evaluator evaluator;
  lc_watch watch; /* the settings give its deadline */
  /* Optional. Sees each iterate, and returns true to stop the run. */
  bool (*observe)(void *data, const lc_record *record, const lc_iterate *at);
  double *best; /* n + 1: always the best value and point so far */
} lc_host;

/* A number for each row, lower bound and upper bound. */
typedef struct {
  double *row, *lower, *upper;
} lc_by_constraint;

typedef struct {
  bool seen;
  int fewest, most;
} lc_range;

typedef struct {
  lc_status status;
  lc_projector_kind projection;
  double *x, value, *gradient;
  /* For an infeasible problem these are the certificate. */
  lc_by_constraint multiplier;
  lc_by_constraint slack;
  bool *binding; /* m + 2 n: rows, lower bounds, upper bounds */
  double stationarity, infeasibility, complementarity;

  int iterations, restarts, value_calls, gradient_calls, binding_count;
  lc_range directions, halvings, pivots;
  double seconds;
  lc_record *history;
  double *path; /* n by history_length, for small n, else NULL */
  int history_length;

  lc_hints hints; /* for the next solve, if this one was verified */
  lc_evidence evidence;
  double *ray;       /* n, or NULL: along which f has no lower limit */
  bool *is_flat;     /* n, or NULL: the variables to which f does not respond */
  bool is_programme; /* f is a convex quadratic, so that no point is better */
  bool flat_is_joint; /* only to a combination of them */
  bool *is_runaway;   /* n, or NULL: those that were on their way to infinity */
  double noise; /* the standard deviation of f / fnscale, if it is noisy */
  lc_hessian hessian; /* all NULL unless it was asked for */
  /* Whether the user's own Hessian was last called at x, and its relative error
   * against the measured curvature, or NaN. */
  bool states_hessian;
  double hessian_error;
  bool hessian_is_late; /* time ran out while it was being differenced */
} lc_result;

#endif
