/* The one gate to the user's function. It refuses infeasible points, counts
 * calls, enforces the limits and keeps the best point. */
#ifndef LC_OBJECTIVE_H
#define LC_OBJECTIVE_H

#include "algebra/symmetric.h"
#include "algebra/watch.h"
#include "projection/region.h"

typedef struct {
  double (*value)(void *data, const double *x);
  /* Returns false, always, if the gradient must come from differences. */
  bool (*gradient)(void *data, const double *x, double *g);
  /* Optional: the values at the `count` columns of `points`, at once. */
  void (*values)(void *data, int count, const double *points, double *out);
  void *data;
  /* Optional: the Hessian. With a NULL H it only says whether there is one,
   * which may not be known until `value` has been called. */
  bool (*hessian)(void *data, const double *x, lc_symmetric *H);
} lc_function;

typedef struct {
  lc_function function;
  const lc_region *region;
  double fnscale; /* the solver sees f / fnscale */
  double most_calls;
  lc_watch *watch;

  int value_calls, gradient_calls;
  bool out_of_calls;
  double *best; /* n + 1: the user's value, NaN at first, then the point */
} lc_objective;

/* Whether calls and time remain, after heeding an interrupt. Once either is
 * spent, every result is NaN and nothing is called. */
bool lc_objective_may_go_on(lc_objective *objective);

/* Whether x is finite, within the bounds, and within rounding of the rows. */
bool lc_objective_admits(const lc_objective *objective, const double *x);

/* NaN wherever the function is not finite or may not be called. */
double lc_objective_value(lc_objective *objective, const double *x);

/* The same for each column of `points`. */
void lc_objective_values(lc_objective *objective, int count,
                         const double *points, double *out);

/* False if the user has no gradient. x must be admitted. */
bool lc_objective_gradient(lc_objective *objective, const double *x, double *g);

bool lc_objective_has_hessian(const lc_objective *objective);

/* False if it may not be called, or proves unusable. x must be admitted. */
bool lc_objective_hessian(lc_objective *objective, const double *x,
                          lc_symmetric *H);

#endif
