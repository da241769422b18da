#include "rough/tangent.h"

lc_tangent lc_tangent_new(lc_model *model, const lc_iterate *near) {
  return (lc_tangent){.model = model,
                      .differencer = lc_objective_differencer(model, near),
                      .at = lc_iterate_new(model->n),
                      .d = lc_doubles(model->n)};
}

bool lc_tangent_find(lc_tangent *self, const lc_iterate *near, double radius) {
  lc_model *model = self->model;
  lc_iterate *at = &self->at;
  /* Half a random step and half an inward one, which leaves room all round. */
  if (!lc_model_step_within(model, model->region, near->x, near->extent, radius,
                            self->d)) {
    lc_fill(model->n, 0, self->d);
  }
  lc_stencil_place(self->differencer->stencil, near);
  lc_axpy(model->n, lc_min(radius / LC_SHORT_MOVE, 1),
          lc_stencil_inward(self->differencer->stencil), self->d);
  at->f = lc_value_along(model, near->x, 0.5, self->d, at->x);
  lc_model_measure(model, at);
  return !isnan(at->f) && lc_local_gradient(self->differencer, at, radius);
}
