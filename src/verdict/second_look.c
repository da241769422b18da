#include "verdict/second_look.h"

#include "function/differences.h"
#include "verdict/scan.h"
#include "verdict/stopping.h"
#include "verdict/valley.h"

void lc_note_curvature(lc_judge *self) {
  const int n = self->walk->model.n;
  const double *s = self->walk->s, *scale = self->walk->model.region->scale;
  const double bend = lc_dot(n, s, self->walk->y);
  if (bend <= 0 || !self->walk->step.resolved) return;
  double square = 0;
  for (int j = 0; j < n; j++) square += s[j] * s[j] / (scale[j] * scale[j]);
  self->least_bend = lc_min(bend / square, self->least_bend);
  self->least_cosine =
      lc_min(bend / lc_dot_terms(n, s, self->walk->y), self->least_cosine);
}

/* Whether the steps, or the probe's curvatures, suggest a narrow valley. */
static bool is_ill_conditioned(const lc_judge *self) {
  double least = INFINITY, most = 0;
  for (int j = 0; j < self->walk->model.n; j++) {
    const double scale = self->walk->model.region->scale[j];
    const double stiffness = self->probe->curvature[j] * scale * scale;
    if (stiffness == 0 || self->walk->kkt.bound[j] != 0) continue;
    least = lc_min(stiffness, least);
    most = lc_max(stiffness, most);
  }
  return self->least_cosine < LC_NARROW || least < LC_UNEVEN * most ||
         self->least_bend < LC_FLAT * most;
}

/* A step downhill in the variables that pass the test only by hardly changing
 * f, as they would if their scale were far too small, or in all of them if the
 * start itself passes. NULL if there are none. */
static const double *flat_direction(lc_judge *self) {
  const lc_iterate *at = &self->walk->at;
  const bool differenced = self->walk->model.differences != NULL;
  const double flat = lc_max(LC_FLAT * lc_measure_terms(self),
                             LC_LOOSE * lc_model_noise(&self->walk->model, at));
  double *p = self->weight;
  bool any = false;
  for (int j = 0; j < self->walk->model.n; j++) {
    const double r = self->walk->kkt.residual[j], c = self->probe->curvature[j];
    const bool doubtful = differenced || fabs(r) > LC_PROBE * c * at->size[j];
    const double effect = (self->terms[j] + c * at->extent[j]) * at->extent[j];
    p[j] = 0;
    if ((doubtful && effect <= flat) || self->walk->iterations == 0) {
      p[j] = copysign(at->extent[j], -r);
      any = true;
    }
  }
  return any ? p : NULL;
}

static double least_fall(const lc_judge *self) {
  return LC_ABOVE_NOISE * lc_negligible_fall(self);
}

static bool falls_inward(lc_judge *self) {
  return self->walk->model.differences != NULL &&
         lc_scan_inward(&self->walk->model, &self->walk->at, least_fall(self),
                        &self->walk->next);
}

/* Whether some trial point was clearly lower. Beside a singular row the slopes
 * are so vast that they overstate the noise, so a share of f counts too. */
static bool fell_elsewhere(lc_judge *self) {
  lc_model *model = &self->walk->model;
  const double *best = self->walk->model.objective->best;
  const double clear =
      lc_min(least_fall(self), lc_max(LC_FLAT * fabs(self->walk->at.f),
                                      lc_negligible_fall(self)));
  const double lowest = best[0] / self->walk->model.objective->fnscale;
  /* A point that is lower only by its rounding is not returned to twice. */
  if (!(lowest < lc_min(self->walk->at.f, self->revisited_f) - clear))
    return false;
  self->revisited_f = lowest;
  lc_copy(model->n, best + 1, self->walk->next.x);
  return lc_evaluate_if_below(model, &self->walk->at, self->walk->at.f - clear,
                              &self->walk->next);
}

static bool falls_along_plateau(lc_judge *self) {
  const double *flat = flat_direction(self);
  return flat != NULL &&
         lc_scan_plateau(self->probe, &self->walk->at, &self->walk->kkt, flat,
                         least_fall(self), &self->walk->next);
}

static bool falls_along_valley(lc_judge *self) {
  return self->walk->model.n <= LC_LARGEST_VALLEY && is_ill_conditioned(self) &&
         lc_follow_valley(self->probe, &self->walk->at, &self->walk->kkt,
                          least_fall(self), &self->walk->next);
}

bool lc_look_by_values(lc_judge *self) {
  return fell_elsewhere(self) || falls_inward(self);
}

bool lc_second_look(lc_judge *self) {
  return lc_look_by_values(self) || falls_along_plateau(self) ||
         falls_along_valley(self) ||
         lc_scan_onward(&self->walk->model, &self->walk->start, &self->walk->at,
                        least_fall(self), &self->walk->next) ||
         lc_leave_saddle(self->probe, &self->explored, &self->walk->at,
                         &self->walk->kkt, least_fall(self), &self->walk->next);
}
