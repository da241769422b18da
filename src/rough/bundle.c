#include "rough/bundle.h"

#include "algebra/memory.h"
#include "rough/cutting_planes.h"
#include "rough/tangent.h"

/* A round ends after this many planes with no real fall, or this many in all,
 * for each variable and for some more. */
enum {
  IDLE_PLANES = 4,
  MOST_PLANES = 60,
  MORE_VARIABLES = 8,
  MOST_ROUNDS = 12
};

/* Tangents that show the typical slopes. */
enum { SURVEY = 4 };

/* In units: how far one plane moves the point. */
static const double FIRST_REACH = 1e-2, LEAST_REACH = 1e-8, MOST_REACH = 1e5;

/* Shares of the promised fall: one that is taken, and one that doubles the
 * reach. A plane that misses by the third multiple of it halves the reach. */
static const double TAKEN = 0.1, GOOD = 0.5, FAR_OUT = 10;

/* A tangent is taken so close that f changes by this share of the promise. */
static const double BESIDE = 0.1;

/* The least such distance, in extents. Differences must fit within it, so that
 * a close plane has a poor slope, and hides a long valley. Their rounds
 * therefore take turns at the later distances, and settle for less by the last
 * factor. */
static const double CLOSEST = 1e-12, CLOSEST_DIFFERENCED[] = {1e-5, 1e-7};
static const double DIFFERENCED_LOSS = 30;

typedef struct {
  lc_model *model;
  lc_planes *planes;
  lc_tangent tangent;
  lc_iterate at, trial;
  double share, closest, *unit;
} bundle;

static double real_fall(const bundle *self) {
  const lc_iterate *at = &self->at;
  const double scale =
      lc_max(fabs(at->f), LC_FLAT * (self->model->start_f - at->f));
  return self->share * scale +
         LC_CLEAR_OF_NOISE * DBL_EPSILON * self->planes->slope;
}

static bool find_tangent(bundle *self, const lc_iterate *near, double radius) {
  return lc_tangent_find(&self->tangent, near,
                         lc_clamp(radius, self->closest, LC_FLAT));
}

/* Starts at the best point, in units over which the variables change f alike,
 * but of no more than their extents. */
static bool start_round(bundle *self) {
  const int n = self->model->n;
  lc_iterate *at = &self->at;
  double *unit = self->unit;
  lc_model_take_best(self->model, at);
  lc_fill(n, 0, unit);
  for (int k = 0; k < SURVEY; k++) {
    if (!find_tangent(self, at, 1)) continue;
    for (int j = 0; j < n; j++)
      unit[j] += fabs(self->tangent.at.g[j]) * at->extent[j] / SURVEY;
  }
  double typical = 0;
  const double least = LC_WEAK * lc_norm(n, unit);
  if (!(least > 0)) return false;
  for (int j = 0; j < n; j++) typical += log(lc_max(unit[j], least)) / n;
  typical = exp(typical);
  for (int j = 0; j < n; j++)
    unit[j] =
        at->extent[j] * typical / lc_max(unit[j], typical / LC_ABOVE_NOISE);
  lc_planes_reset(self->planes, unit, typical * sqrt(n));
  if (!find_tangent(self, at, 0)) return false;
  lc_planes_add(self->planes, &self->tangent.at);
  return true;
}

/* Tries the model's least point. Returns the factor for the reach. */
static double try_point(bundle *self, double promised) {
  lc_model *model = self->model;
  lc_iterate *at = &self->at, *trial = &self->trial;
  trial->f = lc_restored_value(model, trial->x);
  lc_model_measure(model, trial);
  const lc_iterate *tangent = &self->tangent.at;
  const double radius =
      BESIDE * promised / lc_dot_terms(model->n, tangent->g, at->extent);
  if (isnan(trial->f) || !find_tangent(self, trial, radius)) return TAKEN;
  lc_planes_add(self->planes, tangent);
  const double fall = at->f - trial->f;
  if (fall < TAKEN * promised) {
    const double gap = lc_plane_gap(model->n, tangent, at);
    lc_subtract(model->n, trial->x, at->x, trial->g);
    /* If the plane still allows the trial, the step is too short to learn
     * from. */
    if (gap - lc_dot(model->n, tangent->g, trial->g) > GOOD * promised)
      return 2;
    return gap > FAR_OUT * promised ? 0.5 : 1;
  }
  lc_iterate_copy(model->n, trial, at);
  return fall > GOOD * promised ? 2 : 1;
}

static void run_round(bundle *self) {
  const int size = self->model->n + MORE_VARIABLES;
  double reach = FIRST_REACH, marked = self->at.f;
  for (int k = 0, idle = 0;
       k < MOST_PLANES * size && idle < IDLE_PLANES * size &&
       lc_objective_may_go_on(self->model->objective);
       k++, idle++) {
    const double promised =
        lc_planes_minimise(self->planes, &self->at, reach, self->trial.x);
    const bool is_slight = promised <= real_fall(self);
    if (isnan(promised) || (is_slight && reach == MOST_REACH)) return;
    reach *= is_slight ? FAR_OUT : try_point(self, promised);
    reach = lc_clamp(reach, LEAST_REACH, MOST_REACH);
    if (self->at.f < marked - real_fall(self)) {
      marked = self->at.f;
      idle = 0;
    }
  }
}

bool lc_cross_kinks(lc_model *model, double share) {
  bundle self = {.model = model,
                 .planes = lc_planes_new(model),
                 .at = lc_iterate_new(model->n),
                 .trial = lc_iterate_new(model->n),
                 .share = share,
                 .unit = lc_doubles(model->n)};
  lc_model_take_best(model, &self.at);
  self.tangent = lc_tangent_new(model, &self.at);
  const bool differenced = !model->gradient.is_exact;
  if (differenced) self.share *= DIFFERENCED_LOSS;
  for (int round = 0, idle = 0; round < MOST_ROUNDS; round++) {
    self.closest = differenced ? CLOSEST_DIFFERENCED[round % 2] : CLOSEST;
    if (!start_round(&self)) break;
    const double before = self.at.f;
    run_round(&self);
    const double fall = before - lc_objective_least(model->objective);
    idle = fall <= LC_ABOVE_NOISE * real_fall(&self) ? idle + 1 : 0;
    if (idle > differenced) return true;
  }
  return false;
}
