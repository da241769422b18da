#include "driver/second_look.h"

#include "driver/stopping.h"
#include "function/differences.h"
#include "verdict/scan.h"
#include "verdict/valley.h"

void lc_note_curvature(lc_run *run) {
  const int n = run->model.n;
  const double *s = run->s, *scale = run->model.region->scale;
  const double bend = lc_dot(n, s, run->y);
  if (bend <= 0 || !run->step.resolved) return;
  double square = 0;
  for (int j = 0; j < n; j++) square += s[j] * s[j] / (scale[j] * scale[j]);
  run->least_bend = lc_min(bend / square, run->least_bend);
  run->least_cosine =
      lc_min(bend / lc_dot_terms(n, s, run->y), run->least_cosine);
}

/* Whether the steps, or the probe's curvatures, suggest a narrow valley. */
static bool is_ill_conditioned(const lc_run *run) {
  double least = INFINITY, most = 0;
  for (int j = 0; j < run->model.n; j++) {
    const double scale = run->model.region->scale[j];
    const double stiffness = run->probe->curvature[j] * scale * scale;
    if (stiffness == 0 || run->kkt.bound[j] != 0) continue;
    least = lc_min(stiffness, least);
    most = lc_max(stiffness, most);
  }
  return run->least_cosine < LC_NARROW || least < LC_UNEVEN * most ||
         run->least_bend < LC_FLAT * most;
}

/* A step downhill in the variables that pass the test only by hardly changing
 * f, as they would if their scale were far too small, or in all of them if the
 * start itself passes. NULL if there are none. */
static const double *flat_direction(lc_run *run) {
  const lc_iterate *at = &run->at;
  const bool differenced = run->model.differences != NULL;
  const double flat = lc_max(LC_FLAT * lc_measure_terms(run),
                             LC_LOOSE * lc_model_noise(&run->model, at));
  double *p = run->weight;
  bool any = false;
  for (int j = 0; j < run->model.n; j++) {
    const double r = run->kkt.residual[j], c = run->probe->curvature[j];
    const bool doubtful = differenced || fabs(r) > LC_PROBE * c * at->size[j];
    const double effect = (run->terms[j] + c * at->extent[j]) * at->extent[j];
    p[j] = 0;
    if ((doubtful && effect <= flat) || run->result->iterations == 0) {
      p[j] = copysign(at->extent[j], -r);
      any = true;
    }
  }
  return any ? p : NULL;
}

static double least_fall(const lc_run *run) {
  return LC_ABOVE_NOISE * lc_negligible_fall(run);
}

static bool falls_inward(lc_run *run) {
  return run->model.differences != NULL &&
         lc_scan_inward(&run->model, &run->at, least_fall(run), &run->next);
}

/* Whether some trial point was clearly lower. Beside a singular row the slopes
 * are so vast that they overstate the noise, so a share of f counts too. */
static bool fell_elsewhere(lc_run *run) {
  lc_model *model = &run->model;
  const double *best = run->objective.best;
  const double clear = lc_min(least_fall(run), lc_max(LC_FLAT * fabs(run->at.f),
                                                      lc_negligible_fall(run)));
  const double lowest = best[0] / run->settings->fnscale;
  /* A point that is lower only by its rounding is not returned to twice. */
  if (!(lowest < lc_min(run->at.f, run->revisited_f) - clear)) return false;
  run->revisited_f = lowest;
  lc_copy(model->n, best + 1, run->next.x);
  return lc_evaluate_if_below(model, &run->at, run->at.f - clear, &run->next);
}

static bool falls_along_plateau(lc_run *run) {
  const double *flat = flat_direction(run);
  return flat != NULL && lc_scan_plateau(run->probe, &run->at, &run->kkt, flat,
                                         least_fall(run), &run->next);
}

static bool falls_along_valley(lc_run *run) {
  return run->model.n <= LC_LARGEST_VALLEY && is_ill_conditioned(run) &&
         lc_follow_valley(run->probe, &run->at, &run->kkt, least_fall(run),
                          &run->next);
}

bool lc_look_by_values(lc_run *run) {
  return fell_elsewhere(run) || falls_inward(run);
}

bool lc_second_look(lc_run *run) {
  return lc_look_by_values(run) || falls_along_plateau(run) ||
         falls_along_valley(run) ||
         lc_scan_onward(&run->model, &run->start, &run->at, least_fall(run),
                        &run->next) ||
         lc_leave_saddle(run->probe, &run->explored, &run->at, &run->kkt,
                         least_fall(run), &run->next);
}
