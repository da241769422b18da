/* The one gate to the user's function. It refuses infeasible points, counts
 * calls, enforces the limits and keeps the best point. */
#ifndef LC_OBJECTIVE_H
#define LC_OBJECTIVE_H

#include "algebra/watch.h"
#include "model/evaluator.h"

/* The error of f where it has this value. */
typedef struct {
  double size, f;
} lc_noise;

typedef struct {
  lc_evaluator evaluator;
  const lc_region *region;
  int hidden, lifted;   /* as in lc_problem */
  lc_noise known_noise; /* the least that any measurement may find */
  /* Optional: a further condition, without which the value is NaN. */
  bool (*is_defined)(void *domain, const double *x);
  void *domain;
  double fnscale; /* the solver sees f / fnscale */
  double most_calls;
  lc_watch *watch;

  int value_calls, gradient_calls;
  bool out_of_calls;
  bool has_pole;      /* f has been -Inf */
  bool may_have_pole; /* f has been undefined, or has fallen ever faster */
  double *best;   /* n + 1: the user's value, NaN at first, then the point */
  bool *is_blank; /* n, or NULL: fixed, with a slope that was not finite */
  double *anchor; /* 2 n, or NULL: a point, and the gradient there */
  int exploring;  /* searches in progress, during which calls are attempts */

  /* A constant that fn returns in place of Inf, or 0 until one has been found,
   * and the last value that was far above the best. */
  double penalty, last_high;
  double *nearby; /* n, or NULL until it is needed */
} lc_objective;

/* Whether calls and time remain, after heeding an interrupt. Once either is
 * spent, every result is NaN and nothing is called. */
bool lc_objective_may_go_on(lc_objective *objective);

/* Whether x is finite, within the bounds, and within rounding of the rows. */
bool lc_objective_admits(const lc_objective *objective, const double *x);

/* Whether the user does not know of variable j. */
static inline bool lc_is_hidden(const lc_objective *objective, int j) {
  return j >= objective->region->n - objective->hidden - objective->lifted;
}

/* Whether a value of fn is a number such as people use for a penalty. */
bool lc_looks_like_penalty(double value);

/* NaN wherever the function is not finite, is a penalty, or may not be
 * called. */
double lc_objective_value(lc_objective *objective, const double *x);

/* The least value so far. */
static inline double lc_objective_least(const lc_objective *objective) {
  return objective->best[0] / objective->fnscale;
}

/* Makes this the best point, whatever values have been seen. */
void lc_objective_settle(lc_objective *objective, const double *x, double f);

/* The same as lc_objective_value(), for each column of `points`. */
void lc_objective_values(lc_objective *objective, int count,
                         const double *points, double *out);

/* False if the user has no gradient. x must be admitted. */
bool lc_objective_gradient(lc_objective *objective, const double *x, double *g);

bool lc_objective_has_hessian(const lc_objective *objective);

/* False if it may not be called, or proves unusable. x must be admitted. */
bool lc_objective_hessian(lc_objective *objective, const double *x,
                          lc_symmetric *H);

bool lc_objective_has_branches(const lc_objective *objective);

/* What f / fnscale is known to be. x need not be admitted. */
lc_structure lc_objective_structure(lc_objective *objective, const double *x);

/* After that, fills the request and returns its work, or else Inf. x must be
 * admitted unless f is quadratic. */
double lc_objective_exact(lc_objective *objective, const double *x,
                          lc_exact request);

#endif
