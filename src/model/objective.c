#include "model/objective.h"

/* A penalty is well above the best value, and stays the same nearby. It is a
 * whole number of at least this size, or else it recurs and is far above. */
static const double LEAST_PENALTY = 999;

bool lc_objective_may_go_on(lc_objective *objective) {
  return !objective->out_of_calls && lc_may_go_on(objective->watch);
}

bool lc_objective_admits(const lc_objective *objective, const double *x) {
  return lc_region_contains(objective->region, x, LC_ROW_FEASIBLE);
}

/* The first call is always allowed, so that there is a point to return. */
static bool may_call(lc_objective *objective, int count) {
  const double calls =
      (double)objective->value_calls + objective->gradient_calls;
  if (calls == 0) return true;
  if (calls + count > objective->most_calls) objective->out_of_calls = true;
  return !objective->out_of_calls && lc_in_time(objective->watch);
}

static bool differs_only_in_hidden(const lc_objective *objective,
                                   const double *x, const double *known) {
  const int n = objective->region->n, visible = n - objective->hidden;
  return visible < n && lc_is_same(visible, x, known) &&
         !lc_is_same(n, x, known);
}

static double call(lc_objective *objective, const double *x) {
  if (!lc_objective_admits(objective, x) || !may_call(objective, 1)) return NAN;
  if (objective->is_defined != NULL &&
      !objective->is_defined(objective->domain, x)) {
    return NAN;
  }
  if (!isnan(objective->best[0]) &&
      differs_only_in_hidden(objective, x, objective->best + 1)) {
    return objective->best[0];
  }
  const lc_evaluator *evaluator = &objective->evaluator;
  objective->value_calls++;
  return evaluator->value(evaluator->data, x, objective->exploring > 0);
}

bool lc_looks_like_penalty(double value) {
  return fabs(value) >= LEAST_PENALTY && value == floor(value);
}

static bool is_penalty(lc_objective *objective, const double *x, double value) {
  const double least = lc_objective_least(objective);
  const double rise = value / objective->fnscale - least;
  if (!(rise > LC_REAL_PART * fabs(least))) return false;
  if (value == objective->penalty && value != 0) return true;
  const bool recurs = value == objective->last_high && least != 0 &&
                      rise > LC_FAR_BEYOND * fabs(least);
  objective->last_high = value;
  if (!recurs && !lc_looks_like_penalty(value)) return false;

  const int n = objective->region->n;
  if (objective->nearby == NULL) objective->nearby = lc_doubles(n);
  double *nearby = objective->nearby;
  for (int j = 0; j < n; j++)
    nearby[j] = x[j] + LC_NEARBY * (objective->best[j + 1] - x[j]);
  if (lc_is_same(n, nearby, x) || call(objective, nearby) != value) {
    return false;
  }
  objective->penalty = value;
  return true;
}

void lc_objective_settle(lc_objective *objective, const double *x, double f) {
  objective->best[0] = f * objective->fnscale;
  memmove(objective->best + 1, x, objective->region->n * sizeof(double));
}

static double record(lc_objective *objective, const double *x, double value) {
  if (!isfinite(value) && lc_objective_admits(objective, x)) {
    objective->may_have_pole = true;
    objective->has_pole |= value / objective->fnscale == -INFINITY;
  }
  if (!isfinite(value) || is_penalty(objective, x, value)) return NAN;
  const double f = value / objective->fnscale;
  if (!(lc_objective_least(objective) <= f)) {
    objective->best[0] = value;
    lc_copy(objective->region->n, x, objective->best + 1);
  }
  return f;
}

double lc_objective_value(lc_objective *objective, const double *x) {
  return record(objective, x, call(objective, x));
}

void lc_objective_values(lc_objective *objective, int count,
                         const double *points, double *out) {
  const lc_evaluator *evaluator = &objective->evaluator;
  const size_t n = objective->region->n;
  bool at_once = evaluator->values != NULL && count > 1;
  for (int k = 0; at_once && k < count; k++) {
    at_once = lc_objective_admits(objective, points + n * k);
  }
  at_once = at_once && may_call(objective, count);
  if (at_once) {
    objective->value_calls += count;
    evaluator->values(evaluator->data, count, points, out);
  }
  for (int k = 0; k < count; k++) {
    out[k] = at_once ? record(objective, points + n * k, out[k])
                     : lc_objective_value(objective, points + n * k);
  }
}

/* The slope of a variable that cannot move has no effect on any step. */
static void excuse_fixed(lc_objective *objective, double *g) {
  const lc_region *region = objective->region;
  for (int j = 0; j < region->n; j++) {
    if (isfinite(g[j]) || !lc_is_fixed(region, j)) continue;
    if (objective->is_blank == NULL) objective->is_blank = lc_flags(region->n);
    objective->is_blank[j] = true;
    g[j] = 0;
  }
}

/* Probes start from the best point, and many move only hidden variables. */
static void keep_anchor(lc_objective *objective, const double *x,
                        const double *g) {
  const int n = objective->region->n;
  const int visible = n - objective->hidden;
  if (objective->hidden == 0 || isnan(objective->best[0]) ||
      !lc_is_same(visible, x, objective->best + 1)) {
    return;
  }
  if (objective->anchor == NULL) objective->anchor = lc_doubles(2 * (size_t)n);
  lc_copy(n, x, objective->anchor);
  lc_copy(n, g, objective->anchor + n);
}

bool lc_objective_gradient(lc_objective *objective, const double *x,
                           double *g) {
  const lc_evaluator *evaluator = &objective->evaluator;
  const int n = objective->region->n;
  if (!may_call(objective, 1)) {
    lc_fill(n, NAN, g);
    return true;
  }
  if (objective->anchor != NULL &&
      differs_only_in_hidden(objective, x, objective->anchor)) {
    lc_copy(n, objective->anchor + n, g);
    return true;
  }
  if (!evaluator->gradient(evaluator->data, x, g)) return false;
  objective->gradient_calls++;
  excuse_fixed(objective, g);
  if (objective->fnscale != 1) lc_scale(n, 1 / objective->fnscale, g);
  keep_anchor(objective, x, g);
  return true;
}

bool lc_objective_has_hessian(const lc_objective *objective) {
  const lc_evaluator *evaluator = &objective->evaluator;
  return evaluator->hessian != NULL &&
         evaluator->hessian(evaluator->data, NULL, NULL);
}

bool lc_objective_hessian(lc_objective *objective, const double *x,
                          lc_symmetric *H) {
  const lc_evaluator *evaluator = &objective->evaluator;
  if (!may_call(objective, 0) || !evaluator->hessian(evaluator->data, x, H))
    return false;
  if (objective->fnscale != 1) lc_symmetric_scale(H, 1 / objective->fnscale);
  return true;
}

bool lc_objective_has_branches(const lc_objective *objective) {
  const lc_evaluator *evaluator = &objective->evaluator;
  return evaluator->has_branches != NULL &&
         evaluator->has_branches(evaluator->data);
}

lc_structure lc_objective_structure(lc_objective *objective, const double *x) {
  const lc_evaluator *evaluator = &objective->evaluator;
  if (evaluator->structure == NULL || !may_call(objective, 0))
    return (lc_structure){0};
  return evaluator->structure(evaluator->data, x,
                              lc_objective_admits(objective, x));
}

double lc_objective_exact(lc_objective *objective, const double *x,
                          lc_exact request) {
  const lc_evaluator *evaluator = &objective->evaluator;
  request.watch = objective->watch;
  const double work = may_call(objective, 0)
                          ? evaluator->exact(evaluator->data, x, request)
                          : INFINITY;
  if (isfinite(work) && objective->fnscale != 1) {
    lc_symmetric_scale(request.H, 1 / objective->fnscale);
    lc_scale(objective->region->n, 1 / objective->fnscale, request.g);
  }
  return work;
}
