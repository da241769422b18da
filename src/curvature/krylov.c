#include "curvature/krylov.h"

/* A run that took many steps repays a better diagonal, and more probes. */
enum { STEPS_PER_DRAW = 8, PROBES_PER_STEP = 3 };

/* Directions tried for a saddle, to which the gradient would not lead. */
enum { SADDLE_PROBES = 6 };

static const lc_newton BREAKDOWN = {.fall = INFINITY, .broke_down = true};

lc_krylov *lc_krylov_new(lc_model *model) {
  lc_krylov *self = lc_allocate(1, sizeof *self);
  LC_VECTORS(model->n, &self->weight, &self->x, &self->g, &self->r, &self->z,
             &self->p, &self->doubtful);
  self->products = lc_products_new(model);
  self->projector = lc_model_new_projector(model, model->region);
  self->narrow = lc_region_clone(model->region);
  self->least_ever = 1;
  return self;
}

static bool project(lc_krylov *self, const lc_region *region) {
  lc_projector *projector = self->projector;
  return lc_project(projector, region, self->x, self->g);
}

/* Sets z = weight r on the face, and r to match. Returns r'z, or NaN. */
static double precondition(lc_krylov *self) {
  const lc_model *model = self->products.model;
  lc_projector *projector = self->projector;
  if (!projector->along_face(projector, self->r, self->z) ||
      !projector->keep_to_face(projector, self->z)) {
    return NAN;
  }
  for (int j = 0; j < model->n; j++) self->r[j] = self->z[j] / self->weight[j];
  return lc_dot(model->n, self->r, self->z);
}

/* The curvature assumed of directions that were not probed, so that they can
 * add at most r'z / (2 flattest). Where one is very flat, another may be
 * flatter. */
static double flattest(const lc_krylov *self) {
  return lc_clamp(self->least_ever * self->least_ever,
                  LC_FLATTEST * LC_FLATTEST, LC_FLATTEST);
}

/* Moves the quadratic's least point by t q. A fall within the probes' range may
 * ignore the constraints, as it is only a bound. A larger one must be feasible
 * to be of use. Returns whether the whole move was made. */
static bool descend(lc_krylov *self, lc_probe along, double t, bool curves_up) {
  const lc_products *products = &self->products;
  const lc_region *region = products->model->region;
  lc_newton *newton = &self->newton;
  double share = 1;
  if (!curves_up || newton->fall - t * along.slope / 2 > newton->range) {
    for (int j = 0; j < region->n; j++) self->z[j] = t * products->q[j];
    share = lc_min(lc_region_room(region, self->x, self->z), 1);
  }
  t *= share;
  newton->fall -= t * (along.slope + t * lc_max(along.curvature, 0) / 2);
  lc_axpy(region->n, t, products->q, self->x);
  lc_axpy(region->n, t, products->y, self->g);
  return share == 1;
}

/* Along a direction that does not curve up, f falls for an extent, or else the
 * residual is only noise. */
static void slide(lc_krylov *self, lc_probe along) {
  const lc_products *products = &self->products;
  const int n = products->model->n;
  if (along.flat && fabs(along.slope) <= 2 * along.noise) {
    lc_axpy(n, -1, self->r, self->g);
    return;
  }
  const double t = 1 / lc_relative_norm(n, products->q, products->at->extent);
  descend(self, along, -copysign(t, along.slope), false);
}

/* Conjugate gradients from the residual r, until what is unseen is below
 * `enough` or `budget` is spent. With `lowering` they lower the quadratic, and
 * otherwise only look for a direction that does not curve up. */
static void conjugate(lc_krylov *self, double enough, int budget,
                      bool lowering) {
  lc_products *products = &self->products;
  lc_newton *newton = &self->newton;
  const int n = products->model->n;
  double rz = precondition(self), beta = 0;
  double square = 0; /* the length of p in the diagonal metric, squared */
  lc_fill(n, 0, self->p);
  while (products->spent < budget && rz / flattest(self) / 2 > enough) {
    if (!lc_objective_may_go_on(products->model->objective)) return;
    for (int j = 0; j < n; j++) self->p[j] = beta * self->p[j] - self->z[j];
    square = rz + beta * beta * square;
    const lc_probe along = lc_products_probe(
        products, self->p, sqrt(products->resolution.curvature / square),
        self->r);
    self->probes += lowering;
    if (isnan(along.curvature)) return;
    if (along.flat || along.curvature < 0) {
      lc_copy(n, products->q, self->doubtful);
      newton->doubtful = self->doubtful;
      if (lowering) slide(self, along);
      return;
    }
    const double t = -along.slope / along.curvature;
    if (lowering && !descend(self, along, t, true)) return;
    /* The step gains rz^2 / (2 p'H p), which gives the curvature of p. */
    self->least =
        lc_min(rz * rz / (square * fabs(t * along.slope)), self->least);
    self->least_ever = lc_min(self->least, self->least_ever);
    /* A fall beyond the range will be measured again, and need not be exact. */
    if (newton->fall > newton->range) enough = newton->fall / 2;

    /* Polak and Ribiere's form, which forgives inexact products. */
    const double previous = rz;
    lc_axpy(n, t, products->y, self->r);
    rz = precondition(self);
    beta = lc_max(t * lc_dot(n, self->z, products->y), 0) / previous;
  }
}

/* Adds to the face the constraints that the last projection stayed on without
 * needing them, since they would block the probes. */
static bool narrow_face(lc_krylov *self) {
  const lc_region *region = self->products.model->region;
  const double *z = self->projector->point, *extent = self->products.at->extent;
  const double floor_share = lc_region_floor(region, z);
  bool any = false;
  lc_region_copy_limits(region, &self->narrow);
  for (int i = 0; i < region->m; i++) {
    if (region->is_equality[i] || self->projector->multiplier[i] > 0) continue;
    const lc_row_state row = lc_row_at(region, i, z, floor_share);
    if (-row.excess > LC_ROW_EXACT * row.rounding) continue;
    lc_region_hold(&self->narrow, i, z);
    any = true;
  }
  for (int j = 0; j < region->n; j++) {
    if (lc_bound_gap(region, z, j) > LC_ROW_EXACT * DBL_EPSILON * extent[j])
      continue;
    lc_region_hold(&self->narrow, region->m + j, z);
    any = true;
  }
  return !any || project(self, &self->narrow);
}

/* The scatter of a diagonal from a few draws would slow the iteration. So each
 * weight moves toward the common one, by as much as it may be out. */
static void even_out(lc_krylov *self) {
  const lc_model *model = self->products.model;
  for (int j = 0; j < model->n; j++)
    self->z[j] = lc_is_fixed(&self->products.face, j) ? 0 : self->weight[j];
  const double common = lc_typical(model->n, self->z, 1),
               scatter = self->products.scatter;
  for (int j = 0; j < model->n; j++)
    self->weight[j] =
        lc_clamp(common, self->weight[j] / scatter, self->weight[j] * scatter);
}

static void start(lc_krylov *self, const lc_iterate *at,
                  const lc_request *request) {
  lc_model *model = self->products.model;
  const lc_kkt *kkt = request->kkt;
  const int draws = request->steps / STEPS_PER_DRAW;
  lc_products_place(&self->products, at, kkt, request->expected,
                    (int)lc_clamp(draws, 2, LC_SAMPLE_SIZE));
  lc_kkt_weights(kkt, model, at, self->weight);
  even_out(self);
  self->projector->set_metric(self->projector, self->weight);
  lc_copy(model->m, kkt->row, self->projector->multiplier);
  lc_copy(model->n, at->x, self->x);
  lc_copy(model->n, at->g, self->g);
  self->least = 1;
  self->newton = (lc_newton){.target = self->projector->point,
                             .multiplier = kkt->row,
                             .range = self->products.resolution.curvature,
                             .coverage = LC_PARTIAL,
                             .face = &self->products.face};
}

/* What the diagonal's step gains from the force that the projection left
 * unbalanced, given r = g + A'u. It could hide a multiplier of the wrong
 * sign. */
static double imbalance(const lc_krylov *self) {
  const lc_region *region = self->products.model->region;
  const double *z = self->projector->point;
  double sum = 0;
  for (int j = 0; j < region->n; j++) {
    const double move = self->weight[j] * self->r[j] + (z[j] - self->x[j]);
    if (z[j] == (move > 0 ? region->lower[j] : region->upper[j])) continue;
    const double left =
        lc_max(fabs(move) - LC_ROW_EXACT * DBL_EPSILON * fabs(z[j]), 0);
    sum += left * left / self->weight[j] / 2;
  }
  return sum;
}

static void look_for_saddle(lc_krylov *self) {
  lc_model *model = self->products.model;
  for (int j = 0; j < model->n; j++) {
    self->r[j] = (2 * lc_uniform(&model->random) - 1) / sqrt(self->weight[j]);
  }
  /* Until the residual is a small share of one entry of this start. */
  conjugate(self, LC_WEAK / flattest(self),
            self->products.spent + SADDLE_PROBES, false);
}

lc_newton lc_krylov_measure(lc_krylov *self, const lc_iterate *at,
                            const lc_request *request) {
  lc_model *model = self->products.model;
  lc_newton *newton = &self->newton;
  const int budget = LC_MOST_PROBES + PROBES_PER_STEP * request->steps;
  start(self, at, request);

  /* A projection shows the face, until the quadratic's least point keeps it. */
  double gain = 0;
  for (int face = 0;; face++) {
    if (!project(self, model->region)) return BREAKDOWN;
    gain =
        lc_slack_gain(model->region, self->projector, at->x, self->g, self->r);
    newton->unseen = imbalance(self) / LC_SLIGHT_TERM;
    newton->unseen += precondition(self) / flattest(self) / 2;
    if (isnan(newton->unseen)) return BREAKDOWN;
    const double enough = face == 0 ? request->tolerated : request->accepted;
    if (newton->unseen <= enough || newton->fall + gain > newton->range ||
        face == LC_MOST_ROUNDS || self->products.spent >= budget) {
      break;
    }
    if (!narrow_face(self)) return BREAKDOWN;
    conjugate(self, enough, budget, true);
  }
  if (newton->doubtful == NULL &&
      newton->fall + gain + newton->unseen <= request->accepted) {
    look_for_saddle(self);
  }
  newton->slope = -(2 * newton->fall + gain);
  newton->fall += gain;
  lc_copy(model->m, self->projector->multiplier, newton->multiplier);
  const lc_region *allowed = lc_model_step_region(model, at->x);
  return allowed == model->region || project(self, allowed) ? *newton
                                                            : BREAKDOWN;
}

/* What is left of the gradient is the error of the last measurement, and has no
 * reason to favour a direction that it did not find. The step on offer is the
 * diagonal's. */
lc_newton lc_krylov_reuse(lc_krylov *self, const lc_iterate *at) {
  lc_model *model = self->products.model;
  lc_newton newton = self->newton;
  lc_copy(model->n, at->x, self->x);
  lc_copy(model->n, at->g, self->g);
  if (!project(self, model->region)) return BREAKDOWN;
  const double gain =
      lc_slack_gain(model->region, self->projector, at->x, at->g, self->r);
  const double square = precondition(self);
  const bool allowed = lc_region_contains(lc_model_step_region(model, at->x),
                                          newton.target, LC_ROW_FEASIBLE);
  newton.fall = square / self->least / 2 + gain;
  newton.slope = allowed ? -(square + gain) : 0;
  newton.multiplier = self->projector->multiplier;
  return newton;
}
