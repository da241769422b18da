#include "driver/runaway.h"

#include "algebra/memory.h"

/* A variable has run away if it has grown by the first factor since the start,
 * and by the second while the leading one doubled. */
static const double GROWN = 10, STILL_GROWING = 1.2;

/* In a valley, a doubling gains at most this share of the scale of f. */
static const double SLIGHT_GAIN = 1e-2;

/* A run is still sliding if two doublings took no more than this many times
 * the steps before them. */
enum { SLOWEST = 64 };

static void mark(lc_milestone *stone, const lc_walk *walk, double growth) {
  lc_copy(walk->model.n, walk->at.x, stone->x);
  stone->f = walk->at.f;
  stone->growth = growth;
  stone->iteration = walk->iterations;
}

static double growth_of(const lc_trail *trail, const double *x) {
  return lc_relative_norm(trail->n, x, trail->unit);
}

lc_trail lc_trail_new(const lc_walk *walk) {
  const size_t n = walk->model.n;
  double *block = lc_doubles(3 * n);
  lc_trail trail = {
      walk->model.n, block, walk->at.f, {.x = block + n}, {.x = block + 2 * n}};
  for (size_t j = 0; j < n; j++)
    trail.unit[j] = lc_max(fabs(walk->at.x[j]), walk->model.region->scale[j]);
  mark(&trail.earlier, walk, 1);
  mark(&trail.later, walk, 1);
  return trail;
}

void lc_trail_extend(lc_trail *trail, const lc_walk *walk) {
  const double growth = lc_max(growth_of(trail, walk->at.x), 1);
  const lc_milestone spare = trail->earlier;
  if (growth >= 2 * trail->later.growth) {
    trail->earlier = trail->later;
    trail->later = spare;
    mark(&trail->later, walk, growth);
  } else if (STILL_GROWING * growth < trail->later.growth) {
    /* The walk has turned back. */
    mark(&trail->later, walk, growth);
    if (growth < 2 * spare.growth) mark(&trail->earlier, walk, growth);
  }
}

static bool has_run_away(const lc_trail *trail, const double *x, int j) {
  return fabs(x[j]) >= lc_max(GROWN * trail->unit[j],
                              STILL_GROWING * fabs(trail->earlier.x[j]));
}

bool lc_is_sliding(const lc_trail *trail, const lc_walk *walk) {
  const double since = trail->earlier.iteration;
  return walk->iterations > LC_OVERDUE * (double)trail->n + LC_OVERDUE_LEAST &&
         SLOWEST * since >= walk->iterations &&
         growth_of(trail, walk->at.x) >= 2 * trail->earlier.growth;
}

bool lc_has_drifted(const lc_trail *trail, const lc_iterate *at) {
  const double slight = LC_FLAT * lc_weighted_norm(trail->n, at->g, at->size);
  double felt = 1;
  for (int j = 0; j < trail->n; j++) {
    if (fabs(at->g[j]) * at->size[j] > slight)
      felt = lc_max(fabs(at->x[j]) / trail->unit[j], felt);
  }
  return growth_of(trail, at->x) > GROWN * GROWN * GROWN * felt;
}

static int leading_variable(const lc_trail *trail, const lc_walk *walk) {
  const double *x = walk->at.x;
  int lead = -1;
  double most = GROWN * GROWN;
  for (int j = 0; j < trail->n; j++) {
    const double growth = fabs(x[j]) / trail->unit[j];
    if (growth < most || !has_run_away(trail, x, j)) continue;
    most = growth;
    lead = j;
  }
  return lead;
}

bool lc_pose_further_out(const lc_trail *trail, const lc_walk *walk,
                         bool is_verified, lc_problem *problem) {
  const lc_region *region = walk->model.region;
  const double *x = walk->at.x, *before = trail->earlier.x;
  const int n = trail->n, lead = leading_variable(trail, walk);
  const double scale = lc_min(fabs(walk->at.f), trail->first_f - walk->at.f);
  if (lead < 0 ||
      lc_clamp(2 * x[lead], region->lower[lead], region->upper[lead]) !=
          2 * x[lead] ||
      (is_verified && trail->earlier.f - walk->at.f > SLIGHT_GAIN * scale)) {
    return false;
  }
  /* Along a valley each variable goes as a power of the leading one. */
  const double power = log(2) / log(fabs(x[lead] / before[lead]));
  double *start = lc_doubles(n);
  for (int j = 0; j < n; j++) {
    const double ratio = x[j] / before[j];
    start[j] = ratio > 0 && isfinite(ratio) ? x[j] * pow(ratio, power) : x[j];
  }
  double *lower = lc_clone(region->lower, n, sizeof(double));
  double *upper = lc_clone(region->upper, n, sizeof(double));
  start[lead] = lower[lead] = upper[lead] = 2 * x[lead];
  problem->start = start;
  problem->lower = lower;
  problem->upper = upper;
  problem->scale = walk->at.extent;
  return true;
}

bool *lc_name_runaways(const lc_trail *trail, const lc_walk *walk,
                       const bool *among) {
  const double *x = walk->at.x;
  bool *named = NULL;
  for (int j = 0; j < trail->n - walk->model.objective->hidden; j++) {
    if (among != NULL ? !among[j] || fabs(x[j]) < GROWN * trail->unit[j]
                      : !has_run_away(trail, x, j)) {
      continue;
    }
    if (named == NULL) named = lc_flags(trail->n);
    named[j] = true;
  }
  return named;
}
