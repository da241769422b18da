#include "rough/cutting_planes.h"

#include "algebra/dense.h"
#include "projection/active_set.h"

/* The unit of t, in slopes. It is large enough for t^2 to have little
 * effect. */
static const double HEIGHT = 10;

static lc_rows widen_rows(const lc_rows *rows, int capacity) {
  const int entries = rows->start[rows->m], width = rows->n + 1;
  lc_rows wide =
      lc_rows_new(rows->m + capacity, width,
                  lc_entry_count((size_t)entries + (size_t)capacity * width));
  memcpy(wide.start, rows->start, (rows->m + 1) * sizeof(int));
  memcpy(wide.index, rows->index, entries * sizeof(int));
  lc_copy(entries, rows->value, wide.value);
  for (int k = 0; k < capacity * width; k++) {
    wide.index[entries + k] = k % width;
    wide.value[entries + k] = k % width == rows->n ? -1 : 0;
    wide.start[rows->m + k / width + 1] = entries + k + 1;
  }
  return wide;
}

lc_planes *lc_planes_new(lc_model *model) {
  const lc_region *inner = model->region;
  const int n = inner->n, m = inner->m;
  /* At most n + 1 planes are in use at once. The others prevent cycling. */
  const int capacity = (int)lc_overdue(n);
  lc_planes *self = lc_allocate(1, sizeof *self);
  *self = (lc_planes){.inner = inner,
                      .n = n,
                      .capacity = capacity,
                      .rows = widen_rows(inner->rows, capacity),
                      .touch = lc_doubles((size_t)n * capacity),
                      .value = lc_doubles(capacity),
                      .point = lc_doubles(n + 1),
                      .pull = lc_doubles(n + 1)};
  lc_region *region = &self->region;
  *region = (lc_region){.n = n + 1,
                        .m = m + capacity,
                        .rows = &self->rows,
                        .rhs = lc_doubles(m + capacity),
                        .is_equality = lc_flags(m + capacity),
                        .lower = lc_doubles(n + 1),
                        .upper = lc_doubles(n + 1)};
  lc_copy(m, inner->rhs, region->rhs);
  memcpy(region->is_equality, inner->is_equality, m * sizeof(bool));
  lc_copy(n, inner->lower, region->lower);
  lc_copy(n, inner->upper, region->upper);
  region->lower[n] = -INFINITY;
  region->upper[n] = INFINITY;
  lc_fill(n + 1, 1, self->point);
  lc_region_set_scale(region, self->point);
  self->projector = lc_active_set_new(region, model->workspace);
  return self;
}

void lc_planes_reset(lc_planes *self, const double *unit, double slope) {
  const int n = self->n;
  double *scale = lc_doubles(n + 1);
  self->count = self->next = 0;
  self->slope = slope;
  lc_copy(n, self->inner->scale, scale);
  scale[n] = slope;
  lc_region_set_scale(&self->region, scale);
  lc_fill(self->capacity, INFINITY, self->region.rhs + self->inner->m);
  lc_copy(n, unit, self->point);
  self->point[n] = HEIGHT * slope;
  lc_projector_use_sizes(self->projector, n + 1, self->point, self->point);
}

static double *slopes_of(const lc_planes *self, int k) {
  return self->rows.value + self->rows.start[self->inner->m + k];
}

static bool is_in_use(const lc_planes *self, int k) {
  for (int p = 0; p < lc_active_set_factor(self->projector)->count; p++) {
    if (lc_active_set_member(self->projector, p).id == self->inner->m + k)
      return true;
  }
  return false;
}

void lc_planes_add(lc_planes *self, const lc_iterate *tangent) {
  while (is_in_use(self, self->next))
    self->next = (self->next + 1) % self->capacity;
  const int k = self->next;
  lc_copy(self->n, tangent->g, slopes_of(self, k));
  lc_copy(self->n, tangent->x, lc_column(self->touch, self->n, k));
  self->value[k] = tangent->f;
  self->next = (k + 1) % self->capacity;
  self->count += k == self->count;
}

/* A plane that passes above f, as it can unless f is convex, is lowered to as
 * far below. */
double lc_plane_gap(int n, const lc_iterate *tangent, const lc_iterate *at) {
  double gap = at->f - tangent->f;
  for (int j = 0; j < n; j++) gap -= tangent->g[j] * (at->x[j] - tangent->x[j]);
  return fabs(gap);
}

double lc_planes_minimise(lc_planes *self, const lc_iterate *at, double reach,
                          double *z) {
  const int n = self->n;
  for (int k = 0; k < self->count; k++) {
    const lc_iterate plane = {.x = lc_column(self->touch, n, k),
                              .f = self->value[k],
                              .g = slopes_of(self, k)};
    self->region.rhs[self->inner->m + k] =
        lc_dot(n, plane.g, at->x) + lc_plane_gap(n, &plane, at);
  }
  lc_copy(n, at->x, self->point);
  self->point[n] = 0;
  self->pull[n] = reach / self->slope;
  lc_projector *projector = self->projector;
  if (!lc_project(projector, &self->region, self->point, self->pull)) {
    return NAN;
  }
  lc_copy(n, projector->point, z);
  return -projector->point[n];
}
