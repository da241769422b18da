#include "solver/trail.h"

/* A walk has turned back once its growth has shrunk by this factor. */
static const double TURNED = 1.2;

/* A run is still sliding if two doublings took no more than this many times the
 * steps before them. */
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
  lc_trail trail = {.n = walk->model.n};
  LC_VECTORS(n, &trail.unit, &trail.first.x, &trail.earlier.x, &trail.later.x);
  for (size_t j = 0; j < n; j++)
    trail.unit[j] = lc_max(fabs(walk->at.x[j]), walk->model.region->scale[j]);
  mark(&trail.first, walk, 1);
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
  } else if (TURNED * growth < trail->later.growth) {
    mark(&trail->later, walk, growth);
    if (growth < 2 * spare.growth) mark(&trail->earlier, walk, growth);
  }
}

bool lc_is_sliding(const lc_trail *trail, const lc_walk *walk) {
  const double since = trail->earlier.iteration;
  return walk->iterations > lc_overdue(trail->n) &&
         SLOWEST * since >= walk->iterations &&
         growth_of(trail, walk->at.x) >= 2 * trail->earlier.growth;
}

lc_growth lc_growth_at(const lc_trail *trail, const lc_iterate *at) {
  const double slight =
      LC_SLIGHT_TERM * lc_weighted_norm(trail->n, at->g, at->size);
  double felt = 1;
  for (int j = 0; j < trail->n; j++) {
    if (fabs(at->g[j]) * at->size[j] > slight)
      felt = lc_max(fabs(at->x[j]) / trail->unit[j], felt);
  }
  return (lc_growth){growth_of(trail, at->x), felt};
}

/* The least |way_j / x_j| that is a real part. */
static double least_part(const lc_trail *trail, const double *x,
                         const double *way) {
  double largest = 0;
  for (int j = 0; j < trail->n; j++) {
    largest =
        lc_max(fabs(way[j]) / lc_max(fabs(x[j]), trail->unit[j]), largest);
  }
  return LC_REAL_PART * largest;
}

static bool runs_away(const lc_trail *trail, const double *x, const double *way,
                      double least, int j) {
  return fabs(x[j]) >= LC_DECADE * trail->unit[j] &&
         fabs(way[j]) > least * fabs(x[j]);
}

int lc_leading_variable(const lc_trail *trail, const double *x,
                        const double *way) {
  const double least = least_part(trail, x, way);
  int lead = -1;
  double most = 0;
  for (int j = 0; j < trail->n; j++) {
    const double growth = fabs(x[j]) / trail->unit[j];
    if (growth <= most || !runs_away(trail, x, way, least, j)) continue;
    most = growth;
    lead = j;
  }
  return lead;
}

bool *lc_name_runaways(const lc_trail *trail, const lc_walk *walk,
                       const double *way) {
  const double *x = walk->at.x;
  if (way == NULL) {
    double *chord = lc_doubles(trail->n);
    lc_subtract(trail->n, x, trail->earlier.x, chord);
    way = chord;
  }
  const double least = least_part(trail, x, way);
  bool *named = NULL;
  for (int j = 0; j < trail->n - walk->model.objective->hidden; j++) {
    if (!runs_away(trail, x, way, least, j)) continue;
    if (named == NULL) named = lc_flags(trail->n);
    named[j] = true;
  }
  return named;
}
