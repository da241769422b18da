/* The one gate to the user's function. It refuses infeasible points, counts
 * calls, enforces the limits and keeps the best point. */
#ifndef LC_OBJECTIVE_H
#define LC_OBJECTIVE_H

#include "projection/region.h"

typedef struct {
  double (*value)(void *data, const double *x);
  /* Returns false, always, if the gradient must come from differences. */
  bool (*gradient)(void *data, const double *x, double *g);
  /* Optional: the values at the `count` columns of `points`, at once. */
  void (*values)(void *data, int count, const double *points, double *out);
  void *data;
} lc_function;

typedef enum { LC_WITHIN_LIMITS, LC_OUT_OF_CALLS, LC_OUT_OF_TIME } lc_budget;

typedef struct {
  lc_function function;
  const lc_region *region;
  double fnscale; /* the solver sees f / fnscale */
  double most_calls, deadline;
  double (*clock)(void);

  int value_calls, gradient_calls;
  lc_budget budget; /* once spent, every result is NaN and nothing is called */
  double *best;     /* n + 1: the user's value, NaN at first, then the point */
} lc_objective;

/* Whether x is finite, within the bounds, and within rounding of the rows. */
bool lc_objective_admits(const lc_objective *objective, const double *x);

/* NaN wherever the function is not finite or may not be called. */
double lc_objective_value(lc_objective *objective, const double *x);

/* The same for each column of `points`. */
void lc_objective_values(lc_objective *objective, int count,
                         const double *points, double *out);

/* False if the user has no gradient. x must be admitted. */
bool lc_objective_gradient(lc_objective *objective, const double *x, double *g);

#endif
