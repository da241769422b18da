#include "verdict/escape.h"

#include "model/gradient.h"
#include "model/noise.h"
#include "verdict/stopping.h"

static double clear_fall(const lc_judge *self) {
  return LC_ABOVE_NOISE * lc_tolerated_fall(self, false);
}

/* What x, with the value f, can seem to gain with no real fall: far along a
 * flat direction f is noisier than here, and a binding row can be crossed by
 * its rounding. Beside a singular row the slopes overstate both, so a share of
 * f always counts, unless f is itself lost beside the rows. */
static double illusion(lc_judge *self, const double *x, double f) {
  lc_model *model = self->model;
  const lc_resolution resolution = lc_resolution_at(model, self->at, 0);
  lc_subtract(model->n, x, self->at->x, self->work);
  double noise = lc_probe_noise(model, self->at, resolution, self->work, 0);
  const double leaning =
      lc_leaning(model->region, self->kkt->row, x, self->at->x);
  /* The last probes may have had the multipliers of a point on a pole. */
  lc_fill(model->n, 0, self->work);
  lc_rows_add_terms(model->region->rows, self->kkt->row, self->work);
  const double row_terms =
      lc_min(lc_dot(model->n, model->row_slopes, self->at->size),
             lc_dot(model->n, self->work, self->at->size));
  const double share =
      lc_max(LC_SLIGHT_CHANGE * fabs(self->at->f), LC_NEGLIGIBLE * row_terms);
  const double sure = clear_fall(self) + 2 * leaning, fall = self->at->f - f;
  /* That noise is only a bound. It is measured if it would decide. */
  if (sure < fall && fall <= sure + LC_ABOVE_NOISE * noise)
    noise = lc_min(noise, lc_effect_of_rounding(model, x, f));
  return lc_min(sure + LC_ABOVE_NOISE * noise,
                lc_max(share, lc_tolerated_fall(self, false)));
}

/* The lower point may be on a boundary, where f has no slope. */
static bool stops_short(lc_judge *self, double clear) {
  lc_model *model = self->model;
  lc_iterate *lower = self->lower;
  lc_subtract(model->n, lower->x, self->at->x, self->work);
  lower->f =
      lc_value_along(model, self->at->x, LC_TO_BOUNDARY, self->work, lower->x);
  return lower->f < self->at->f - clear &&
         lc_complete_point(model, self->at, lower);
}

bool lc_return_to_best(lc_judge *self) {
  const lc_objective *objective = self->model->objective;
  const double lowest = lc_objective_least(objective);
  /* A point that is lower only by its rounding is not returned to twice. */
  const double highest = lc_min(self->at->f, self->revisited_f);
  if (!(lowest < highest)) return false;
  const double clear = illusion(self, objective->best + 1, lowest);
  if (!(lowest < highest - clear) ||
      lc_dismiss_false_fall(self->model, self->at, objective->best + 1, lowest))
    return false;
  self->revisited_f = lowest;
  lc_copy(self->model->n, objective->best + 1, self->lower->x);
  self->lower->f = lc_objective_value(self->model->objective, self->lower->x);
  if (!(self->lower->f < self->at->f - clear)) return false;
  if (lc_complete_point(self->model, self->at, self->lower) ||
      stops_short(self, clear))
    return true;
  self->beaten_above = lowest + clear;
  return false;
}

/* Calls fn ever further along +-p, projected onto the face, until it rises. */
static void scan(lc_judge *self, const lc_region *face, const double *p) {
  lc_model *model = self->model;
  const lc_iterate *at = self->at;
  const double reach = lc_relative_norm(model->n, p, at->extent);
  const double clear = clear_fall(self);
  double *x = self->lower->x, least = at->f;
  for (int sign = 1; sign >= -1 && least >= at->f - clear; sign -= 2) {
    double t = lc_clamp(reach, LC_STRIDE * LC_PROBE_LEAST, 1) / reach,
           moved = 0;
    while (t > 0 && t * reach <= lc_max(reach, 1)) {
      for (int j = 0; j < model->n; j++) x[j] = at->x[j] + sign * t * p[j];
      if (lc_project_afresh(model->helper, face, x) != LC_PROJECTED) break;
      lc_subtract(model->n, model->helper->point, at->x, x);
      const double distance = lc_relative_norm(model->n, x, at->extent);
      if (distance <= 2 * moved + LC_PROBE_LEAST) break;
      const double f =
          lc_objective_value(model->objective, model->helper->point);
      if (!(f <= least + clear)) break;
      least = lc_min(f, least);
      moved = distance;
      t *= LC_STRIDE;
    }
  }
}

/* Beside a pole the curvature is so great that Newton's step sees no gain in a
 * steep slope. It fades within a short way. */
static void scan_down_steep_slope(lc_judge *self) {
  const lc_model *model = self->model;
  const lc_iterate *at = self->at;
  const double *residual = self->kkt->residual;
  if (!model->gradient.is_exact || !lc_is_steep(self, LC_LEAST_MOVE)) return;
  const double steepest = lc_weighted_norm(model->n, residual, at->extent);
  for (int j = 0; j < model->n; j++) {
    self->work[j] = -LC_PROBE_LEAST * residual[j] * at->extent[j] / steepest *
                    at->extent[j];
  }
  scan(self, model->region, self->work);
}

static void scan_at_random(lc_judge *self, double extents) {
  if (lc_model_random_step(self->model, self->at->x, self->at->extent, extents,
                           self->work))
    scan(self, self->newton.face, self->work);
}

/* The other side may be one on which fn raises an error. */
static void scan_across_branches(lc_judge *self) {
  lc_objective *objective = self->model->objective;
  if (!lc_objective_has_branches(objective)) return;
  objective->exploring++;
  scan_at_random(self, LC_TINY_MOVE);
  objective->exploring--;
}

bool lc_escape(lc_judge *self, bool has_moved) {
  const lc_newton *newton = &self->newton;
  if (newton->doubtful != NULL) scan(self, newton->face, newton->doubtful);
  if (!has_moved && !newton->is_confirmed) scan_at_random(self, 1 / LC_STRIDE);
  scan_across_branches(self);
  scan_down_steep_slope(self);
  return lc_return_to_best(self);
}
