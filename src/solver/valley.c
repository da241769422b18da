#include "solver/valley.h"

#include "model/noise.h"
#include "solver/aside.h"
#include "verdict/ray.h"

/* Along a valley each variable goes as a power of the leading one, up to
 * this. */
static const double HIGHEST_POWER = 4;

static bool finds_ray(lc_run *run, const double *from, const lc_iterate *at) {
  run->result->ray = lc_find_ray(&run->walk.model, from, at);
  if (run->result->ray == NULL) return false;
  /* No point is best, and further on the ray is lost in rounding. */
  lc_objective_settle(&run->objective, at->x, at->f);
  return true;
}

bool lc_proves_unbounded(lc_run *run) {
  lc_walk *walk = &run->walk;
  if (finds_ray(run, run->trail.first.x, &walk->at)) return true;
  const int lead = lc_leading_variable(&run->trail, walk->at.x, walk->at.x);
  if (lead < 0) return false;

  const lc_aside found =
      lc_minimise_aside(run, walk->at.x, walk->at.extent, lead);
  if (isnan(found.f)) return false;
  lc_iterate *floor = &walk->next;
  floor->f = found.f;
  lc_copy(walk->model.n, found.x, floor->x);
  /* The start may be further from the valley than the origin is. */
  return finds_ray(run, run->trail.first.x, floor) ||
         finds_ray(run, lc_doubles(walk->model.n), floor);
}

/* The way along which a valley may go on, or NULL: the flattest direction, or
 * else the chord from an earlier iterate. */
static const double *find_way(lc_run *run, bool is_verified) {
  const lc_trail *trail = &run->trail;
  const lc_iterate *at = &run->walk.at;
  const double size = fabs(at->f), fall = trail->first.f - at->f;
  if (lc_leading_variable(trail, at->x, at->x) < 0) return NULL;
  double *chord = lc_doubles(trail->n);
  lc_subtract(trail->n, at->x, trail->earlier.x, chord);
  /* In a tail that tends to zero, every direction is flat. */
  if (fabs(trail->earlier.f) < DBL_EPSILON * fall) return chord;
  const double *flattest = lc_judge_flattest(
      run->judge,
      LC_FINE_CHANGE * lc_max(size, LC_NEAR_MINIMUM * fall) +
          LC_CONSTANT * lc_model_variation(&run->walk.model, at, at->extent));
  if (flattest != NULL && lc_leading_variable(trail, at->x, flattest) >= 0)
    return flattest;
  /* A verified point is doubted only if the last doubling gained little. */
  if (is_verified &&
      trail->earlier.f - at->f > LC_SLIGHT_GAIN * lc_min(size, fall))
    return NULL;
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
  return f > highest && n <= LC_SMALL_PROBLEM
             ? lc_minimise_aside(run, ahead, at->extent, lead).f
             : f;
}

/* Unlike a set of equally good answers, a valley is higher where it began. */
static bool is_higher_behind(lc_run *run, int lead, double highest) {
  const lc_trail *trail = &run->trail;
  const lc_region *region = &run->presolve->region;
  double *start = lc_copy_of(trail->n, trail->first.x);
  start[lead] = lc_clamp(copysign(trail->unit[lead], run->walk.at.x[lead]),
                         region->lower[lead], region->upper[lead]);
  const lc_aside behind = lc_minimise_aside(run, start, trail->unit, lead);
  return behind.is_verified && behind.f > highest;
}

static lc_status follow(lc_run *run, const double *way, lc_status status) {
  lc_result *result = run->result;
  const lc_iterate *at = &run->walk.at;
  const int lead = lc_leading_variable(&run->trail, at->x, way);
  if (lead < 0) return status;
  lc_measure_noise(&run->walk.model, at);
  const double blur =
      LC_ABOVE_NOISE * lc_least_fall(&run->walk.model, at) +
      (status == LC_OPTIMAL ? LC_CONSTANT : LC_FINE_CHANGE) * fabs(at->f);
  const double f =
      value_ahead(run, way, lead, at->f + blur, lc_doubles(run->trail.n));
  const bool is_lower = f < at->f - blur;
  const double distinct = blur + LC_NEAR_MINIMUM * (run->trail.first.f - at->f);
  if (!is_lower && !(f <= at->f + blur && run->trail.n <= LC_SMALL_PROBLEM &&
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
  if (run->judge->is_certified) return status;
  if (result->is_flat != NULL) {
    double *way = lc_doubles(run->trail.n);
    for (int j = 0; j < run->trail.n; j++)
      way[j] = result->is_flat[j] ? run->walk.at.x[j] : 0;
    result->is_runaway = lc_name_runaways(&run->trail, &run->walk, way);
    return status;
  }
  /* Far down a tail, the terms of a correct gr can be lost to rounding. */
  const bool is_in_tail =
      status == LC_BAD_GRADIENT &&
      fabs(run->walk.at.f) < DBL_EPSILON * fabs(run->trail.first.f);
  const bool has_ended =
      is_in_tail || status == LC_OPTIMAL || status == LC_STALLED ||
      status == LC_LOST_IN_ROUNDING || status == LC_PROJECTION_FAILED;
  const double *way = has_ended ? find_way(run, status == LC_OPTIMAL) : NULL;
  if (way == NULL) return status;
  run->objective.exploring++;
  status = follow(run, way, status);
  run->objective.exploring--;
  return status;
}
