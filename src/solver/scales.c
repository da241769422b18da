#include "solver/scales.h"

#include "model/noise.h"
#include "model/scaling.h"

bool lc_set_scales(lc_run *run, const double *scale, double *x) {
  lc_region *region = &run->presolve->region;
  lc_model *model = &run->walk.model;
  const lc_region before = *region;
  lc_region_set_scale(region, scale);
  lc_projector_use_sizes(model->helper, model->n, scale, run->walk.s);
  if (lc_objective_admits(&run->objective, x) || lc_model_restore(model, x))
    return true;
  *region = before;
  lc_projector_use_sizes(model->helper, model->n, before.scale, run->walk.s);
  return false;
}

bool lc_adopt_scales(lc_run *run, const double *scale) {
  lc_objective *objective = &run->objective;
  const size_t n = run->walk.model.n;
  const lc_region before = run->presolve->region;
  double *x = lc_copy_of(n, objective->best + 1);
  if (!lc_set_scales(run, scale, x)) return false;
  if (lc_is_same((int)n, x, objective->best + 1)) return true;
  const double f = lc_objective_value(objective, x);
  if (isnan(f)) {
    run->presolve->region = before;
    return false;
  }
  lc_objective_settle(objective, x, f);
  return true;
}

void lc_rescale_after_projection(lc_run *run, double *x) {
  const lc_region *region = &run->presolve->region;
  const lc_problem *problem = run->presolve->problem;
  if (region->m == 0) return;
  double *clean = run->walk.y;
  bool far = false;
  for (int j = 0; j < region->n; j++) {
    const double start = problem->start[j];
    const bool is_dust =
        x[j] != start && fabs(x[j]) <= LC_NEGLIGIBLE * region->scale[j];
    clean[j] = is_dust ? 0 : x[j];
    far = far || (start != 0 && 2 * fabs(x[j] - start) > fabs(start));
  }
  if (far && problem->scale == NULL)
    lc_set_scales(run, lc_guess_scale(region, clean, region->scale), x);
  if (lc_region_contains(region, clean, LC_ROW_EXACT))
    lc_copy(region->n, clean, x);
}

void lc_rescale(lc_run *run) {
  const lc_region *region = &run->presolve->region;
  if (run->presolve->problem->scale != NULL) {
    lc_grow_scales(run);
  } else {
    lc_adopt_scales(
        run, lc_guess_scale(region, run->objective.best + 1, region->scale));
  }
}

bool lc_grow_scales(lc_run *run) {
  const lc_region *region = &run->presolve->region;
  double *scale = lc_doubles(region->n);
  for (int j = 0; j < region->n; j++)
    scale[j] = lc_max(fabs(run->objective.best[j + 1]), region->scale[j]);
  return lc_adopt_scales(run, scale);
}

/* The move of variable j that changes f by its own size. The multipliers may
 * explain a slope only if it was not differenced, over too long a step. */
static double reach(const lc_walk *walk, int j) {
  const double size = fabs(walk->at.f);
  const double slope =
      walk->model.gradient.is_exact ? walk->kkt.residual[j] : walk->at.g[j];
  return lc_min(size / fabs(slope),
                sqrt(size / walk->model.hessian_diagonal[j]));
}

/* A minimum of zero at zero looks the same at every scale. So the size of f is
 * taken with the variables in question at zero. */
const double *lc_find_finer_scales(lc_run *run) {
  const lc_model *model = &run->walk.model;
  const lc_region *region = model->region;
  const lc_iterate *at = &run->walk.at;
  if (lc_is_all_grain(model, at)) return NULL;
  double *origin = run->walk.next.x;
  bool *is_small = NULL;
  lc_copy(model->n, at->x, origin);
  for (int j = 0; j < model->n; j++) {
    const double least = LC_SCALE_SHRINK * at->extent[j];
    if (fabs(at->x[j]) >= least || lc_is_fixed(region, j)) continue;
    origin[j] = lc_clamp(0, region->lower[j], region->upper[j]);
    if (!(reach(&run->walk, j) < least)) continue;
    if (is_small == NULL) is_small = lc_flags(model->n);
    is_small[j] = true;
  }
  if (is_small == NULL) return NULL;
  run->objective.exploring++;
  const double f = lc_objective_value(&run->objective, origin);
  run->objective.exploring--;
  if (lc_is_all_grain(model, &(lc_iterate){.x = origin, .f = f})) return NULL;

  double *scale = lc_copy_of(model->n, region->scale);
  for (int j = 0; j < model->n; j++) {
    if (!is_small[j]) continue;
    scale[j] =
        lc_max(lc_max(fabs(at->x[j]), LC_UNDERFLOWING), reach(&run->walk, j));
  }
  return scale;
}
