#include "driver/second_look.h"

#include "driver/stopping.h"
#include "steps/differences.h"
#include "steps/scan.h"
#include "steps/valley.h"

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
  const double *flat = lc_flat_direction(run);
  return flat != NULL && lc_scan_plateau(run->probe, &run->at, &run->kkt, flat,
                                         least_fall(run), &run->next);
}

static bool falls_along_valley(lc_run *run) {
  return run->model.n <= LC_LARGEST_VALLEY && lc_is_ill_conditioned(run) &&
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
