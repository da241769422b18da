#include "rough/bundle.h"

#include "rough/cutting_planes.h"
#include "rough/tangent.h"

/* In units: the furthest that one plane moves the point. */
static const double MOST_REACH = 1e5;

/* The share of the promised fall that doubles the reach. */
static const double GOOD_GAIN = 0.5;

/* Differences must fit within the distance at which a tangent is taken, so a
 * close plane has a poor slope, and hides a long valley. Their rounds therefore
 * take turns at two distances, and settle for less by this factor. */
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
      lc_max(fabs(at->f), LC_SLIGHT_CHANGE * (self->model->start_f - at->f));
  return self->share * scale +
         LC_CLEAR_OF_NOISE * DBL_EPSILON * self->planes->slope;
}

static bool find_tangent(bundle *self, const lc_iterate *near, double radius) {
  return lc_tangent_find(&self->tangent, near,
                         lc_clamp(radius, self->closest, LC_NEARBY));
}

/* Starts at the best point, in units over which the variables change f alike,
 * but of no more than their extents. */
static bool start_round(bundle *self) {
  const int n = self->model->n;
  lc_iterate *at = &self->at;
  double *unit = self->unit;
  lc_model_take_best(self->model, at);
  lc_fill(n, 0, unit);
  for (int k = 0; k < LC_FEW_TRIES; k++) {
    if (!find_tangent(self, at, 1)) continue;
    for (int j = 0; j < n; j++)
      unit[j] += fabs(self->tangent.at.g[j]) * at->extent[j] / LC_FEW_TRIES;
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
      LC_REAL_PART * promised / lc_dot_terms(model->n, tangent->g, at->extent);
  if (isnan(trial->f) || !find_tangent(self, trial, radius))
    return LC_POOR_GAIN;
  lc_planes_add(self->planes, tangent);
  const double fall = at->f - trial->f;
  if (fall < LC_POOR_GAIN * promised) {
    const double gap = lc_plane_gap(model->n, tangent, at);
    lc_subtract(model->n, trial->x, at->x, trial->g);
    /* If the plane still allows the trial, the step is too short to learn
     * from. */
    if (gap - lc_dot(model->n, tangent->g, trial->g) > GOOD_GAIN * promised)
      return 2;
    return gap > LC_DECADE * promised ? 0.5 : 1;
  }
  lc_iterate_copy(model->n, trial, at);
  return fall > GOOD_GAIN * promised ? 2 : 1;
}

static void run_round(bundle *self) {
  const double size = lc_overdue(self->model->n);
  double reach = LC_SHORT_MOVE, marked = self->at.f;
  for (int k = 0, idle = 0; k < LC_MOST_RESTARTS * size && idle < size &&
                            lc_objective_may_go_on(self->model->objective);
       k++, idle++) {
    const double promised =
        lc_planes_minimise(self->planes, &self->at, reach, self->trial.x);
    const bool is_slight = promised <= real_fall(self);
    if (isnan(promised) || (is_slight && reach == MOST_REACH)) return;
    reach *= is_slight ? LC_DECADE : try_point(self, promised);
    reach = lc_clamp(reach, LC_LEAST_MOVE, MOST_REACH);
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
  for (int round = 0, idle = 0; round < LC_MOST_RESTARTS; round++) {
    self.closest = !differenced     ? LC_PROBE_LEAST
                   : round % 2 == 0 ? LC_CHECK_STEP
                                    : LC_FIRST_ORDER_MOVE;
    if (!start_round(&self)) break;
    const double before = self.at.f;
    run_round(&self);
    const double fall = before - lc_objective_least(model->objective);
    idle = fall <= LC_ABOVE_NOISE * real_fall(&self) ? idle + 1 : 0;
    if (idle > differenced) return true;
  }
  return false;
}
