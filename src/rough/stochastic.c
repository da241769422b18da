#include "rough/stochastic.h"

#include "rough/cross_entropy.h"

/* An inner iteration that starts from its last answer changes f by up to this
 * share. */
static const double HARMLESS = 1e-10;

typedef struct {
  double mean, deviation;
} moments;

double lc_harmless_change(const lc_model *model, const lc_iterate *at) {
  const double fall = model->start_f - at->f;
  return HARMLESS * fabs(at->f) + LC_VALUE_ROUNDING * lc_max(fall, 0);
}

bool lc_value_repeats(lc_model *model, const lc_iterate *at) {
  /* The rounding of an exact fit can be taken for a penalty. */
  if (at->f != 0 &&
      at->f * model->objective->fnscale == model->objective->penalty)
    return true;
  const double again = lc_objective_value(model->objective, at->x);
  return fabs(again - at->f) <= lc_harmless_change(model, at);
}

/* Of the calls that are finite, by Welford's updates. */
static moments measure(lc_model *model, const double *x) {
  double mean = 0, square = 0;
  int count = 0;
  for (int k = 0; k < LC_SAMPLE_SIZE; k++) {
    const double f = lc_objective_value(model->objective, x), before = mean;
    if (isnan(f)) continue;
    mean += (f - mean) / ++count;
    square += (f - mean) * (f - before);
  }
  return count > 1 ? (moments){mean, sqrt(square / (count - 1))}
                   : (moments){NAN, NAN};
}

double lc_minimise_mean(lc_model *model, const lc_iterate *at) {
  const double *x = at->x;
  moments best = measure(model, x);
  if (best.deviation > LC_FINE_CHANGE * fabs(best.mean)) {
    double *centre = lc_doubles(model->n);
    lc_cross_entropy(model, model->region, at, best.deviation, centre);
    const moments found = measure(model, centre);
    /* Of two that the noise cannot tell apart, a slope places one better. */
    const double doubt =
        2 * hypot(best.deviation, found.deviation) / sqrt(LC_SAMPLE_SIZE);
    if (found.mean < best.mean + (model->gradient.is_exact ? -doubt : doubt)) {
      best = found;
      x = centre;
    }
  }
  lc_objective_settle(model->objective, x,
                      isnan(best.mean) ? at->f : best.mean);
  return best.deviation;
}
