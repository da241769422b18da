#include "model/differences.h"

/* Directions in a batch. */
enum { LARGEST_BATCH = 256 };

lc_differencer *lc_differencer_new(lc_model *model, const lc_iterate *at,
                                   lc_sampler *sampler, void *data,
                                   int outputs) {
  lc_differencer *self = lc_allocate(1, sizeof *self);
  const int n = model->n;
  const bool is_shared =
      data == model->objective && model->objective->evaluator.values != NULL;
  const size_t batch =
      is_shared ? (size_t)lc_clamp(LC_MOST_STORED / 2 / n, 1, LARGEST_BATCH)
                : 1;
  *self = (lc_differencer){.stencil = lc_stencil_new(model, at),
                           .sampler = sampler,
                           .data = data,
                           .outputs = outputs,
                           .batch = (int)batch,
                           .queue = lc_ints(n),
                           .moves = lc_flags(n),
                           .plans = lc_allocate(batch, sizeof(lc_plan)),
                           .points = lc_doubles(2 * batch * n),
                           .values = lc_doubles(2 * batch * outputs),
                           .p = lc_doubles(n)};
  return self;
}

static bool sample_objective(void *objective, int count, const double *points,
                             double *out) {
  lc_objective_values(objective, count, points, out);
  return lc_objective_may_go_on(objective);
}

lc_differencer *lc_objective_differencer(lc_model *model,
                                         const lc_iterate *at) {
  return lc_differencer_new(model, at, sample_objective, model->objective, 1);
}

/* Makes a plan, whose step is in self->p, the k-th of the batch. */
static void place(lc_differencer *self, int k, lc_plan plan, int order) {
  const size_t n = self->stencil->model->n;
  self->plans[k] = plan;
  for (int which = 0; which < order; which++) {
    lc_stencil_point(self->stencil, plan, self->p, which,
                     self->points + n * (order * k + which));
  }
}

static lc_sample sample_of(const lc_differencer *self, int k, int order,
                           bool is_last) {
  const double *first = self->values + (size_t)self->outputs * order * k;
  return (lc_sample){self->plans[k], first,
                     order == 2 ? first + self->outputs : NULL, is_last};
}

/* Samples `count` of the queued directions, and appends those that must be
 * tried again to the front of the queue. */
static bool take_batch(lc_differencer *self, const lc_scheme *scheme,
                       int *queue, int count, int *again) {
  int planned = 0;
  for (int k = 0; k < count; k++) {
    const int j = queue[k];
    self->moves[j] = scheme->direction != NULL
                         ? scheme->direction(scheme->data, j, self->p)
                         : lc_stencil_direction(self->stencil, j, self->p);
    if (!self->moves[j]) continue;
    const double h = scheme->step(scheme->data, j, self->p, scheme->order);
    const lc_plan plan =
        (scheme->is_straight ? lc_stencil_plan_straight
                             : lc_stencil_plan)(self->stencil, self->p, h);
    if (plan.h == 0) continue;
    place(self, planned, plan, scheme->order);
    queue[planned++] = j;
  }
  if (!self->sampler(self->data, scheme->order * planned, self->points,
                     self->values))
    return false;
  for (int k = 0; k < planned; k++) {
    const lc_sample sample =
        sample_of(self, k, scheme->order, scheme->tries == 1);
    if (!scheme->accept(scheme->data, queue[k], &sample))
      self->queue[(*again)++] = queue[k];
  }
  return true;
}

bool lc_difference(lc_differencer *self, lc_scheme scheme) {
  int waiting = self->stencil->model->n;
  for (int j = 0; j < waiting; j++) self->queue[j] = j;
  for (; scheme.tries > 0 && waiting > 0; scheme.tries--, scheme.order = 2) {
    int again = 0;
    for (int first = 0; first < waiting; first += self->batch) {
      const int count = (int)lc_min(self->batch, waiting - first);
      if (!take_batch(self, &scheme, self->queue + first, count, &again))
        return false;
    }
    waiting = again;
  }
  return true;
}

lc_sample lc_sample_inward(lc_differencer *self, double tilt) {
  place(self, 0, lc_stencil_plan_inward(self->stencil, tilt, self->p), 2);
  self->sampler(self->data, 2, self->points, self->values);
  return sample_of(self, 0, 2, true);
}
