/* High-order differences of closely spaced values hold nothing but their noise
 * (Hamming's difference table, as used by More and Wild). */
#include "model/noise.h"

/* The table's values, its highest difference, and the most lines tried. */
enum { SAMPLES = 10, ORDER = 6, LINES = 5 };

/* Samples start this many spacings away, clear of a singular boundary. */
static const double OFFSET = 100;

/* A power of the distance between a slope's and a curvature's. */
static const double SUPERLINEAR = 1.5;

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
  return size < LC_DEEP_CUT * before ? NAN : size;
}

/* Sets the length of a line in each variable, and returns whether it could be
 * shorter. At a stride of one it is below a probe, since a parameter can be
 * large yet sharply determined. */
static bool choose_lengths(const lc_model *model, const lc_iterate *at,
                           double stride, double *length) {
  const double curvature = LC_SIGNAL_MOST * LC_VALUE_ROUNDING *
                           lc_max(fabs(at->f), model->start_f - at->f);
  bool can_shorten = false;
  for (int j = 0; j < model->n; j++) {
    const double least = LC_PROBE_LEAST / OFFSET * fabs(at->x[j]) + DBL_MIN;
    double spacing = LC_LEAST_MOVE * at->extent[j];
    if (model->hessian_diagonal[j] > 0)
      spacing = lc_clamp(sqrt(curvature / model->hessian_diagonal[j]), least,
                         spacing);
    length[j] = (OFFSET + SAMPLES) * lc_max(stride * spacing, least);
    can_shorten |= stride * spacing * OFFSET > 2 * LC_PROBE_LEAST * at->size[j];
  }
  return can_shorten;
}

/* Whether f has grown faster than linearly from x to the first two samples, and
 * by more than its own size. Their noise is then not that at x. */
static bool has_outgrown(const lc_iterate *at, const double *table) {
  const double rise = table[0] - at->f;
  return fabs(rise) > fabs(at->f) &&
         OFFSET * (table[1] - table[0]) / rise > SUPERLINEAR;
}

/* The noise along one random line, or zero if none shows. */
static double sample(lc_model *model, const lc_iterate *at, double *line,
                     double *x) {
  const double jitter = 1 + lc_uniform(&model->random);
  double stride = 1;
  bool coarse = false;
  for (int round = 1; round <= LC_MOST_PASSES; round++) {
    const bool can_shorten = choose_lengths(model, at, stride, x) && !coarse;
    if (!lc_model_random_step(model, at->x, x, jitter, line)) return 0;
    double table[SAMPLES];
    int k = 0;
    for (; k < SAMPLES; k++) {
      table[k] = lc_value_along(model, at->x, (OFFSET + k) / (OFFSET + SAMPLES),
                                line, x);
      if (isnan(table[k])) return 0;
      if (k == 1 && can_shorten && has_outgrown(at, table)) break;
      /* Equal values mean that f is rounded more coarsely than the spacing. */
      if (k == 2 && stride * OFFSET * LC_LEAST_MOVE < 1 && table[0] == table[2])
        break;
    }
    const double first = table[0];
    const double noise = k == SAMPLES ? 3 * deviation(table) : NAN;
    /* A line that is too long can make f's own shape look like noise. */
    const bool suspect =
        can_shorten &&
        noise > LC_SWAMPED * lc_max(fabs(at->f), fabs(first - at->f));
    if (!isnan(noise) && !suspect) return noise;
    coarse = coarse || k == 2;
    stride *= k == 2 ? LC_STRIDE : 1 / OFFSET;
  }
  return 0;
}

static bool has_moved_on(const lc_model *model, const lc_iterate *at) {
  return fabs(at->f - model->noise_f) > LC_ABOVE_NOISE * model->noise ||
         LC_ABOVE_NOISE * fabs(at->f) < fabs(model->noise_f) ||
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
  const lc_noise known = model->objective->known_noise;
  if (has_moved_on(model, at))
    model->noise = known.size * fmin(fabs(at->f / known.f), 1);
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

double lc_effect_of_rounding(lc_model *model, const double *x, double f) {
  double *near = lc_doubles(model->n), most = 0;
  x = lc_copy_of(model->n, x); /* it may be the best point */
  model->objective->exploring++;
  for (int k = 0; k < LINES; k++) {
    for (int j = 0; j < model->n; j++) {
      const double share = lc_uniform(&model->random) - 0.5;
      near[j] = x[j] * (1 + share * LC_ROW_EXCUSED * DBL_EPSILON);
    }
    lc_region_clip(model->region, near);
    most = fmax(fabs(lc_objective_value(model->objective, near) - f), most);
  }
  model->objective->exploring--;
  return most;
}

bool lc_dismiss_false_fall(lc_model *model, const lc_iterate *at,
                           const double *x, double f) {
  lc_objective *objective = model->objective;
  if (lc_relative_norm(model->n, x, at->extent) < LC_DECADE) return false;
  const bool is_false = at->f - f <= lc_effect_of_rounding(model, x, f);
  if (is_false) lc_objective_settle(objective, at->x, at->f);
  return is_false;
}

double lc_grain(const lc_model *model, const lc_iterate *at) {
  return DBL_EPSILON *
         lc_weighted_length(model->n, at->x, model->hessian_diagonal);
}

double lc_unmeasured_grain(const lc_model *model, const lc_iterate *at) {
  return model->gradient.is_exact ? lc_grain(model, at) : 0;
}

double lc_least_fall(const lc_model *model, const lc_iterate *at) {
  const double grain = lc_unmeasured_grain(model, at);
  return lc_model_noise(model, at) + LC_ABOVE_NOISE * grain * grain;
}
