#include "curvature/products.h"

#include "model/gradient.h"

/* The gradients that a projected probe's projections are worth. */
enum { PROJECTION_COST = 10 };

/* The error in the log of the diagonal is up to this many times the mean change
 * that the last draw made in it. */
static const double SCATTER = 3;

lc_products lc_products_new(lc_model *model) {
  const int n = model->n;
  return (lc_products){.model = model,
                       .face = lc_region_clone(model->region),
                       .q = lc_doubles(n),
                       .y = lc_doubles(n),
                       .end = lc_iterate_new(n),
                       .rest = lc_doubles(n),
                       .work = lc_doubles(3 * (size_t)n)};
}

static void hold_clear_constraints(lc_products *self, const lc_kkt *kkt) {
  const lc_iterate *at = self->at;
  lc_region *face = &self->face;
  const double weak = LC_WEAK * lc_weighted_norm(face->n, at->g, at->extent);
  lc_region_copy_limits(lc_model_step_region(self->model, at->x), face);
  for (int id = 0; id < face->m + face->n; id++) {
    const int j = id - face->m;
    const double rise =
        j < 0 ? kkt->row[id] * lc_row_terms(face->rows, id, at->extent)
              : fabs(kkt->bound[j]) * at->extent[j];
    if (rise > weak) lc_region_hold(face, id, at->x);
  }
}

/* Puts `end` at x + q, after projecting q into the region if it does not fit.
 * Then `rest` receives what projection added, and the result is true. */
static bool place(lc_products *self, const lc_region *region, double *q,
                  double *rest) {
  const double *x = self->at->x;
  double *end = self->end.x;
  lc_projector *helper = self->model->helper;
  for (int j = 0; j < region->n; j++) end[j] = x[j] + q[j];
  if (lc_region_contains(region, end, LC_ROW_EXCUSED) ||
      (region == &self->face ? lc_project_roughly : lc_project_afresh)(
          helper, region, end) != LC_PROJECTED) {
    return false;
  }
  for (int j = 0; j < region->n; j++) {
    rest[j] = LC_TO_BOUNDARY * (helper->point[j] - end[j]);
    q[j] = LC_TO_BOUNDARY * (helper->point[j] - x[j]);
  }
  lc_region_move(region, x, 1, q, end);
  return true;
}

/* y += a times the change in the gradient at `end`. */
static bool add_response(lc_products *self, double a) {
  const int n = self->model->n;
  const double *g = self->at->g;
  lc_copy(n, g, self->end.g);
  if (!lc_evaluate(self->model, &self->end, false)) return false;
  for (int j = 0; j < n; j++) self->y[j] += a * (self->end.g[j] - g[j]);
  return true;
}

/* Sets y = H q. A step that does not fit is the difference of two that do. */
static bool fire(lc_products *self) {
  const lc_region *region = self->model->region;
  lc_fill(region->n, 0, self->y);
  const bool is_projected = place(self, region, self->q, self->rest);
  if (!add_response(self, 1)) return false;
  if (!is_projected) return true;
  self->spent += PROJECTION_COST;
  place(self, region, self->rest, self->work);
  lc_axpy(region->n, -1, self->rest, self->q);
  return add_response(self, -1);
}

/* A random probe on the face, against the signs of r if that is not NULL. */
static bool draw(lc_products *self, const double *length, const double *r) {
  lc_model *model = self->model;
  for (int j = 0; j < model->n; j++) {
    const double u = lc_uniform(&model->random) - 0.5;
    const double side = r != NULL && r[j] != 0 ? -r[j] : u;
    self->q[j] = lc_is_fixed(&self->face, j)
                     ? 0
                     : copysign(length[j] * (1.5 + fabs(u)) / 2, side);
  }
  lc_fill(model->n, 0, self->y);
  place(self, &self->face, self->q, self->rest);
  return add_response(self, 1);
}

/* The root mean square of each entry's response to random probes. The first
 * goes downhill, where a root of the gradient would have to be, and only sets
 * the lengths of the next. */
static void measure_diagonal(lc_products *self, const lc_kkt *kkt, int draws) {
  const lc_iterate *at = self->at;
  const int n = self->model->n;
  double *diagonal = self->model->hessian_diagonal;
  double *length = self->work, *yy = length + n, *qq = yy + n;
  for (int j = 0; j < n; j++) length[j] = LC_NEARBY * at->size[j];
  self->scatter = 1;
  for (int k = 0; k <= draws; k++) {
    double shift = 0, count = 0;
    if (!draw(self, length, k == 0 ? kkt->residual : NULL)) return;
    for (int j = 0; j < n; j++) {
      const double y = self->y[j] / length[j], q = self->q[j] / length[j];
      yy[j] = (k > 1 ? yy[j] : 0) + y * y;
      qq[j] = (k > 1 ? qq[j] : 0) + lc_max(q * q, LC_EXPLORED);
      const double before = diagonal[j];
      diagonal[j] = sqrt(yy[j] / qq[j]);
      const bool counts = k > 1 && q != 0 && before > 0 && y != 0;
      shift += counts ? fabs(log(diagonal[j] / before)) : 0;
      count += counts;
      length[j] = lc_clamp(sqrt(self->resolution.curvature / n / diagonal[j]),
                           LC_PROBE_LEAST * fabs(at->x[j]) + DBL_MIN,
                           LC_NEARBY * at->extent[j]);
    }
    if (count > 0) self->scatter = exp(SCATTER * shift / count);
  }
}

void lc_products_place(lc_products *self, const lc_iterate *at,
                       const lc_kkt *kkt, double expected, int draws) {
  self->at = at;
  self->spent = 0;
  self->resolution = lc_resolution_at(self->model, at, expected);
  hold_clear_constraints(self, kkt);
  measure_diagonal(self, kkt, draws);
  self->resolution = lc_resolution_at(self->model, at, expected);
}

/* The multiple of p, up to h either way, that keeps well inside the region. If
 * there is next to no room it is h, and the probe will be projected. */
static double fit(lc_products *self, const double *p, double h) {
  const lc_region *region = self->model->region;
  const double ahead = LC_DEEP_CUT * lc_region_room(region, self->at->x, p);
  if (ahead >= h) return h;
  for (int j = 0; j < region->n; j++) self->q[j] = -p[j];
  const double behind =
      LC_DEEP_CUT * lc_region_room(region, self->at->x, self->q);
  if (lc_max(ahead, behind) < LC_EXPLORED * h) return h;
  return behind > ahead ? -lc_min(behind, h) : ahead;
}

lc_probe lc_products_probe(lc_products *self, const double *p, double h,
                           const double *r) {
  const lc_model *model = self->model;
  const lc_iterate *at = self->at;
  const int n = model->n;
  lc_probe probe = {.curvature = NAN};
  /* The room may cut a probe below the noise of f, but not below that of gr. */
  lc_resolution resolution = self->resolution;
  if (model->gradient.is_exact) resolution.curvature = 0;
  self->spent++;
  h = lc_max(h, lc_shortest_probe(n, at->x, p));
  for (int k = 0; k < LC_MOST_ROUNDS; k++) {
    const double length = fit(self, p, h);
    for (int j = 0; j < n; j++) self->q[j] = length * p[j];
    if (!fire(self)) break;
    probe = (lc_probe){.slope = lc_dot(n, r, self->q),
                       .curvature = lc_dot(n, self->q, self->y)};
    if (fabs(probe.curvature) >= self->resolution.curvature / LC_CLEAR_OF_NOISE)
      break;
    probe.noise =
        lc_probe_noise(model, at, resolution, self->q, fabs(probe.curvature));
    probe.flat = fabs(probe.curvature) <= LC_RESOLVED * probe.noise;
    const double longest = lc_longest_probe(model, at, resolution, p);
    if (!probe.flat || fabs(length) < h || h >= longest) break;
    h = lc_min(LC_STRETCH * h, longest);
  }
  return probe;
}
