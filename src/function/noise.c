/* High-order differences of closely spaced values hold nothing but their noise
 * (Hamming's difference table, as used by More and Wild). */
#include "function/noise.h"

#include "algebra/memory.h"

enum { SAMPLES = 10, ORDER = 6, SPACINGS = 6, LINES = 5 };

/* choose(2 ORDER, ORDER): the variance of a difference of unit noises. */
static const double DIFFERENCE_VARIANCE = 924;
/* The line is this many extents long. */
static const double REACH = 0.3;
/* Samples start this far along it, clear of any singularity at the boundary. */
static const double OFFSET = 100 * LC_NOISE_SPACING;

static double deviation(double *table) {
  for (int order = 1; order <= ORDER; order++) {
    for (int k = 0; k < SAMPLES - order; k++)
      table[k] = table[k + 1] - table[k];
  }
  double sum = 0;
  for (int k = 0; k < SAMPLES - ORDER; k++) sum = hypot(sum, table[k]);
  return sum / sqrt((SAMPLES - ORDER) * DIFFERENCE_VARIANCE);
}

/* The noise along one random line, or zero if none shows. */
static double sample(lc_model *model, const lc_iterate *at, double *line,
                     double *x) {
  if (!lc_model_random_step(model, at->x, at->extent, REACH, line)) return 0;

  /* Equal values mean that f is rounded more coarsely than the spacing. */
  const double finest = LC_NOISE_SPACING * (0.5 + lc_uniform(&model->random));
  for (int round = 1; round <= SPACINGS; round++) {
    const double spacing = finest * pow(30, round - 1);
    double table[SAMPLES];
    int k = 0;
    for (; k < SAMPLES; k++) {
      lc_region_move(model->region, at->x, OFFSET + k * spacing, line, x);
      table[k] = lc_objective_value(model->objective, x);
      if (isnan(table[k])) return 0;
      if (k == 2 && round < SPACINGS && table[0] == table[2]) break;
    }
    if (k == SAMPLES) return 3 * deviation(table);
  }
  return 0;
}

static bool has_moved_on(const lc_model *model, const lc_iterate *at) {
  return fabs(at->f - model->noise_f) > LC_ABOVE_NOISE * model->noise;
}

bool lc_noise_is_stale(const lc_model *model, const lc_iterate *at) {
  return has_moved_on(model, at) &&
         model->noise > LC_LOOSE * LC_VALUE_ROUNDING * fabs(model->noise_f);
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
    if (model->noise > expected / LC_LOOSE) return;
  }
}
