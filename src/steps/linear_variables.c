#include "steps/linear_variables.h"

/* The greatest stretch, which leaves a projection seven digits. */
static const double MOST_STRETCH = 1e9;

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
    self->stretch = LC_FAR_BEYOND;
  } else {
    const double damped = variation * square / self->stretch;
    const double share =
        damped / (damped + lc_max(lc_dot(n, s, move->y), DBL_MIN));
    /* A stretch that no step feels only hardens the projection. */
    const double change = move->length < 1         ? move->length
                          : share > LC_FELT        ? LC_FAR_BEYOND
                          : share < LC_SLIGHT_TERM ? 1 / LC_DECADE
                                                   : 1;
    self->stretch =
        lc_clamp(self->stretch * change, LC_FAR_BEYOND, MOST_STRETCH);
  }
  for (int j = 0; j < n; j++) {
    if (self->is_curved[j]) continue;
    weight[j] = self->stretch * extent[j] * extent[j] / (variation * gamma);
  }
}
