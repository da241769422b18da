#include "driver/stopping.h"

#include "verdict/valley.h"

/* The scale of f. Adding a constant inflates |f|, and a bad start inflates the
 * fall so far, so the smaller is taken. */
static double value_scale(const lc_run *run) {
  return lc_clamp(run->start.f - run->at.f, 0, fabs(run->at.f));
}

static double tolerated_fall(const lc_run *run, double tol) {
  return LC_DECREASE * tol * tol * value_scale(run) +
         lc_model_noise(&run->model, &run->at);
}

double lc_negligible_fall(const lc_run *run) {
  return tolerated_fall(run, run->settings->tol);
}

/* Users expect a variable that ends on its bound to equal it. */
static bool lands_on_a_bound(const lc_run *run) {
  const lc_region *region = run->model.region;
  const lc_direction *direction = &run->direction;
  for (int j = 0; j < region->n; j++) {
    const double z = direction->target[j];
    const bool on_bound = z == region->lower[j] || z == region->upper[j];
    if (on_bound && direction->d[j] != 0 && run->kkt.bound[j] != 0) return true;
  }
  return false;
}

bool lc_is_settled(const lc_run *run) {
  if (run->rule->has_own_test) return run->rule->test_met;
  const double tol = run->settings->tol;
  /* Where steps have met one narrow valley there may be a narrower. If the
   * valley is too large to probe, only further convergence can show it. */
  const double caution = run->model.n <= LC_LARGEST_VALLEY
                             ? 1
                             : lc_min(run->least_cosine / LC_NARROW, 1);
  const bool small =
      -run->direction.slope <= tolerated_fall(run, tol) * pow(caution, 4) ||
      lc_relative_norm(run->model.n, run->direction.d, run->at.size) <=
          LC_STRICT * tol;
  return small && !(run->direction.slope < 0 && lands_on_a_bound(run));
}

/* Nearly dependent rows can have vast multipliers that cancel. These do not
 * count. */
double lc_measure_terms(lc_run *run) {
  const lc_iterate *at = &run->at;
  const double most =
      lc_weighted_norm(run->model.n, at->g, at->extent) / LC_STRICT;
  double largest = 0;
  for (int j = 0; j < run->model.n; j++) run->terms[j] = fabs(at->g[j]);
  lc_rows_add_terms(run->model.region->rows, run->kkt.row, run->terms);
  for (int j = 0; j < run->model.n; j++) {
    run->terms[j] = lc_min(run->terms[j], most / at->extent[j]);
    const double local = run->probe->share[j] / LC_PROBE;
    const double slope =
        run->terms[j] + run->probe->curvature[j] * at->size[j] * local * local;
    const double share = run->kkt.bound[j] == 0 ? 1 : LC_STRICT;
    largest = lc_max(share * slope * at->size[j], largest);
  }
  return largest;
}

double lc_residual_ratio(lc_run *run, double tol, bool blurred, double *reach) {
  const lc_iterate *at = &run->at;
  const bool differenced = run->model.differences != NULL;
  const double strict = LC_STRICT * tol, largest = lc_measure_terms(run);
  const double noise = lc_model_noise(&run->model, at);
  const double blur = blurred ? LC_ABOVE_NOISE * noise : noise / LC_LOOSE;
  /* The share of its terms to which a residual is known. */
  const double known = blurred && differenced ? tol : strict;
  /* The thesis's thresholds on |d| do not tighten as a variable nears zero. */
  const double absolute = run->rule->has_own_test ? tol : 0;
  const double fall = tolerated_fall(run, tol);
  const double scale_of_f = LC_DECREASE_EACH * value_scale(run);
  double ratio =
      run->kkt.gap /
      lc_max(fall + blur + DBL_MIN, strict * strict * (run->start.f - at->f));
  const double least_move =
      lc_probe_finds_zero(run->probe, at) ? strict : LC_ROW_EXACT * DBL_EPSILON;
  *reach = 0;
  for (int j = 0; j < run->model.n; j++) {
    const double r = fabs(run->kkt.residual[j]), c = run->probe->curvature[j];
    if (r == 0) continue;
    /* A Newton step r / c must be short, and must gain little: r^2 / c. */
    const double change = c * at->size[j];
    const double allowed =
        lc_clamp(tol * sqrt(scale_of_f * c), least_move * change,
                 LC_MOVE * tol * change) +
        absolute * c * at->extent[j] + known * run->terms[j] +
        (strict * largest + blur) / at->extent[j] + sqrt(blur * c);
    ratio = lc_max(r / allowed, ratio);
    if (r > allowed) *reach = lc_max(r / lc_max(change, r), *reach);
  }
  return ratio;
}

const double *lc_measured_weights(lc_run *run) {
  const lc_iterate *at = &run->at;
  const double least = LC_WEAK * LC_SIZE_FLOOR * lc_measure_terms(run);
  for (int j = 0; j < run->model.n; j++) {
    const double extent = at->extent[j];
    const double pull = fabs(run->kkt.residual[j] + run->kkt.bound[j]);
    const double slope = lc_max(pull, least / extent);
    run->weight[j] = 1 / lc_max(run->probe->curvature[j], slope / extent);
    if (!(run->weight[j] < LC_OVERFLOWING)) return NULL;
  }
  return run->weight;
}
