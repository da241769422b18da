#include "rough/tangent.h"

#include "algebra/memory.h"
#include "model/differences.h"

/* Differences span this share of the radius, and so seldom cross a kink. */
static const double STEP = 1e-3;

lc_tangent lc_tangent_new(lc_model *model, const lc_iterate *near) {
  return (lc_tangent){.model = model,
                      .stencil = lc_stencil_new(model, near),
                      .at = lc_iterate_new(model->n),
                      .d = lc_doubles(model->n),
                      .x = lc_doubles(model->n)};
}

static bool difference(lc_tangent *self, double radius) {
  lc_model *model = self->model;
  lc_iterate *at = &self->at;
  lc_stencil_place(self->stencil, at);
  for (int j = 0; j < model->n; j++) {
    at->g[j] = 0;
    if (!lc_stencil_direction(self->stencil, j, self->d)) continue;
    const double h =
        STEP * radius / lc_relative_norm(model->n, self->d, at->extent);
    const lc_plan plan = lc_stencil_plan_straight(self->stencil, self->d, h);
    lc_stencil_point(self->stencil, plan, self->d, 0, self->x);
    at->g[j] = (lc_objective_value(model->objective, self->x) - at->f) / plan.h;
    if (!isfinite(at->g[j])) return false;
  }
  lc_stencil_reduce(self->stencil, at->g);
  return true;
}

bool lc_tangent_find(lc_tangent *self, const lc_iterate *near, double radius) {
  lc_model *model = self->model;
  lc_iterate *at = &self->at;
  /* Half a random step and half an inward one, which leaves room all round. */
  if (!lc_model_step_within(model, model->region, near->x, near->extent, radius,
                            self->d)) {
    lc_fill(model->n, 0, self->d);
  }
  lc_stencil_place(self->stencil, near);
  lc_axpy(model->n, lc_min(radius / LC_DEPTH, 1),
          lc_stencil_inward(self->stencil), self->d);
  lc_region_move(model->region, near->x, 0.5, self->d, at->x);
  if (model->differences == NULL) return lc_evaluate(model, at, true);
  lc_model_measure(model, at);
  at->f = lc_objective_value(model->objective, at->x);
  return !isnan(at->f) && difference(self, radius);
}
