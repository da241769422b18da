#include "solver/warm.h"

#include "model/scaling.h"
#include "solver/scales.h"

void lc_note_head_start(lc_run *run) {
  const lc_walk *walk = &run->walk;
  const int n = walk->model.n;
  double *head_start = &run->judge->head_start, *way = run->judge->work;
  if (walk->iterations > 1 && *head_start == 0) return;
  lc_subtract(n, walk->at.x, walk->start.x, way);
  double square = 0, moved = 0;
  for (int j = 0; j < n; j++) {
    square += pow(walk->s[j] / walk->at.extent[j], 2);
    moved += walk->s[j] != 0;
  }
  const double rise = lc_dot(n, walk->s, walk->y) * moved / (2 * square);
  const bool is_close =
      rise > 0 && lc_relative_norm(n, way, walk->at.extent) <= LC_REAL_PART;
  *head_start = !is_close               ? 0
                : walk->iterations == 1 ? rise
                                        : lc_min(rise, *head_start);
}

/* (s'B s) (y'B^-1 y), for B = diag(1 / unit^2) on the variables that moved. It
 * is least, at (s'y)^2, if B is a multiple of the Hessian. Sets the first
 * factor. */
static double misfit(const lc_walk *walk, const double *unit, double *sBs) {
  double yHy = *sBs = 0;
  for (int j = 0; j < walk->model.n; j++) {
    if (walk->s[j] == 0) continue;
    *sBs += pow(walk->s[j] / unit[j], 2);
    yHy += pow(walk->y[j] * unit[j], 2);
  }
  return *sBs * yHy;
}

bool lc_evens_metric(lc_run *run) {
  const lc_walk *walk = &run->walk;
  const int n = walk->model.n;
  if (walk->iterations > 1 || run->judge->head_start == 0 ||
      !walk->rule->accelerated || run->matrix != NULL ||
      run->presolve->problem->scale != NULL || lc_is_hinted(run))
    return false;
  double *unit = lc_complete_scale(walk->model.region, lc_doubles(n)), sBs = 0;
  const double present = misfit(walk, walk->at.extent, &sBs);
  if (!(misfit(walk, unit, &sBs) < present)) return false;
  const double size = sBs / lc_dot(n, walk->s, walk->y);
  for (int j = 0; j < n; j++) unit[j] *= unit[j] * size;
  walk->rule->restart(walk->rule, unit);
  return true;
}

/* The region, with the constraints that bound at the earlier answer held. */
static lc_region hinted_face(const lc_presolve *presolve) {
  const lc_problem *problem = presolve->problem;
  const lc_hints *hints = &problem->hints;
  lc_region face = lc_region_clone(&presolve->region);
  double *x = lc_copy_of(face.n, problem->start);
  lc_region_clip(&face, x);
  for (int i = 0; i < face.m && hints->multiplier != NULL; i++) {
    if (lc_presolve_multiplier(presolve, i, hints->multiplier) > 0)
      face.is_equality[i] = true;
  }
  for (int j = 0; j < face.n; j++) {
    bool is_held = lc_bound_gap(&face, x, j) == 0;
    for (int k = 0; k < hints->face && is_held; k++)
      is_held = hints->basis[j + (size_t)face.n * k] == 0;
    if (is_held) lc_region_hold(&face, face.m + j, x);
  }
  return face;
}

/* Puts the hinted T in the metric's factor, if it still spans the face. */
static bool adopt_basis(const lc_hints *hints, lc_projector *metric) {
  const lc_factor *factor = lc_active_set_factor(metric);
  const int n = factor->n, size = hints->face;
  if (hints->basis == NULL || size != n - factor->count) return false;
  double *T = lc_copy_of((size_t)n * size, hints->basis);
  double *gram = lc_doubles((size_t)size * size), *Bt = lc_doubles(n);
  for (int k = 0; k < size; k++) {
    double *t = lc_column(T, n, k);
    metric->keep_to_face(metric, t);
    for (int j = 0; j < n; j++) Bt[j] = t[j] / hints->weight[j];
    for (int i = 0; i <= k; i++)
      lc_column(gram, size, k)[i] = lc_dot(n, Bt, lc_column(T, n, i));
  }
  if (size > 0 && !lc_inverse_root(size, gram, LC_WEAK)) return false;
  lc_copy(n * size, T, lc_column(factor->J, n, factor->count));
  return true;
}

static void build_metric(lc_run *run) {
  const lc_hints *hints = &run->presolve->problem->hints;
  const lc_region *region = &run->presolve->region;
  run->hinted = lc_active_set_new(region, &run->workspace);
  if (hints->metric != NULL) {
    lc_active_set_copy(hints->metric, run->hinted);
    run->hinted_is_measured = true;
    return;
  }
  const lc_region face = hinted_face(run->presolve);
  run->hinted->set_metric(run->hinted, hints->weight);
  lc_active_set_hold(run->hinted, region, &face);
  run->hinted_is_measured = adopt_basis(hints, run->hinted);
}

bool lc_enter_by_hints(lc_run *run) {
  const lc_problem *problem = run->presolve->problem;
  const lc_region *region = &run->presolve->region;
  if (problem->hints.weight == NULL ||
      run->settings->method != LC_ACCELERATED ||
      run->result->projection != LC_ACTIVE_SET)
    return false;
  build_metric(run);
  if (!run->hinted_is_measured ||
      lc_region_contains(region, problem->start, LC_ROW_EXACT) ||
      !lc_project(run->hinted, region, problem->start, problem->hints.gradient))
    return false;
  lc_copy(region->n, run->hinted->point, run->result->x);
  lc_rescale_after_projection(run, run->result->x);
  return true;
}

/* Whether inequalities have come to imply equalities that the gradient cannot
 * see across. An uneven metric would then let probes into their rounding. */
static bool has_collapsed(const lc_model *model) {
  const lc_region *hull = model->gradient.hull;
  for (int id = 0; hull != NULL && id < model->m + model->n; id++) {
    if (lc_is_equality(hull, id) != lc_is_equality(model->region, id))
      return true;
  }
  return false;
}

void lc_seed_multipliers(lc_run *run) {
  const double *multiplier = run->presolve->problem->hints.multiplier;
  for (int i = 0; i < run->walk.model.m && multiplier != NULL; i++)
    run->walk.direction.multiplier[i] =
        lc_presolve_multiplier(run->presolve, i, multiplier);
}

void lc_seed_rule(lc_run *run) {
  const lc_hints *hints = &run->presolve->problem->hints;
  lc_walk *walk = &run->walk;
  if (!lc_is_hinted(run)) return;
  if (run->entry_fall == 0) lc_seed_multipliers(run);
  if (run->matrix != NULL || has_collapsed(&walk->model)) return;
  if (run->hinted_is_measured) {
    walk->rule = lc_metric_rule_from(walk->rule, run->hinted);
    return;
  }
  walk->rule->restart(walk->rule, hints->weight);
  if (run->hinted != NULL) lc_active_set_copy(run->hinted, walk->rule->metric);
}

void lc_leave_hints(lc_run *run) {
  const lc_walk *walk = &run->walk;
  lc_judge *judge = run->judge;
  lc_hints *hints = &run->result->hints;
  const int n = walk->model.n;
  hints->extent = walk->at.extent;
  if (judge->is_certified) {
    hints->weight = run->matrix->weight;
    return;
  }
  /* A metric that no curvature bears out is a guess, and the run's own is
   * safer. */
  if (judge->newton.target == NULL || judge->newton.doubtful != NULL ||
      lc_norm(n, walk->model.hessian_diagonal) == 0)
    return;
  double *weight = lc_doubles(n);
  if (judge->curvature.whole) {
    lc_kkt_weights(&walk->kkt, &walk->model, &walk->at, weight);
  } else {
    lc_copy(n, judge->curvature.krylov->weight, weight);
  }
  hints->weight = weight;
  hints->gradient = walk->at.g;
  if (run->is_pinned == NULL)
    hints->metric = lc_curvature_metric(&judge->curvature);
  if (hints->metric == NULL || n > LC_SMALL_PROBLEM) return;

  const lc_factor *factor = lc_active_set_factor(hints->metric);
  hints->face = n - factor->count;
  double *T = lc_copy_of((size_t)n * hints->face,
                         lc_column(factor->J, n, factor->count));
  for (int p = 0; p < factor->count; p++) {
    const int j = lc_active_set_member(hints->metric, p).id - walk->model.m;
    for (int k = 0; k < hints->face && j >= 0; k++) lc_column(T, n, k)[j] = 0;
  }
  hints->basis = T;
}
