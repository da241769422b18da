#include "solver/start.h"

#include "model/gradient.h"
#include "rough/grid.h"
#include "solver/choice.h"
#include "solver/entry.h"
#include "solver/pinned.h"
#include "solver/scales.h"
#include "solver/tiny.h"
#include "solver/warm.h"

static bool move_inside(lc_run *run) {
  lc_model *model = &run->walk.model;
  lc_iterate *at = &run->walk.at, *boundary = &run->walk.next;
  lc_interior *interior = lc_interior_new(model->region, model->helper);
  lc_iterate_copy(model->n, at, boundary);
  for (int move = 0; LC_SHORT_MOVE * pow(LC_DECADE, move) <= 1; move++) {
    const double depth = LC_SHORT_MOVE * pow(LC_DECADE, move);
    if (!lc_interior_find(interior, boundary->x, boundary->extent, depth))
      break;
    if (lc_is_same(model->n, interior->centre, at->x)) continue;
    lc_copy(model->n, interior->centre, at->x);
    if (lc_evaluate(model, at, true)) return true;
  }
  /* On a kink, gr may be 0 / 0. */
  if (!isnan(run->objective.best[0]) && model->gradient.is_exact &&
      lc_model_random_step(model, boundary->x, boundary->extent, LC_CHECK_STEP,
                           at->g)) {
    lc_region_move(model->region, boundary->x, 1, at->g, at->x);
    if (lc_evaluate(model, at, true)) return true;
  }
  lc_copy(model->n, boundary->x, at->x);
  return false;
}

static bool finds_finite_point(lc_run *run) {
  return lc_evaluate(&run->walk.model, &run->walk.at, true) || move_inside(run);
}

/* The change in f after a random step of about this many extents. */
static double change_within(lc_run *run, double length) {
  lc_model *model = &run->walk.model;
  const lc_iterate *at = &run->walk.at;
  double *x = run->walk.next.x;
  if (!lc_model_random_step(model, at->x, at->extent, length, x)) return NAN;
  return fabs(lc_value_along(model, at->x, 1, x, x) - at->f);
}

/* A penalty says nothing about f, and gr may be anything there. */
static bool leaves_penalty(lc_run *run) {
  lc_model *model = &run->walk.model;
  lc_objective *objective = &run->objective;
  const lc_iterate *at = &run->walk.at;
  if (!lc_looks_like_penalty(objective->best[0]) ||
      change_within(run, LC_LEAST_MOVE) != 0) {
    return false;
  }
  objective->exploring++;
  const double change = change_within(run, LC_SHORT_MOVE);
  if (!(change > 0 && change < LC_SLIGHT_GAIN * fabs(at->f))) {
    bool *all = lc_flags(model->n);
    memset(all, true, model->n);
    lc_search_grid(model, at, all, at->extent);
  }
  objective->exploring--;
  return lc_objective_least(objective) < at->f - LC_SLIGHT_GAIN * fabs(at->f);
}

static void renew_model(lc_run *run) {
  lc_model *model = &run->walk.model;
  *model = lc_model_new(model->region, model->objective, model->kind,
                        model->workspace);
}

static void move_to_best(lc_run *run, lc_iterate *at) {
  lc_model_take_best(&run->walk.model, at);
  lc_fill(run->walk.model.n, 0, at->g);
}

static void begin(lc_run *run) {
  lc_walk *walk = &run->walk;
  lc_iterate_copy(walk->model.n, &walk->at, &walk->start);
  walk->model.start_f =
      walk->at.f + run->presolve->problem->earlier.fall + run->entry_fall;
  lc_update_binding(&walk->model, walk->at.x, run->binding,
                    &run->binding_count);
  const double tol = run->settings->tol;
  if (run->judge == NULL) run->trail = lc_trail_new(walk);
  run->judge = lc_judge_new((lc_judge){
      .model = &walk->model,
      .at = &walk->at,
      .lower = &walk->next,
      .start = &walk->start,
      .first_f = run->trail.first.f,
      .kkt = &walk->kkt,
      .tol = tol,
      .fall_tol = tol * (run->settings->method == LC_BASIC ? LC_THESIS : 1)});

  /* On large rows a probe can cost a projection, and the rule is cheaper. */
  const bool early = run->judge->curvature.whole || walk->model.m == 0;
  run->phase = (lc_phase){
      .measure_below = lc_max(LC_NEAR_MINIMUM / (early ? 1 : LC_CLEAR_OF_NOISE),
                              LC_DECREASE * tol * tol),
      .measured_f = INFINITY};
  run->least_stationarity = INFINITY;
  run->idle = 0;
}

bool lc_start_afresh(lc_run *run) {
  lc_walk *walk = &run->walk;
  const lc_model before = walk->model;
  renew_model(run);
  move_to_best(run, &walk->next);
  if (!lc_gradient(&walk->model, &walk->next)) {
    walk->model = before;
    return false;
  }
  lc_advance(run);
  lc_fill(walk->model.m, 0, walk->direction.multiplier);
  walk->step = (lc_step){NAN, 0, true};
  run->fresh_starts++;
  begin(run);
  return true;
}

/* Puts the walk at the result's x. False if f is undefined there. */
static bool evaluate_f(lc_run *run) {
  lc_iterate *at = &run->walk.at;
  lc_copy(run->walk.model.n, run->result->x, at->x);
  lc_model_measure(&run->walk.model, at);
  at->f = lc_objective_value(&run->objective, at->x);
  return !isnan(at->f);
}

/* Sets the rest of the walk's point, from its x and f. */
static bool complete_start(lc_run *run) {
  lc_model *model = &run->walk.model;
  lc_iterate *at = &run->walk.at;
  if (leaves_penalty(run)) {
    lc_rescale(run);
    renew_model(run);
    move_to_best(run, at);
  }
  if (!isnan(at->f) && lc_gradient(model, at)) return true;
  const bool pinned = lc_pin_variables(run);
  if (pinned) renew_model(run);
  if (pinned ? finds_finite_point(run) : move_inside(run)) return true;
  if (isnan(run->objective.best[0]) && lc_lift_zeros(run)) {
    renew_model(run);
    return finds_finite_point(run) && lc_has_limit(run);
  }
  if (isnan(run->objective.best[0]) || model->gradient.is_exact) return false;
  /* Differences along the axes found no room. With no slope the rule will ask
   * at once for the curvature, whose probes are projected to fit. */
  move_to_best(run, at);
  return true;
}

/* Where f is undefined it cannot test the scales, so each hypothesis is
 * tried. */
static bool evaluate_start(lc_run *run) {
  lc_region *region = &run->presolve->region;
  const lc_region guessed = *region;
  if (!lc_test_tiny_start(run)) return complete_start(run);
  renew_model(run);
  if (!isnan(run->walk.at.f)) move_to_best(run, &run->walk.at);
  lc_model_measure(&run->walk.model, &run->walk.at);
  if (complete_start(run)) return true;
  *region = guessed;
  renew_model(run);
  evaluate_f(run);
  return complete_start(run);
}

static lc_status project_start(lc_run *run) {
  lc_model *model = &run->walk.model;
  const double *unit = NULL;
  if (run->settings->method == LC_BASIC &&
      run->presolve->problem->scale == NULL) {
    lc_fill(model->n, 1, run->walk.s);
    unit = run->walk.s;
  }
  const lc_status status = lc_enter_region(run->presolve, unit, run->settings,
                                           &model->helper, run->result);
  if (status != LC_RUNNING) return status;
  if (run->result->projection == LC_ACTIVE_SET && model->m > 0) {
    model->kind = LC_ACTIVE_SET;
  }
  if (unit != NULL) {
    lc_projector_use_sizes(model->helper, model->n, model->region->scale,
                           run->walk.s);
  }
  lc_rescale_after_projection(run, run->result->x);
  evaluate_f(run);
  return LC_RUNNING;
}

/* To enter a large region costs nearly as much as to minimise a quadratic over
 * it. So a convex one is entered at its least point, unless that is out of all
 * proportion, as it is if there is none. */
static bool enters_at_least_point(lc_run *run) {
  lc_walk *walk = &run->walk;
  lc_iterate *at = &walk->at;
  lc_direction *direction = &walk->direction;
  const int n = walk->model.n;
  if (run->settings->method != LC_ACCELERATED ||
      run->result->projection != LC_DUAL_NEWTON ||
      run->settings->most_iterations == 0 ||
      run->objective.evaluator.lay_out != NULL)
    return false;
  lc_copy(n, run->presolve->problem->start, at->x);
  lc_region_clip(walk->model.region, at->x);
  if (lc_objective_admits(&run->objective, at->x)) return false;
  lc_model_measure(&walk->model, at);
  for (int j = 0; j < n; j++)
    at->extent[j] = lc_max(at->extent[j], walk->model.region->scale[j]);
  if (!lc_choose_programme(run)) return false;
  lc_copy(n, run->matrix->g, at->g);
  lc_matrix_make_metric(run->matrix, at);
  lc_seed_multipliers(run);
  if (!lc_is_programme(run->matrix) ||
      !run->newton->direction(run->newton, at, direction) ||
      lc_relative_norm(n, direction->d, walk->model.region->scale) >
          LC_PROBE_MOST) {
    lc_fill(walk->model.m, 0, direction->multiplier);
    return false;
  }
  lc_symmetric_times(&run->matrix->H, direction->d, walk->y);
  run->entry_fall = fabs(lc_dot(n, at->g, direction->d)) +
                    lc_dot(n, walk->y, direction->d) / 2;
  lc_copy(n, direction->target, run->result->x);
  lc_rescale_after_projection(run, run->result->x);
  return true;
}

lc_status lc_start(lc_run *run) {
  const lc_status status =
      (lc_enter_by_hints(run) || enters_at_least_point(run)) && evaluate_f(run)
          ? LC_RUNNING
          : project_start(run);
  if (status != LC_RUNNING) return status;
  if (!evaluate_start(run)) return LC_UNDEFINED_START;
  lc_fill(run->walk.model.n, 0, run->walk.s);
  begin(run);

  return LC_RUNNING;
}
