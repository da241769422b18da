/* High-order differences of closely spaced values hold nothing but their noise
 * (Hamming's difference table, as used by More and Wild). */
#include "function/noise.h"

#include "algebra/memory.h"

enum { SAMPLES = 10, ORDER = 6, SPACINGS = 8, LINES = 5 };

/* Differences of noise keep their size, to within this share. */
static const double SHRINKING = 0.3;
/* Samples start this many spacings away, clear of a singular boundary. */
static const double OFFSET = 100;

/* The deviation of the values' noise, or NaN if the differences are still
 * shrinking, and so hold the function itself. */
static double deviation(double *table) {
  double size = 0, before = 0, variance = 1;
  for (int order = 1; order <= ORDER; order++) {
    before = size;
    size = 0;
    /* choose(2 order, order): the variance of a difference of unit noises. */
    variance *= 4 - 2.0 / order;
    for (int k = 0; k < SAMPLES - order; k++) {
      table[k] = table[k + 1] - table[k];
      size = hypot(size, table[k] / sqrt((SAMPLES - order) * variance));
    }
  }
  return size < SHRINKING * before ? NAN : size;
}

/* The noise along one random line, or zero if none shows. The spacing is below
 * a probe in each variable, since a parameter can be large yet sharply
 * determined. */
static double sample(lc_model *model, const lc_iterate *at, double *line,
                     double *x) {
  const double bend = LC_SIGNAL_MOST * LC_VALUE_ROUNDING *
                      lc_max(fabs(at->f), model->start_f - at->f);
  double stride = (OFFSET + SAMPLES) * (1 + lc_uniform(&model->random));
  for (int round = 1; round <= SPACINGS; round++) {
    for (int j = 0; j < model->n; j++) {
      const double spacing =
          lc_clamp(sqrt(bend / model->stiffness[j]),
                   LC_PROBE_LEAST / OFFSET * fabs(at->x[j]) + DBL_MIN,
                   LC_NOISE_SPACING * at->extent[j]);
      x[j] =
          model->stiffness[j] > 0 ? spacing : LC_NOISE_SPACING * at->extent[j];
    }
    if (!lc_model_random_step(model, at->x, x, stride, line)) return 0;
    double table[SAMPLES];
    int k = 0;
    for (; k < SAMPLES; k++) {
      lc_region_move(model->region, at->x, (OFFSET + k) / (OFFSET + SAMPLES),
                     line, x);
      table[k] = lc_objective_value(model->objective, x);
      if (isnan(table[k])) return 0;
      /* Equal values mean that f is rounded more coarsely than the spacing. */
      if (k == 2 && stride * LC_NOISE_SPACING < 1 && table[0] == table[2])
        break;
    }
    const double noise = k == SAMPLES ? 3 * deviation(table) : NAN;
    if (!isnan(noise)) return noise;
    stride *= k == SAMPLES ? 1 / OFFSET : 30;
  }
  return 0;
}

static bool has_moved_on(const lc_model *model, const lc_iterate *at) {
  return fabs(at->f - model->noise_f) > LC_ABOVE_NOISE * model->noise ||
         lc_is_swamped(model, at, model->noise);
}

bool lc_noise_is_stale(const lc_model *model, const lc_iterate *at) {
  return has_moved_on(model, at) && model->noise > LC_CLEAR_OF_NOISE *
                                                       LC_VALUE_ROUNDING *
                                                       fabs(model->noise_f);
}

void lc_measure_noise(lc_model *model, const lc_iterate *at) {
  double *line = lc_doubles(model->n), *x = lc_doubles(model->n);
  const double expected = lc_model_noise(model, at);
  /* An earlier measurement stands if f has hardly changed since. */
  if (has_moved_on(model, at)) model->noise = 0;
  model->noise_f = at->f;

  /* Rounded values can fall on a straight line by chance. */
  for (int k = 0; k < LINES; k++) {
    model->noise = lc_max(sample(model, at, line, x), model->noise);
    if (model->noise > expected / LC_CLEAR_OF_NOISE) return;
  }
}

bool lc_is_swamped(const lc_model *model, const lc_iterate *at, double noise) {
  return noise > LC_SWAMPED * lc_max(fabs(at->f), model->start_f - at->f);
}

bool lc_discover_noise(lc_model *model, const lc_iterate *at) {
  const double assumed = lc_model_noise(model, at);
  lc_measure_noise(model, at);
  return lc_model_noise(model, at) > 2 * assumed;
}
