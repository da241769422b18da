#include "model/model.h"

#include "projection/active_set.h"
#include "projection/sparse.h"

lc_model lc_model_new(const lc_region *region, lc_objective *objective,
                      lc_projector_kind kind, lc_workspace *workspace) {
  lc_model model = {.n = region->n,
                    .m = region->m,
                    .region = region,
                    .objective = objective,
                    .gradient = {.is_exact = true, .cost = 1},
                    .noise = objective->known_noise.size,
                    .noise_f = objective->known_noise.f,
                    .kind = region->m == 0 ? LC_DUAL_NEWTON : kind,
                    .workspace = workspace,
                    .hessian_diagonal = lc_doubles(region->n),
                    .row_slopes = lc_doubles(region->n),
                    .random = 1};
  model.helper = lc_model_new_projector(&model, region);
  return model;
}

lc_projector *lc_model_new_projector(const lc_model *model,
                                     const lc_region *region) {
  return (model->kind == LC_ACTIVE_SET ? lc_active_set_new : lc_sparse_new)(
      region, model->workspace);
}

lc_model *lc_model_of(const lc_model *model, lc_evaluator evaluator,
                      int hidden) {
  const lc_objective gate = {
      .evaluator = evaluator,
      .region = model->region,
      .hidden = hidden,
      .fnscale = 1,
      .most_calls = INFINITY,
      .watch = model->objective->watch,
      .best = lc_copy_of((size_t)model->n + 1, model->objective->best)};
  lc_model *other = lc_clone(model, 1, sizeof *other);
  other->objective = lc_clone(&gate, 1, sizeof gate);
  other->gradient = (lc_quality){.is_exact = true, .cost = 1};
  other->differences = other->probes = NULL;
  LC_VECTORS(model->n, &other->hessian_diagonal, &other->row_slopes);
  return other;
}

lc_iterate lc_iterate_new(int n) {
  lc_iterate iterate = {.f = NAN};
  LC_VECTORS(n, &iterate.x, &iterate.g, &iterate.size, &iterate.extent);
  return iterate;
}

void lc_iterate_copy(int n, const lc_iterate *from, lc_iterate *to) {
  to->f = from->f;
  lc_copy(n, from->x, to->x);
  lc_copy(n, from->g, to->g);
  lc_copy(n, from->size, to->size);
  lc_copy(n, from->extent, to->extent);
}

void lc_model_measure(const lc_model *model, lc_iterate *at) {
  const double share = lc_region_floor(model->region, at->x);
  const double *scale = model->region->scale;
  for (int j = 0; j < model->n; j++) {
    at->size[j] =
        lc_max(fabs(at->x[j]), share * lc_capped_scale(model->region, j));
    at->extent[j] = lc_max(fabs(at->x[j]), share / LC_SIZE_FLOOR * scale[j]);
  }
}

void lc_model_take_best(const lc_model *model, lc_iterate *at) {
  at->f = lc_objective_least(model->objective);
  lc_copy(model->n, model->objective->best + 1, at->x);
  lc_model_measure(model, at);
}

double lc_model_noise(const lc_model *model, const lc_iterate *at) {
  double sloped = LC_VALUE_ROUNDING * lc_dot_terms(model->n, at->g, at->x);
  /* A differenced gradient may itself be mostly noise. */
  if (model->probes != NULL ||
      (!model->gradient.is_exact && model->noise > 0)) {
    const double seen = lc_max(model->noise, LC_VALUE_ROUNDING * fabs(at->f));
    sloped = lc_min(sloped, LC_ABOVE_NOISE * seen);
  }
  /* Noise may shrink with f. If it does not, a step fails and it is measured
   * again. */
  const double share =
      fabs(at->f) < fabs(model->noise_f) ? fabs(at->f / model->noise_f) : 1;
  return lc_max(LC_VALUE_ROUNDING * fabs(at->f) + sloped, share * model->noise);
}

double lc_model_variation(const lc_model *model, const lc_iterate *at,
                          const double *unit) {
  double sum = 0;
  for (int j = 0; j < model->n; j++) {
    sum += (fabs(at->g[j]) + model->hessian_diagonal[j] * unit[j]) * unit[j];
  }
  return sum;
}

double lc_rounding_of(const lc_model *model, const lc_iterate *at) {
  const double terms = lc_model_variation(model, at, at->extent);
  return lc_max(LC_VALUE_ROUNDING * fabs(at->f),
                lc_min(model->noise, LC_VALUE_ROUNDING * terms));
}

static double short_of_bound(double bound, double x, double scale) {
  if (isinf(bound)) return bound;
  const double moved = bound + LC_BOUNDARY_GAP * (x - bound);
  return fabs(moved - bound) > LC_UNDERFLOWING * scale ? moved : x;
}

const lc_region *lc_model_step_region(lc_model *model, const double *x) {
  const lc_region *region = model->region;
  if (model->singular == NULL) return region;
  for (int j = 0; j < model->n; j++) {
    if (model->singular[j]) {
      model->step_region.lower[j] =
          short_of_bound(region->lower[j], x[j], region->scale[j]);
    }
    if (model->singular[model->n + j]) {
      model->step_region.upper[j] =
          short_of_bound(region->upper[j], x[j], region->scale[j]);
    }
  }
  return &model->step_region;
}

void lc_model_mark_singular(lc_model *model, const double *x,
                            const double *trial, const double *g) {
  const lc_region *region = model->region;
  for (int j = 0; j < model->n; j++) {
    if (trial[j] == x[j] || (g != NULL && isfinite(g[j]))) continue;
    if (trial[j] > region->lower[j] && trial[j] < region->upper[j]) continue;
    if (model->singular == NULL) {
      model->singular = lc_flags(2 * (size_t)model->n);
      model->step_region = lc_region_clone(region);
    }
    model->singular[trial[j] < x[j] ? j : model->n + j] = true;
  }
}

bool lc_model_restore(lc_model *model, double *x) {
  return lc_region_rows_hold(model->region, x, LC_ROW_EXACT) ||
         lc_project_in_place(model->helper, model->region, x);
}

double lc_restored_value(lc_model *model, double *x) {
  return lc_model_restore(model, x) ? lc_objective_value(model->objective, x)
                                    : NAN;
}

double lc_value_along(lc_model *model, const double *x, double t,
                      const double *d, double *out) {
  lc_region_move(model->region, x, t, d, out);
  return lc_objective_value(model->objective, out);
}

/* Adds to `push` the inward normal of each row that is within `length`. */
static void push_off_rows(const lc_model *model, const double *x,
                          const double *unit, double length, double *push) {
  const lc_region *region = model->region;
  for (int i = 0; i < model->m; i++) {
    if (region->is_equality[i]) continue;
    const double span = lc_row_terms(region->rows, i, unit);
    if (-lc_row_at(region, i, x, 0).excess > length * span) continue;
    lc_row_axpy(region->rows, i, -1 / span, push);
  }
}

/* A random step can end on many bounds, each of which costs the dense solver
 * n^2. With few rows the sparse one places them all at once. */
static lc_projector *light_projector(lc_model *model) {
  if (model->kind != LC_ACTIVE_SET ||
      model->n <= LC_FEW_VARIABLES * (model->m + 1))
    return model->helper;
  if (model->light == NULL)
    model->light = lc_sparse_new(model->region, model->workspace);
  return model->light;
}

bool lc_model_random_step(lc_model *model, const double *x, const double *unit,
                          double length, double *step) {
  return lc_model_step_within(model, lc_model_step_region(model, x), x, unit,
                              length, step);
}

/* Takes the signs from `step`, wherever it is not zero. */
static bool draw_step(lc_model *model, const lc_region *region, const double *x,
                      const double *unit, double length, double *step) {
  for (int j = 0; j < model->n; j++) {
    const double draw = 2 * lc_uniform(&model->random) - 1;
    double move = length * unit[j] * (1 + fabs(draw)) / 2;
    move = copysign(move, step[j] != 0 ? step[j] : draw);
    if (x[j] + move < region->lower[j]) move = fabs(move);
    if (x[j] + move > region->upper[j]) move = -fabs(move);
    step[j] = x[j] + move;
  }
  lc_projector *projector = light_projector(model);
  if (lc_project_roughly(projector, region, step) != LC_PROJECTED) return false;
  lc_subtract(model->n, projector->point, x, step);
  return lc_relative_norm(model->n, step, unit) > LC_EXPLORED * length;
}

/* In a narrow cone the normals nearly cancel, and what is left of them may
 * point away from it. */
bool lc_model_step_within(lc_model *model, const lc_region *region,
                          const double *x, const double *unit, double length,
                          double *step) {
  for (int tries = 0; tries < LC_FEW_TRIES; tries++) {
    lc_fill(model->n, 0, step);
    if (tries == 0) push_off_rows(model, x, unit, length, step);
    if (draw_step(model, region, x, unit, length, step)) return true;
  }
  return false;
}

bool lc_model_draw_on_face(lc_model *model, const lc_iterate *at, double reach,
                           double *d) {
  const lc_region *region = model->region;
  lc_region face = lc_region_clone(region);
  for (int j = 0; j < region->n; j++) d[j] = reach * at->extent[j];
  lc_region_tangent_space(region, at->x, d, &face);
  for (int j = 0; j < region->n; j++)
    d[j] = at->extent[j] * (2 * lc_uniform(&model->random) - 1);
  return lc_project_in_place(model->helper, &face, d) &&
         lc_relative_norm(region->n, d, at->extent) > LC_EXPLORED;
}
