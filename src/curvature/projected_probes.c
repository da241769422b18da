#include "curvature/projected_probes.h"

#include "algebra/dense.h"
#include "projection/active_set.h"

lc_cover *lc_cover_new(const lc_region *region, lc_projector *metric) {
  lc_cover *self = lc_allocate(1, sizeof *self);
  const size_t n = region->n;
  *self = (lc_cover){.n = region->n,
                     .metric = metric,
                     .projector = lc_active_set_new(region, metric->workspace),
                     .anchored = lc_region_clone(region)};
  LC_VECTORS(n * n, &self->open, &self->dual);
  LC_VECTORS(n, &self->w, &self->work);
  return self;
}

void lc_cover_open(lc_cover *self, int count, const double *unit) {
  lc_active_set_copy(self->metric, self->projector);
  const lc_factor *factor = lc_active_set_factor(self->projector);
  const int n = self->n, along = n - factor->count;
  lc_copy(n * along, lc_column(factor->J, n, factor->count), self->open);
  lc_copy(n * (count - along), lc_column(factor->J, n, n - count),
          lc_column(self->open, n, along));
  lc_dual_basis(n, count, self->open, unit, self->dual);
}

/* Leaves the coordinates of q in self->w. */
double lc_cover_open_part(lc_cover *self, int k, int end, const double *q) {
  for (int i = k; i < end; i++) {
    self->w[i] = lc_dot(self->n, lc_column(self->dual, self->n, i), q);
  }
  return lc_norm(end - k, self->w + k);
}

/* By Householder's reflection. */
void lc_cover_close(lc_cover *self, int k, int end, const double *q) {
  const int n = self->n;
  const double norm = lc_cover_open_part(self, k, end, q);
  double *w = self->w, *both[] = {self->open, self->dual};
  const double length = copysign(norm, w[k]);
  w[k] += length;
  for (int which = 0; which < 2 && norm > 0; which++) {
    lc_multiply(n, end - k, 1, lc_column(both[which], n, k), w + k, self->work);
    for (int i = k; i < end; i++) {
      lc_axpy(n, -w[i] / (length * w[k]), self->work,
              lc_column(both[which], n, i));
    }
  }
}

void lc_cover_swap(lc_cover *self, int k, int other) {
  const int n = self->n;
  double *both[] = {self->open, self->dual};
  for (int which = 0; which < 2 && k != other; which++) {
    lc_copy(n, lc_column(both[which], n, k), self->work);
    lc_copy(n, lc_column(both[which], n, other), lc_column(both[which], n, k));
    lc_copy(n, self->work, lc_column(both[which], n, other));
  }
}

/* Sets `anchored` to the region with each binding row moved so that projections
 * aim at x. A slack that is only rounding then counts as none, and a closed
 * direction is exactly so. */
static void anchor(lc_region *anchored, const lc_region *region,
                   const double *x) {
  const double floor_share = lc_region_floor(region, x);
  lc_region_copy_limits(region, anchored);
  for (int i = 0; i < region->m; i++) {
    const lc_row_state row = lc_row_at(region, i, x, floor_share);
    if (region->is_equality[i] || -row.excess <= LC_ROW_NO_ROOM * row.rounding)
      anchored->rhs[i] = lc_row_dot(region->rows, i, x) + row.margin;
  }
}

/* The step minimises -+2 h v'z + z'B z / 2, for the direction's dual v. */
double lc_project_probe(lc_cover *self, const lc_region *region,
                        const double *x, int k, double h, int *side,
                        double *q) {
  const int n = self->n, known = *side;
  lc_projector *projector = self->projector;
  const double *v = lc_column(self->dual, n, k);
  double *pull = self->w, *z = self->work, most = 0;
  bool failed = false;
  anchor(&self->anchored, region, x);
  for (int sign = -1; sign <= 1 && most < h / 2; sign += 2) {
    if (sign == -known) continue;
    for (int j = 0; j < n; j++) pull[j] = 2 * sign * h * v[j];
    if (!lc_project(projector, &self->anchored, x, pull)) {
      lc_active_set_copy(self->metric, projector);
      failed = true;
      continue;
    }
    lc_subtract(n, projector->point, x, z);
    const double reach = fabs(lc_dot(n, v, z)) / 2;
    /* In a narrow cone the reach is the square of the length. */
    const double length = lc_norm(n, lc_active_set_step(projector));
    if (length <= LC_NO_STEP * h ||
        reach <= lc_max(most, LC_NO_STEP * LC_NO_STEP * h))
      continue;
    most = reach;
    *side = sign;
    for (int j = 0; j < n; j++) q[j] = LC_TO_BOUNDARY * z[j] / 2;
  }
  return most == 0 && failed ? NAN : LC_TO_BOUNDARY * most;
}
