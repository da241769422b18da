#include "steps/linear_variables.h"

#include "algebra/memory.h"

/* The first stretch, which is also its growth in one step, and the greatest,
 * which leaves a projection seven digits. */
static const double FIRST_STRETCH = 1e3, MOST_STRETCH = 1e9;

/* It grows while these variables make up the first share of a step's curvature.
 * Below the second it only hardens the projection, and is cut by the third. */
static const double FELT = 1e-2, UNFELT = 1e-4, CUT = 0.1;

lc_linear lc_linear_new(int n) {
  return (lc_linear){.n = n, .is_curved = lc_flags(n), .plain = lc_doubles(n)};
}

/* Returns whether any variable that still seems linear has ever moved. */
static bool sort_variables(lc_linear *self, const lc_move *move,
                           double *weight) {
  bool any = self->stretch > 0;
  for (int j = 0; j < self->n; j++) {
    if (self->is_curved[j]) continue;
    self->is_curved[j] = move->y[j] != 0;
    if (!self->is_curved[j]) {
      any = any || move->s[j] != 0;
    } else if (self->stretch > 0 && move->s[j] == 0) {
      weight[j] = self->plain[j];
    }
  }
  return any;
}

void lc_stretch_linear(lc_linear *self, const lc_move *move, double gamma,
                       double *weight) {
  if (!sort_variables(self, move, weight)) return;
  const int n = self->n;
  const double *extent = move->to->extent, *s = move->s;
  double variation = DBL_MIN, square = 0;
  for (int j = 0; j < n; j++) {
    variation += fabs(move->to->g[j]) * extent[j] / n;
    if (!self->is_curved[j]) square += s[j] * s[j] / (extent[j] * extent[j]);
  }
  if (self->stretch == 0) {
    lc_copy(n, weight, self->plain);
    self->stretch = FIRST_STRETCH;
  } else {
    const double damped = variation * square / self->stretch;
    const double share =
        damped / (damped + lc_max(lc_dot(n, s, move->y), DBL_MIN));
    const double change = move->length < 1 ? move->length
                          : share > FELT   ? FIRST_STRETCH
                          : share < UNFELT ? CUT
                                           : 1;
    self->stretch =
        lc_clamp(self->stretch * change, FIRST_STRETCH, MOST_STRETCH);
  }
  for (int j = 0; j < n; j++) {
    if (self->is_curved[j]) continue;
    weight[j] = self->stretch * extent[j] * extent[j] / (variation * gamma);
  }
}
