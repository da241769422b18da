#include "curvature/resolution.h"

/* The size of the terms of g'd. Those of g_j are about |g_j| + sqrt(H_jj |f|),
 * as in a sum of squares. A move keeps to the binding rows only to their
 * rounding, so their terms count even where they cancel. */
static double slope_terms(const lc_model *model, const lc_iterate *at,
                          const double *d) {
  const double value = fabs(at->f) + lc_least_fall(model, at);
  double sum = 0;
  for (int j = 0; j < model->n; j++) {
    sum += (lc_max(fabs(at->g[j]), model->row_slopes[j]) +
            sqrt(value * model->hessian_diagonal[j])) *
           fabs(d[j]);
  }
  return sum;
}

/* A probe of curvature b has the error noise + grain sqrt(b). Truncation
 * balances that at the cube root of the digits of f. A far start overstates
 * those, and |f| may understate them, which only differenced slopes cannot
 * afford. */
lc_resolution lc_resolution_at(const lc_model *model, const lc_iterate *at,
                               double expected) {
  const double noise = lc_max(lc_model_noise(model, at), LC_UNDERFLOWING);
  const double fall = model->start_f - at->f;
  const double span =
      model->gradient.is_exact ? lc_min(fall, fabs(at->f)) : fall;
  const double signal =
      lc_clamp(cbrt(span / noise), LC_CLEAR_OF_NOISE, LC_SIGNAL_MOST);
  const double grain = lc_unmeasured_grain(model, at);
  const double curvature =
      lc_max(signal * lc_max(noise, signal * grain * grain),
             2 * expected / LC_WITHIN_PROBES);
  return (lc_resolution){curvature, noise, grain, signal,
                         fabs(at->f) + slope_terms(model, at, at->size) +
                             DBL_MIN};
}

double lc_shortest_probe(int n, const double *x, const double *q) {
  double least = INFINITY;
  for (int j = 0; j < n; j++) {
    if (q[j] != 0) least = lc_min(fabs(x[j] / q[j]), least);
  }
  return LC_PROBE_LEAST * least;
}

double lc_longest_probe(const lc_model *model, const lc_iterate *at,
                        lc_resolution resolution, const double *q) {
  return lc_min(LC_PROBE_TERMS * resolution.terms / slope_terms(model, at, q),
                LC_PROBE_MOST / lc_relative_norm(model->n, q, at->extent));
}

/* Rounding grows with the terms. Unless the resolution is below it, the noise
 * of f counts too. */
double lc_probe_noise(const lc_model *model, const lc_iterate *at,
                      lc_resolution resolution, const double *q,
                      double curvature) {
  const double rate = lc_max(resolution.noise / resolution.terms, DBL_EPSILON);
  return rate * slope_terms(model, at, q) + resolution.grain * sqrt(curvature) +
         lc_min(resolution.noise, resolution.curvature / resolution.signal);
}
