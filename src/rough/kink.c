#include "rough/kink.h"

/* A tenfold shorter step shrinks the second difference by 10 on a kink, by 100
 * on a curve, and by any amount when it stops reaching a kink. The first two
 * hold to within this factor. */
static const double RATIO_LATITUDE = 1.5;

static double change_at(lc_model *model, const lc_iterate *at, double t,
                        const double *d, double *x) {
  for (int j = 0; j < model->n; j++) x[j] = at->x[j] + t * d[j];
  return lc_objective_value(model->objective, x) - at->f;
}

bool lc_is_on_kink(lc_model *model, const lc_iterate *at) {
  double *d = lc_doubles(model->n), *x = lc_doubles(model->n), before = NAN;
  if (!lc_model_draw_on_face(model, at, LC_TINY_MOVE, d)) return false;
  /* A kink passes for noise when that is measured, so rounding alone counts. */
  const double noise =
      LC_VALUE_ROUNDING * (fabs(at->f) + lc_dot_terms(model->n, at->g, at->x));
  int linear = 0, curved = 0; /* ratios of each kind, the second in a row */
  double t = LC_SHORT_MOVE;
  while (t > LC_PROBE_LEAST / 2) {
    const double curvature =
        change_at(model, at, t, d, x) + change_at(model, at, -t, d, x);
    if (curvature <= LC_CLEAR_OF_NOISE * noise) break;
    const double ratio = before / curvature;
    before = curvature;
    if (linear > 1 && ratio > 100 * RATIO_LATITUDE * RATIO_LATITUDE) break;
    linear += fabs(log(ratio / 10)) < log(RATIO_LATITUDE);
    curved = fabs(log(ratio / 100)) < log(RATIO_LATITUDE) ? curved + 1 : 0;
    if (curved > 1) linear = 0;
    t /= 10;
  }
  return linear > 1;
}

bool lc_slope_is_broken(lc_model *model, const lc_iterate *at) {
  const int n = model->n;
  double curvature = 0;
  for (int j = 0; j < n; j++)
    curvature = lc_max(model->hessian_diagonal[j] * at->size[j] * at->size[j],
                       curvature);
  const double variation = lc_max(fabs(at->f), model->start_f - at->f) +
                           lc_dot_terms(n, at->g, at->size);
  if (model->gradient.is_exact && curvature <= LC_CANCELLATION * variation)
    return false;

  double *d = lc_doubles(n), *x = lc_doubles(n);
  if (!lc_model_random_step(model, at->x, at->extent, LC_TINY_MOVE, d))
    return false;
  const double half = change_at(model, at, 0.5, d, x);
  const double whole = change_at(model, at, 1, d, x);
  const double doubt =
      LC_AGREES_CLOSELY * lc_dot_terms(n, at->g, d) +
      LC_CLEAR_OF_NOISE * (fabs(whole - 2 * half) + lc_model_noise(model, at));
  return fabs(4 * half - whole - lc_dot(n, at->g, d)) > doubt;
}
