#include "driver/start.h"

#include "algebra/memory.h"
#include "function/differences.h"
#include "function/scaling.h"

/* Up to this size the dense solver's n^3 work takes seconds at most. */
enum { LARGEST_RETRY = 1000, INWARD_MOVES = 3 };

/* A conflict that is no more than rounding proves nothing. */
static lc_status certify(const lc_presolve *presolve, const double *y,
                         lc_result *result) {
  const int n = presolve->region.n;
  double *bound = lc_doubles(n), terms = 0;
  const double gap =
      lc_region_gap(&presolve->region, y, bound, &terms, lc_doubles(n));
  if (!(gap < -LC_ROW_EXACT * DBL_EPSILON * terms)) return LC_PROJECTION_FAILED;
  lc_presolve_expand(presolve, y, bound, 1, &result->multiplier);
  return LC_INFEASIBLE;
}

lc_status lc_enter_region(const lc_presolve *presolve, const double *unit,
                          const lc_settings *settings, lc_projector **projector,
                          lc_result *result) {
  const lc_region *region = &presolve->region;
  const double *start = presolve->problem->start;
  const int n = region->n;
  if (unit != NULL) lc_projector_use_sizes(*projector, n, unit, lc_doubles(n));
  lc_outcome outcome = lc_project_afresh(*projector, region, start);

  /* The dense solver's proof of a conflict has no row to spare. */
  if (outcome != LC_PROJECTED && result->projection == LC_DUAL_NEWTON &&
      !settings->projection_is_forced && n <= LARGEST_RETRY &&
      !(*projector)->workshop->watch->expired) {
    result->projection = LC_ACTIVE_SET;
    *projector =
        lc_projector_new(LC_ACTIVE_SET, region, (*projector)->workshop);
    return lc_enter_region(presolve, unit, settings, projector, result);
  }
  if (outcome == LC_BREAKDOWN) return LC_PROJECTION_FAILED;
  if (outcome == LC_EMPTY)
    return certify(presolve, (*projector)->multiplier, result);
  lc_copy(n, (*projector)->point, result->x);
  return LC_RUNNING;
}

static bool move_inside(lc_run *run) {
  lc_model *model = &run->walk.model;
  lc_iterate *at = &run->walk.at, *boundary = &run->walk.next;
  lc_interior *interior = lc_interior_new(model->region, model->helper);
  lc_iterate_copy(model->n, at, boundary);
  for (int move = 0; move < INWARD_MOVES; move++) {
    const double depth = LC_DEPTH * pow(10, move);
    if (!lc_interior_find(interior, boundary->x, boundary->extent, depth))
      break;
    if (memcmp(interior->centre, at->x, model->n * sizeof(double)) == 0)
      continue;
    lc_copy(model->n, interior->centre, at->x);
    if (lc_evaluate(model, at, true)) return true;
  }
  return false;
}

/* A start that was far outside says little about the sizes inside. */
static bool revise_scale(lc_run *run) {
  lc_region *region = &run->presolve->region;
  const lc_problem *problem = run->presolve->problem;
  const double *x = run->result->x;
  if (problem->scale != NULL || region->m == 0) return false;
  bool far = false;
  for (int j = 0; j < region->n; j++) {
    const double start = problem->start[j];
    far = far || (start != 0 && 2 * fabs(x[j] - start) > fabs(start));
  }
  if (!far) return false;
  lc_region_set_scale(region, lc_guess_scale(region, x, region->scale));
  return true;
}

lc_status lc_start(lc_run *run) {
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
  if (revise_scale(run) || unit != NULL) {
    lc_projector_use_sizes(model->helper, model->n, model->region->scale,
                           run->walk.s);
  }
  lc_copy(model->n, run->result->x, run->walk.at.x);
  lc_fill(model->n, 0, run->walk.s);
  if (!lc_evaluate(model, &run->walk.at, true) && !move_inside(run)) {
    const double *best = run->objective.best;
    if (isnan(best[0]) || model->differences == NULL) return LC_UNDEFINED_START;
    /* Differences along the axes found no room. With no slope the rule will ask
     * at once for the curvature, whose probes bend to fit. */
    run->walk.at.f = best[0] / run->objective.fnscale;
    lc_copy(model->n, best + 1, run->walk.at.x);
    lc_fill(model->n, 0, run->walk.at.g);
    lc_model_measure(model, &run->walk.at);
  }
  lc_iterate_copy(model->n, &run->walk.at, &run->walk.start);
  model->start_f = run->walk.at.f;
  lc_update_binding(model, run->walk.at.x, run->binding, &run->binding_count);
  return LC_RUNNING;
}
