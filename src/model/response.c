#include "model/response.h"

/* A change is f's own, and not its rounding or noise, once it has grown by the
 * root of the stride this many times in a row. */
enum { STEADY = 2 };

/* Whether a change, and the one a stride before it, show the shape of f. A turn
 * upward must be a real share of f, since every minimum has one at any t. */
static bool shows_shape(double f, double before, double change) {
  const double proportion = change / (LC_STRETCH * before);
  if (change < lc_min(before, 0) || fabs(proportion - 1) < LC_AGREES)
    return false;
  return proportion < 1 || change > LC_SLIGHT_GAIN * fabs(f);
}

double lc_response_length(lc_model *model, const lc_iterate *at,
                          const double *d, double first, double last,
                          double *work) {
  double t = first, before = 0;
  for (int steady = 0; lc_objective_may_go_on(model->objective);) {
    lc_region_move(model->region, at->x, t, d, work);
    /* A point that only rounding puts outside says nothing. */
    const double change =
        lc_objective_admits(model->objective, work)
            ? lc_objective_value(model->objective, work) - at->f
            : 0;
    if (isnan(change) || (steady >= STEADY && change != 0 &&
                          shows_shape(at->f, before, change))) {
      return t / sqrt(LC_STRETCH);
    }
    const bool grew = before != 0 && fabs(change / before) > sqrt(LC_STRETCH);
    steady = grew || (steady >= STEADY && change != 0) ? steady + 1 : 0;
    before = change;
    t *= change == 0 && t * LC_STRETCH * LC_STRETCH < last
             ? LC_STRETCH * LC_STRETCH
             : LC_STRETCH;
    if (t > last) break;
  }
  return INFINITY;
}

void lc_look_far(lc_model *model, const lc_iterate *at, const double *d,
                 double first, double *work) {
  const double last =
      lc_min(LC_TO_BOUNDARY * lc_region_room(model->region, at->x, d),
             LC_OVERFLOWING / lc_norm(model->n, d));
  if (first < last) lc_response_length(model, at, d, first, last, work);
}
