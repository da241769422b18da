#include "driver/valley.h"

#include "algebra/memory.h"
#include "driver/choice.h"
#include "driver/descent.h"
#include "driver/report.h"
#include "driver/start.h"
#include "function/noise.h"
#include "verdict/ray.h"

/* A verified point is doubted if the last doubling of its leading variable
 * gained less than this share of the scale of f. */
static const double SLIGHT_GAIN = 1e-2;

/* Along a valley each variable goes as a power of the leading one, up to this.
 */
static const double HIGHEST_POWER = 4;

/* With more variables, only the points ahead are tried, with no minimisation.
 */
enum { LARGEST_HELD = 120 };

static double value_through(void *objective, const double *x) {
  return lc_objective_value(objective, x);
}

static bool gradient_through(void *objective, const double *x, double *g) {
  return lc_objective_gradient(objective, x, g);
}

/* Minimises from `start`, with its variable `lead` held, through the run's own
 * gate. Returns the least value, and whether it was verified. */
static double minimise_holding(lc_run *run, const double *start, int lead,
                               const double *scale, bool *is_verified) {
  const lc_region *region = &run->presolve->region;
  const int n = region->n;
  double *lower = lc_clone(region->lower, n, sizeof(double));
  double *upper = lc_clone(region->upper, n, sizeof(double));
  lower[lead] = upper[lead] = start[lead];
  lc_problem problem = *run->presolve->problem;
  problem.start = start;
  problem.lower = lower;
  problem.upper = upper;
  problem.scale = scale;
  const lc_host host = {.function = {.value = value_through,
                                     .gradient = gradient_through,
                                     .data = &run->objective},
                        .watch = run->watch,
                        .best = lc_doubles((size_t)n + 1)};
  lc_settings settings = *run->settings;
  settings.fnscale = 1;
  settings.most_seconds = run->watch.deadline - run->watch.clock();
  settings.most_iterations = LC_OVERDUE * (double)n + LC_OVERDUE_LEAST;

  lc_result result = lc_result_new(&problem, &settings);
  lc_run held;
  *is_verified = false;
  if (lc_open_run(&held, &problem, &settings, &host, &result) &&
      lc_start(&held) == LC_RUNNING) {
    lc_choose_rule(&held);
    *is_verified = lc_descend(&held) == LC_OPTIMAL;
  }
  return host.best[0];
}

static bool finds_ray(lc_run *run, const double *from, const lc_iterate *at) {
  run->result->ray = lc_find_ray(&run->walk.model, from, at);
  return run->result->ray != NULL;
}

bool lc_proves_unbounded(lc_run *run) {
  lc_walk *walk = &run->walk;
  if (finds_ray(run, run->trail.first.x, &walk->at)) return true;
  const int lead = lc_leading_variable(&run->trail, walk->at.x, walk->at.x);
  if (lead < 0) return false;

  /* The floor is wanted, even if a point further on was lower. */
  lc_iterate *floor = &walk->next;
  const double least = lc_objective_least(&run->objective);
  const double *best =
      lc_clone(run->objective.best + 1, walk->model.n, sizeof(double));
  bool is_verified = false;
  lc_objective_settle(&run->objective, walk->at.x, walk->at.f);
  run->objective.is_exploring = true;
  minimise_holding(run, walk->at.x, lead, walk->at.extent, &is_verified);
  run->objective.is_exploring = false;
  lc_model_take_best(&walk->model, floor);
  /* The start may be further from the valley than the origin is. */
  if (finds_ray(run, run->trail.first.x, floor) ||
      finds_ray(run, lc_doubles(walk->model.n), floor))
    return true;
  if (least < lc_objective_least(&run->objective))
    lc_objective_settle(&run->objective, best, least);
  return false;
}

/* The way along which a valley may go on, or NULL: the flattest direction, or
 * else the chord from an earlier iterate. */
static const double *find_way(lc_run *run, bool is_verified) {
  const lc_trail *trail = &run->trail;
  const lc_iterate *at = &run->walk.at;
  const double size = fabs(at->f), fall = trail->first.f - at->f;
  if (lc_leading_variable(trail, at->x, at->x) < 0) return NULL;
  const double *flattest = lc_judge_flattest(
      run->judge,
      LC_WEAK * lc_max(size, LC_HANDOVER * fall) +
          LC_LEVEL * lc_model_variation(&run->walk.model, at, at->extent));
  if (flattest != NULL && lc_leading_variable(trail, at->x, flattest) >= 0)
    return flattest;
  if (is_verified &&
      trail->earlier.f - at->f > SLIGHT_GAIN * lc_min(size, fall))
    return NULL;
  double *chord = lc_doubles(trail->n);
  lc_subtract(trail->n, at->x, trail->earlier.x, chord);
  return chord;
}

/* The value with the leading variable doubled, or NaN if there is no room for
 * that. Leaves in `ahead` the point that it started from. */
static double value_ahead(lc_run *run, const double *way, int lead,
                          double highest, double *ahead) {
  const lc_iterate *at = &run->walk.at;
  const int n = run->walk.model.n;
  double *curved = lc_doubles(n);
  for (int j = 0; j < n; j++) {
    const double move = way[j] * at->x[lead] / way[lead];
    const double power = move / at->x[j];
    ahead[j] = at->x[j] + move;
    curved[j] =
        fabs(power) <= HIGHEST_POWER ? at->x[j] * pow(2, power) : ahead[j];
  }
  const double straight = lc_objective_value(&run->objective, ahead);
  const double f = fmin(lc_objective_value(&run->objective, curved), straight);
  if (f != straight) lc_copy(n, curved, ahead);
  bool is_verified = false;
  return f > highest && n <= LARGEST_HELD
             ? minimise_holding(run, ahead, lead, at->extent, &is_verified)
             : f;
}

/* Unlike a set of equally good answers, a valley is higher where it began. */
static bool is_higher_behind(lc_run *run, int lead, double highest) {
  const lc_trail *trail = &run->trail;
  const lc_region *region = &run->presolve->region;
  double *start = lc_clone(trail->first.x, trail->n, sizeof(double));
  start[lead] = lc_clamp(copysign(trail->unit[lead], run->walk.at.x[lead]),
                         region->lower[lead], region->upper[lead]);
  bool is_verified = false;
  return minimise_holding(run, start, lead, trail->unit, &is_verified) >
             highest &&
         is_verified;
}

static lc_status follow(lc_run *run, const double *way, lc_status status) {
  lc_result *result = run->result;
  const lc_iterate *at = &run->walk.at;
  const int lead = lc_leading_variable(&run->trail, at->x, way);
  if (lead < 0) return status;
  lc_measure_noise(&run->walk.model, at);
  const double blur = LC_ABOVE_NOISE * lc_least_fall(&run->walk.model, at) +
                      (status == LC_OPTIMAL ? LC_LEVEL : LC_WEAK) * fabs(at->f);
  const double f =
      value_ahead(run, way, lead, at->f + blur, lc_doubles(run->trail.n));
  const bool is_lower = f < at->f - blur;
  const double distinct = blur + LC_HANDOVER * (run->trail.first.f - at->f);
  if (!is_lower && !(f <= at->f + blur && run->trail.n <= LARGEST_HELD &&
                     is_higher_behind(run, lead, at->f + distinct))) {
    return status;
  }
  result->is_runaway = lc_name_runaways(&run->trail, &run->walk, way);
  if (is_lower || status != LC_OPTIMAL) return LC_STALLED;
  result->is_flat = result->is_runaway;
  result->flat_is_joint = true;
  return status;
}

lc_status lc_look_down_valley(lc_run *run, lc_status status) {
  lc_result *result = run->result;
  if (result->is_flat != NULL) {
    double *way = lc_doubles(run->trail.n);
    for (int j = 0; j < run->trail.n; j++)
      way[j] = result->is_flat[j] ? run->walk.at.x[j] : 0;
    result->is_runaway = lc_name_runaways(&run->trail, &run->walk, way);
    return status;
  }
  const bool has_ended = status == LC_OPTIMAL || status == LC_STALLED ||
                         status == LC_LOST_IN_ROUNDING ||
                         status == LC_PROJECTION_FAILED;
  const double *way = has_ended ? find_way(run, status == LC_OPTIMAL) : NULL;
  if (way == NULL) return status;
  run->objective.is_exploring = true;
  status = follow(run, way, status);
  run->objective.is_exploring = false;
  return status;
}
