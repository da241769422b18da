#include "function/objective.h"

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

static double record(lc_objective *objective, const double *x, double value) {
  if (!isfinite(value)) return NAN;
  const double f = value / objective->fnscale;
  if (!(objective->best[0] / objective->fnscale <= f)) {
    objective->best[0] = value;
    lc_copy(objective->region->n, x, objective->best + 1);
  }
  return f;
}

double lc_objective_value(lc_objective *objective, const double *x) {
  if (!lc_objective_admits(objective, x) || !may_call(objective, 1)) return NAN;
  const lc_function *function = &objective->function;
  objective->value_calls++;
  return record(objective, x, function->value(function->data, x));
}

void lc_objective_values(lc_objective *objective, int count,
                         const double *points, double *out) {
  const lc_function *function = &objective->function;
  const size_t n = objective->region->n;
  bool at_once = function->values != NULL && count > 1;
  for (int k = 0; at_once && k < count; k++) {
    at_once = lc_objective_admits(objective, points + n * k);
  }
  at_once = at_once && may_call(objective, count);
  if (at_once) {
    objective->value_calls += count;
    function->values(function->data, count, points, out);
  }
  for (int k = 0; k < count; k++) {
    out[k] = at_once ? record(objective, points + n * k, out[k])
                     : lc_objective_value(objective, points + n * k);
  }
}

bool lc_objective_gradient(lc_objective *objective, const double *x,
                           double *g) {
  const lc_function *function = &objective->function;
  const int n = objective->region->n;
  if (!may_call(objective, 1)) {
    lc_fill(n, NAN, g);
    return true;
  }
  if (!function->gradient(function->data, x, g)) return false;
  objective->gradient_calls++;
  if (objective->fnscale != 1) lc_scale(n, 1 / objective->fnscale, g);
  return true;
}

bool lc_objective_has_hessian(const lc_objective *objective) {
  const lc_function *function = &objective->function;
  return function->hessian != NULL &&
         function->hessian(function->data, NULL, NULL);
}

bool lc_objective_hessian(lc_objective *objective, const double *x,
                          lc_symmetric *H) {
  const lc_function *function = &objective->function;
  if (!may_call(objective, 0) || !function->hessian(function->data, x, H))
    return false;
  if (objective->fnscale != 1) lc_symmetric_scale(H, 1 / objective->fnscale);
  return true;
}
