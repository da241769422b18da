#include "steps/line_search.h"

#include "model/gradient.h"
#include "model/noise.h"

/* Beside the slope at its start, a step ends on a steep rise. On a parabola a
 * poor gain comes with a rise of 0.8. */
static const double STEEP_RISE = 0.5;

/* After Newton's step on a log, interpolation asks for 1.6 times as much. */
static const double FADING = 1.5;

typedef struct {
  lc_model *model;
  const lc_iterate *from;
  const lc_direction *direction;
  lc_iterate *to;
} segment;

lc_direction lc_direction_new(const lc_model *model) {
  return (lc_direction){.region = model->region,
                        .target = lc_doubles(model->n),
                        .d = lc_doubles(model->n),
                        .multiplier = lc_doubles(model->m),
                        .kept = lc_doubles(model->n)};
}

/* Sets to->x. Beyond the target, rounding in d grows and must be mended. */
static bool place(const segment *line, double length) {
  const lc_direction *direction = line->direction;
  if (length == 1) {
    lc_copy(line->model->n, direction->target, line->to->x);
    return true;
  }
  lc_region_move(direction->region, line->from->x, length, direction->d,
                 line->to->x);
  return length < 1 || lc_model_restore(line->model, line->to->x);
}

static double value_at(const segment *line, double length) {
  return place(line, length)
             ? lc_objective_value(line->model->objective, line->to->x)
             : NAN;
}

/* The same, in place of a point that has passed. To mend that one again might
 * give another, so it is kept. */
static double value_instead(const segment *line, double length) {
  lc_copy(line->model->n, line->to->x, line->direction->kept);
  return value_at(line, length);
}

static void take_back(const segment *line) {
  lc_copy(line->model->n, line->direction->kept, line->to->x);
}

/* Minimises the parabola through f and its slope at 0, and f at `length`. */
static double interpolate(const segment *line, double length, double f) {
  const double linear = length * line->direction->slope;
  const double curvature = f - line->from->f - linear;
  return curvature > 0 ? -length * linear / (2 * curvature) : INFINITY;
}

/* The length that goes just past divergence, after which the scales are
 * revised. */
static double diverging_length(const segment *line) {
  const lc_direction *direction = line->direction;
  return 4 * LC_OUT_OF_RANGE /
         lc_relative_norm(line->model->n, direction->d,
                          direction->region->scale);
}

/* Up to the nearest constraint or, with none, to that length. */
static double longest(const segment *line) {
  const lc_direction *direction = line->direction;
  const double room =
      lc_region_room(direction->region, line->from->x, direction->d);
  return isfinite(room) ? lc_max(room, 1) : diverging_length(line);
}

/* What f can gain or lose by the rounding of the rows that bind. It exceeds the
 * noise only where large multipliers cancel, as along a chain of rows. */
static double rounding_of_rows(const segment *line, const double *x) {
  const lc_region *region = line->direction->region;
  const double *u = line->direction->multiplier;
  double sum = 0;
  for (int i = 0; i < region->m; i++) {
    if (u[i] == 0) continue;
    sum += fabs(u[i]) * region->row_unit[i] * lc_row_terms(region->rows, i, x);
  }
  return sum;
}

/* Follows interpolation from a step that has passed, while f keeps falling. */
static double improve(const segment *line, lc_search search, double length) {
  lc_iterate *to = line->to;
  const bool may_fade =
      search.may_fade && interpolate(line, length, to->f) > FADING * length;
  const double extents =
      may_fade ? lc_relative_norm(line->model->n, line->direction->d,
                                  line->from->extent)
               : 0;
  double limit = NAN;
  for (int round = 1;; round++) {
    const double growth = round == 1 ? 10 : round == 2 ? 100 : 1000;
    const bool fades = may_fade && growth * length * extents <= 1;
    const double wanted = fades ? INFINITY : interpolate(line, length, to->f);
    if (wanted >= search.keep_from * length &&
        wanted <= search.keep_to * length) {
      return length;
    }
    if (isnan(limit)) limit = longest(line);
    const double next = lc_min(lc_min(wanted, growth * length), limit);
    if (fabs(next - length) <= LC_EXPLORED * length) return length;
    const double f = value_instead(line, next);
    if (!(f < to->f - LC_ROW_EXACT * rounding_of_rows(line, to->x))) {
      if (isnan(f)) {
        lc_model_mark_singular(line->model, line->from->x, to->x, NULL);
      }
      take_back(line);
      return length;
    }
    to->f = f;
    length = next;
    if (next == wanted || to->f < -LC_OVERFLOWING) return length;
  }
}

/* The share of the initial slope that the step has used up: 1 at a minimum. */
static double slope_used(const segment *line) {
  double change = 0;
  for (int j = 0; j < line->model->n; j++) {
    change += (line->to->g[j] - line->from->g[j]) * line->direction->d[j];
  }
  return -change / line->direction->slope;
}

/* Differences do not see the slope across an equality, nor so how its rounding
 * grows with x. */
static bool gains_only_rounding(const segment *line) {
  lc_model *model = line->model;
  return lc_gradient_omits_rows(model) &&
         lc_dismiss_false_fall(model, line->from, line->to->x, line->to->f);
}

static bool finish_point(const segment *line) {
  lc_model *model = line->model;
  if (gains_only_rounding(line)) return false;
  if (lc_complete_point(model, line->from, line->to)) return true;
  lc_model_mark_singular(model, line->from->x, line->to->x, line->to->g);
  return false;
}

static bool gains_little(const segment *line, double length) {
  return line->from->f - line->to->f <
         -LC_POOR_GAIN * length * line->direction->slope;
}

/* A long step that gains little of what its slope promised, yet does not end on
 * a steep rise, may have leapt onto a plateau. */
static bool has_leapt(const segment *line, double length) {
  const double extents =
      length *
      lc_relative_norm(line->model->n, line->direction->d, line->from->extent);
  return extents > LC_SHORT_MOVE && gains_little(line, length) &&
         slope_used(line) < 1 + STEEP_RISE;
}

/* Cuts the step for as long as that loses next to nothing. False if the point
 * then has no gradient. */
static bool retreat(const segment *line, double *length) {
  lc_iterate *to = line->to;
  const double first = *length;
  double least = to->f;
  while (gains_little(line, *length)) {
    const double f = value_instead(line, LC_DEEP_CUT * *length);
    if (!(f - least <= LC_SLIGHT_GAIN * (line->from->f - least))) {
      take_back(line);
      break;
    }
    least = lc_min(f, least);
    to->f = f;
    *length *= LC_DEEP_CUT;
  }
  return *length == first || finish_point(line);
}

/* A step that ends on a slope out of all proportion has met a pole, which only
 * rounding has kept finite. False if the point then has no gradient. */
static bool stop_short_of_pole(const segment *line, double *length) {
  if (!line->model->gradient.is_exact) return true;
  const double used = slope_used(line);
  line->model->objective->may_have_pole |= used < -LC_CANCELLATION;
  if (!(used > LC_CANCELLATION)) return true;
  const double f = value_instead(line, LC_TO_BOUNDARY * *length);
  if (!(f < line->to->f)) {
    take_back(line);
    return true;
  }
  line->to->f = f;
  *length *= LC_TO_BOUNDARY;
  return finish_point(line);
}

/* From a pole or a plateau. False if the point then has no gradient. */
static bool draw_back(const segment *line, double *length) {
  return stop_short_of_pole(line, length) &&
         (!has_leapt(line, *length) || retreat(line, length));
}

lc_step lc_line_search(lc_model *model, const lc_iterate *from,
                       const lc_direction *direction, lc_search search,
                       lc_iterate *to) {
  const segment line = {model, from, direction, to};
  const double blur = LC_ABOVE_NOISE * lc_model_noise(model, from);
  lc_step step = {lc_min(search.first, diverging_length(&line)), 0, false};
  bool rose = false;

  for (int trial = 0; trial < LC_MOST_TRIALS && direction->slope < 0; trial++) {
    if (!lc_objective_may_go_on(model->objective)) break;
    const bool placed = place(&line, step.length);
    if (lc_is_same(model->n, to->x, from->x)) break;
    to->f = placed ? lc_objective_value(model->objective, to->x) : NAN;
    const double fall = from->f - to->f;
    const bool blurred = -step.length * direction->slope <= blur;
    double shrink = step.halvings < 2 ? 0.5 : 0.1;

    if (isnan(to->f)) {
      lc_model_mark_singular(model, from->x, to->x, NULL);
    } else if (fall < (blurred ? -blur : step.length * search.demand)) {
      rose = true;
      shrink = lc_clamp(interpolate(&line, step.length, to->f) / step.length,
                        step.halvings == 0 ? 0.1 : 0.01, 0.5);
    } else if (!blurred) {
      if (step.halvings == 0) step.length = improve(&line, search, step.length);
      step.resolved = from->f - to->f > blur;
      if (finish_point(&line) &&
          (search.shrink > 0 || draw_back(&line, &step.length))) {
        return step;
      }
    } else if (finish_point(&line)) {
      /* f is too blurred to judge the step, so the slopes do. If f rose where
       * they see no reason, the two disagree and nothing more can be done. */
      const double used = slope_used(&line);
      if (rose && used < 0.01) break;
      if (used < 0.1 && step.halvings == 0 && isfinite(search.keep_to)) {
        const double next = lc_min(30 * step.length, longest(&line));
        if (next > 2 * step.length) {
          step.length = next;
          continue;
        }
      }
      if (used <= 2 * (1 - LC_ARMIJO)) return step;
      shrink = lc_max(1 / used, 0.01);
    }
    step.length *= search.shrink > 0 ? search.shrink : shrink;
    step.halvings++;
  }
  step.length = 0;
  return step;
}
