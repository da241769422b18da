#include "verdict/gradient_check.h"

#include "model/gradient.h"
#include "model/noise.h"

/* Up to ONE_BY_ONE entries are all tested singly. More are tested in groups,
 * until MOST_NAMED have failed. */
enum { ONE_BY_ONE = 500, MOST_NAMED = 50 };

typedef struct {
  double error;             /* the predicted change in f, less the real one */
  double doubt;             /* what a correct gradient could show */
  double second_difference; /* the part of that which allows for curvature */
} comparison;

/* Needs end->f. Overwrites `p` with the step. */
static comparison compare(lc_model *model, const lc_iterate *at,
                          lc_iterate *end, double agreement, double *p) {
  const int n = model->n;
  if (isnan(end->f) || !lc_gradient(model, end)) return (comparison){0, 1, 0};
  lc_subtract(n, end->x, at->x, p);
  const double first = lc_dot(n, at->g, p), last = lc_dot(n, end->g, p);
  const comparison result = {(first + last) / 2 - (end->f - at->f),
                             fabs(last - first) +
                                 agreement * lc_dot_terms(n, at->g, p) +
                                 LC_ABOVE_NOISE * lc_model_noise(model, at),
                             fabs(last - first)};
  return result;
}

/* The doubt if f is smooth, so that the trapezoid rule takes care of nearly all
 * the curvature. Enough for suspicion, but not for blame. */
static double smooth_doubt(comparison result) {
  return result.doubt - (1 - 1 / LC_CLEAR_OF_NOISE) * result.second_difference;
}

/* Long enough for the change in f to stand well above its noise. */
static double segment_length(const lc_model *model, const lc_iterate *at,
                             double shortest) {
  const double variation = lc_model_variation(model, at, at->extent);
  const double noise = lc_model_noise(model, at);
  if (noise == 0) return shortest;
  return lc_clamp(sqrt(noise / variation), shortest, LC_SHORT_MOVE);
}

/* One wrong entry among many must still show. */
static double agreement_among(int count) {
  return lc_min(LC_ABOVE_NOISE / count, 1) * LC_SLIGHT_TERM;
}

bool lc_gradient_is_suspect(lc_model *model, const lc_iterate *at,
                            const double *curvature) {
  const int n = model->n;
  lc_iterate end = lc_iterate_new(n);
  double *p = end.size;
  if (!lc_model_random_step(model, at->x, at->size,
                            segment_length(model, at, LC_FIRST_ORDER_MOVE),
                            p)) {
    return false;
  }
  end.f = lc_value_along(model, at->x, 1, p, end.x);

  const double agreement = agreement_among(n);
  double doubt = agreement * lc_dot_terms(n, at->g, p) +
                 LC_ABOVE_NOISE * lc_model_noise(model, at);
  /* The summed curvature of many variables could hide an error. */
  for (int j = 0; curvature != NULL && n <= LC_FEW_VARIABLES && j < n; j++) {
    doubt += curvature[j] * p[j] * p[j];
  }
  if (fabs(end.f - at->f - lc_dot(n, at->g, p)) <= doubt) return false;
  const comparison result = compare(model, at, &end, agreement, p);
  return fabs(result.error) > smooth_doubt(result);
}

/* The comparison along z, per unit of step. */
static comparison compare_along(lc_stencil *stencil, const double *z, double h,
                                double agreement, lc_iterate *end) {
  lc_model *model = stencil->model;
  double *p = end->size;
  lc_copy(model->n, z, p);
  const lc_plan plan = lc_stencil_plan(stencil, p, h);
  if (plan.h == 0 || plan.tilt != 0) return (comparison){0, 1, 0};
  lc_stencil_point(stencil, plan, p, 0, end->x);
  end->f = lc_objective_value(model->objective, end->x);
  const comparison result = compare(model, stencil->at, end, agreement, p);
  return (comparison){result.error / plan.h, result.doubt / fabs(plan.h),
                      result.second_difference / fabs(plan.h)};
}

/* Unlike noise and truncation, a real error holds on a longer segment. */
static comparison confirmed_error(lc_stencil *stencil, const double *z,
                                  double h, lc_iterate *end) {
  comparison result = compare_along(stencil, z, h, LC_SLIGHT_TERM, end);
  if (fabs(result.error) <= result.doubt) return result;
  const comparison longer =
      compare_along(stencil, z, 3 * h, LC_SLIGHT_TERM, end);
  if (fabs(longer.error - result.error) > fabs(result.error) / 4) {
    result.doubt = INFINITY;
  }
  return result;
}

/* Equalities make each direction move several variables, so one wrong entry
 * shows along many. Blame the entry that explains the most, take its effect out
 * of the others, and repeat (matching pursuit). */
static void apportion(lc_stencil *stencil, double *seen, const double *doubt,
                      const double *own_share, double *error) {
  const int n = stencil->model->n;
  const double *weight = stencil->weight;
  double *z = lc_doubles(n);
  for (int round = 0; round < 100 + lc_min(n, ONE_BY_ONE); round++) {
    int worst = -1;
    double largest = 0;
    for (int j = 0; j < n; j++) {
      if (fabs(seen[j]) <= doubt[j] || own_share[j] <= 0) continue;
      const double explained = fabs(seen[j]) * weight[j] / sqrt(own_share[j]);
      if (explained > largest) {
        largest = explained;
        worst = j;
      }
    }
    if (worst < 0) return;
    const double blame = seen[worst] / own_share[worst];
    error[worst] += blame;
    lc_stencil_direction(stencil, worst, z);
    for (int j = 0; j < n; j++) {
      const double ratio = weight[worst] / weight[j];
      seen[j] -= blame * z[j] * ratio * ratio;
    }
  }
}

typedef struct {
  lc_stencil *stencil;
  lc_iterate end;
  double *z, *seen, *doubt, *own_share; /* n */
  int failures;
} audit;

static void examine_entries(audit *self, int first, int last) {
  lc_model *model = self->stencil->model;
  const lc_iterate *at = self->stencil->at;
  const double length = segment_length(model, at, LC_CHECK_STEP);
  for (int j = first; j < last; j++) {
    if (!lc_objective_may_go_on(model->objective)) return;
    if (!lc_stencil_direction(self->stencil, j, self->z)) continue;
    const comparison result = confirmed_error(
        self->stencil, self->z, length * at->extent[j], &self->end);
    self->seen[j] = result.error;
    self->doubt[j] = result.doubt;
    self->own_share[j] = self->z[j];
    self->failures += fabs(result.error) > result.doubt;
  }
}

/* The error, in doubts, on one segment that moves all these entries. */
static double examine_jointly(audit *self, int first, int last) {
  lc_model *model = self->stencil->model;
  const lc_iterate *at = self->stencil->at;
  lc_fill(model->n, 0, self->z);
  for (int j = first; j < last; j++) {
    const double draw = lc_uniform(&model->random) - 0.5;
    self->z[j] = (copysign(0.5, draw) + draw) * at->extent[j];
  }
  if (!lc_stencil_project(self->stencil, self->z)) return 0;
  const comparison result = compare_along(
      self->stencil, self->z, segment_length(model, at, LC_FIRST_ORDER_MOVE),
      agreement_among(last - first), &self->end);
  return fabs(result.error) / smooth_doubt(result);
}

/* Halves a long range, and follows the halves that fail, the worse first. */
static void examine(audit *self, int first, int last, int few) {
  if (self->failures >= MOST_NAMED) return;
  if (last - first <= few) {
    examine_entries(self, first, last);
    return;
  }
  const int edge[] = {first, first + (last - first) / 2, last};
  const double error[] = {examine_jointly(self, edge[0], edge[1]),
                          examine_jointly(self, edge[1], edge[2])};
  for (int turn = 0, k = error[1] > error[0]; turn < 2; turn++, k = 1 - k) {
    if (error[k] > 1) examine(self, edge[k], edge[k + 1], LC_FEW_VARIABLES);
  }
}

lc_gradient_faults lc_find_gradient_faults(lc_model *model,
                                           const lc_iterate *at) {
  const int n = model->n;
  lc_stencil *stencil = lc_stencil_new(model, at);
  lc_iterate centre = lc_iterate_new(n);
  lc_gradient_faults faults = {0, centre.x, centre.g, lc_doubles(n)};
  lc_copy(n, stencil->interior->centre, centre.x);
  if (!lc_evaluate(model, &centre, true)) return faults;
  lc_measure_noise(model, &centre);
  lc_stencil_place(stencil, &centre);

  audit self = {.stencil = stencil, .end = lc_iterate_new(n)};
  LC_VECTORS(n, &self.z, &self.seen, &self.doubt, &self.own_share);
  examine(&self, 0, n, ONE_BY_ONE);
  if (stencil->kept == NULL) {
    lc_copy(n, self.seen, faults.error);
  } else {
    apportion(stencil, self.seen, self.doubt, self.own_share, faults.error);
  }
  for (int j = 0; j < n; j++) {
    if (fabs(faults.error[j]) <= self.doubt[j]) faults.error[j] = 0;
    faults.count += faults.error[j] != 0;
  }
  return faults;
}
