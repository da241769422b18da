#include "rough/combination.h"

#include "model/noise.h"
#include "model/response.h"

/* Rungs are half a decade apart. Beyond this many, rounding alone can change
 * f. */
enum { CLEAN_RUNGS = 15 };

bool lc_is_plateau_along(lc_model *model, const lc_iterate *at, double *d) {
  const int n = model->n;
  const double slight =
      LC_CONSTANT * fabs(at->f) + LC_ABOVE_NOISE * lc_least_fall(model, at);
  double *x = lc_doubles(n);
  bool is_constant = false, has_edge = false;
  lc_scale(n,
           1 / lc_min(lc_relative_norm(n, d, at->extent),
                      lc_relative_norm(n, d, model->region->scale)),
           d);
  for (int side = 0; side < 2; side++) {
    const double room =
        LC_TO_BOUNDARY * lc_region_room(model->region, at->x, d);
    double before = 0;
    for (int k = 0; k < CLEAN_RUNGS; k++) {
      const double t = LC_PLATEAU_WIDTH * pow(10, k / 2.0);
      if (t > room) break;
      const double change = fabs(lc_value_along(model, at->x, t, d, x) - at->f);
      if (!(change <= slight)) {
        /* An error in d makes f grow only tenfold from one rung to the next. */
        has_edge = has_edge || change > LC_FAR_BEYOND * (before + slight);
        break;
      }
      is_constant = true;
      before = change;
      if (k + 1 == CLEAN_RUNGS) lc_look_far(model, at, d, t, x);
    }
    lc_scale(n, -1, d);
  }
  return is_constant && has_edge;
}
