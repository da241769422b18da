/* Measures how many digits of f can be trusted. */
#ifndef LC_NOISE_H
#define LC_NOISE_H

#include "model/model.h"

/* Sets the model's noise, for about ten calls of fn. */
void lc_measure_noise(lc_model *model, const lc_iterate *at);

/* The same, returning whether f is much noisier than was assumed. */
bool lc_discover_noise(lc_model *model, const lc_iterate *at);

/* The change in f, the value at x, when x moves by as much rounding as the rows
 * excuse. Far along a flat direction that can be all of a fall. */
double lc_effect_of_rounding(lc_model *model, const double *x, double f);

/* Whether x, with the value f, is far from `at` and lower only by that effect.
 * If so, `at` is made the best point again. */
bool lc_dismiss_false_fall(lc_model *model, const lc_iterate *at,
                           const double *x, double f);

/* Whether the noise is well above rounding, yet was measured somewhere else. */
bool lc_noise_is_stale(const lc_model *model, const lc_iterate *at);

/* Whether a noise leaves next to nothing of f, or of its fall so far. */
bool lc_is_swamped(const lc_model *model, const lc_iterate *at, double noise);

/* The rounding of x, as a length in the curvature: eps sqrt(sum H_jj x_j^2). */
double lc_grain(const lc_model *model, const lc_iterate *at);

/* The same, or 0 without gr: the noise is then measured, and includes it. */
double lc_unmeasured_grain(const lc_model *model, const lc_iterate *at);

/* Whether f is zero but for that rounding, as in an exact fit. */
static inline bool lc_is_all_grain(const lc_model *model,
                                   const lc_iterate *at) {
  return sqrt(fabs(at->f)) <= LC_ABOVE_NOISE * lc_grain(model, at);
}

/* The least fall that can be told from the noise of f and the rounding of x. */
double lc_least_fall(const lc_model *model, const lc_iterate *at);

#endif
