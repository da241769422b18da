#include "steps/gradient_check.h"

#include "algebra/memory.h"
#include "steps/differences.h"
#include "steps/noise.h"

/* In extents: the longest segment, which noise may call for. */
static const double LONGEST_SEGMENT = 1e-2;

typedef struct {
  double error; /* the predicted change in f, less the real one */
  double doubt; /* what a correct gradient could show */
} comparison;

/* Needs end->f. Overwrites `p` with the step. */
static comparison compare(lc_model *model, const lc_iterate *at,
                          lc_iterate *end, double agreement, double *p) {
  const int n = model->n;
  if (isnan(end->f) || !lc_gradient(model, end)) return (comparison){0, 1};
  lc_subtract(n, end->x, at->x, p);
  const double first = lc_dot(n, at->g, p), last = lc_dot(n, end->g, p);
  const comparison result = {(first + last) / 2 - (end->f - at->f),
                             fabs(last - first) +
                                 agreement * lc_dot_terms(n, at->g, p) +
                                 LC_ABOVE_NOISE * lc_model_noise(model, at)};
  return result;
}

/* Long enough for the change in f to stand well above its noise. */
static double segment_length(const lc_model *model, const lc_iterate *at) {
  const double variation = lc_dot_terms(model->n, at->g, at->extent);
  const double noise = lc_model_noise(model, at);
  if (noise == 0) return LC_CHECK_STEP;
  return lc_clamp(sqrt(noise / variation), LC_CHECK_STEP, LONGEST_SEGMENT);
}

bool lc_gradient_is_suspect(lc_model *model, const lc_iterate *at,
                            const double *curvature) {
  const int n = model->n;
  lc_iterate end = lc_iterate_new(n);
  double *p = end.size;
  if (!lc_model_random_step(model, at, segment_length(model, at), p)) {
    return false;
  }
  lc_region_move(model->region, at->x, 1, p, end.x);
  end.f = lc_objective_value(model->objective, end.x);

  /* One wrong entry among n must still show. */
  const double agreement = lc_min(LC_ABOVE_NOISE / n, 1) * LC_CHECK_AGREE;
  double doubt = agreement * lc_dot_terms(n, at->g, p) +
                 LC_ABOVE_NOISE * lc_model_noise(model, at);
  for (int j = 0; curvature != NULL && j < n; j++) {
    doubt += curvature[j] * p[j] * p[j];
  }
  if (fabs(end.f - at->f - lc_dot(n, at->g, p)) <= doubt) return false;
  const comparison result = compare(model, at, &end, agreement, p);
  return fabs(result.error) > result.doubt;
}

/* The comparison along z, per unit of step. */
static comparison compare_along(lc_stencil *stencil, const double *z, double h,
                                lc_iterate *end) {
  lc_model *model = stencil->model;
  double *p = end->size;
  lc_copy(model->n, z, p);
  const lc_plan plan = lc_stencil_plan(stencil, p, h);
  if (plan.h == 0 || plan.tilt != 0) return (comparison){0, 1};
  lc_stencil_point(stencil, plan, p, 0, end->x);
  end->f = lc_objective_value(model->objective, end->x);
  const comparison result = compare(model, stencil->at, end, LC_CHECK_AGREE, p);
  return (comparison){result.error / plan.h, result.doubt / fabs(plan.h)};
}

/* A real error is the same on a longer segment. Noise and truncation are not. */
static comparison confirmed_error(lc_stencil *stencil, const double *z,
                                  double h, lc_iterate *end) {
  comparison result = compare_along(stencil, z, h, end);
  if (fabs(result.error) <= result.doubt) return result;
  const comparison longer = compare_along(stencil, z, 3 * h, end);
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
  for (int round = 0; round < 100 + n; round++) {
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

lc_gradient_faults lc_find_gradient_faults(lc_model *model,
                                           const lc_iterate *at) {
  const int n = model->n;
  lc_stencil *stencil = lc_stencil_new(model, at);
  lc_iterate centre = lc_iterate_new(n), end = lc_iterate_new(n);
  lc_gradient_faults faults = {0, centre.x, centre.g, lc_doubles(n)};
  lc_copy(n, stencil->interior->centre, centre.x);
  if (!lc_evaluate(model, &centre, true)) return faults;
  lc_measure_noise(model, &centre);
  lc_stencil_place(stencil, &centre);

  double *z = lc_doubles(n), *seen = lc_doubles(n), *doubt = lc_doubles(n);
  double *own_share = lc_doubles(n);
  const double length = segment_length(model, &centre);
  for (int j = 0; j < n && model->objective->budget == LC_WITHIN_LIMITS; j++) {
    if (!lc_stencil_direction(stencil, j, z)) continue;
    const comparison result =
        confirmed_error(stencil, z, length * centre.extent[j], &end);
    seen[j] = result.error;
    doubt[j] = result.doubt;
    own_share[j] = z[j];
    if (stencil->kept == NULL && fabs(seen[j]) > doubt[j]) {
      faults.error[j] = seen[j];
    }
  }
  if (stencil->kept != NULL) {
    apportion(stencil, seen, doubt, own_share, faults.error);
  }
  for (int j = 0; j < n; j++) {
    if (fabs(faults.error[j]) <= doubt[j]) faults.error[j] = 0;
    faults.count += faults.error[j] != 0;
  }
  return faults;
}
