#include "projection/interior.h"

#include "algebra/memory.h"

enum { SPARE_ROUNDS = 40 };

lc_interior *lc_interior_new(const lc_region *region, lc_projector *projector) {
  lc_interior *interior = lc_allocate(1, sizeof *interior);
  interior->hull = lc_region_clone(region);
  interior->shrunk = lc_region_clone(region);
  interior->centre = lc_doubles(region->n);
  interior->depth = lc_doubles((size_t)region->m + region->n);
  lc_fill(region->m + region->n, 1, interior->depth);
  interior->bound = lc_doubles(region->n);
  interior->work = lc_doubles(region->n);
  interior->projector = projector;
  return interior;
}

static void shrink(lc_interior *interior, const double *size, double depth) {
  const lc_region *hull = &interior->hull;
  lc_region *shrunk = &interior->shrunk;
  lc_region_copy_limits(hull, shrunk);
  for (int i = 0; i < hull->m; i++) {
    if (hull->is_equality[i]) continue;
    shrunk->rhs[i] -= depth * interior->depth[i] *
                      lc_row_terms(hull->rows, i, size) /
                      lc_row_length(hull->rows, i);
  }
  for (int j = 0; j < hull->n; j++) {
    const double inset = interior->depth[hull->m + j] *
                         lc_min(depth * size[j],
                                (hull->upper[j] - hull->lower[j]) / 4);
    shrunk->lower[j] += inset;
    shrunk->upper[j] -= inset;
  }
}

/* The shrunk region is empty, and y proves it. The same combination gives the
 * total slack that its members can have in the region itself. If that is zero
 * they are all equalities; otherwise they must settle for less depth. */
static void learn_from_conflict(lc_interior *interior, const double *y,
                                const double *x) {
  lc_region *hull = &interior->hull;
  const double *bound = interior->bound;
  double terms = 0;
  const double shrunk_gap = lc_region_gap(&interior->shrunk, y, interior->bound,
                                          &terms, interior->work);
  const double gap =
      lc_region_gap(hull, y, interior->bound, &terms, interior->work);
  terms += lc_dot_terms(hull->n, interior->work, x) +
           LC_SCALE_SHRINK * lc_dot(hull->n, interior->work, hull->scale);
  const bool flat = gap <= LC_ROW_FEASIBLE / 4 * DBL_EPSILON * terms;
  const double share = lc_min(gap / (gap - shrunk_gap), 1) / 4;
  const double least =
      LC_NEGLIGIBLE * lc_weighted_norm(hull->m, y, hull->row_span);
  for (int i = 0; i < hull->m; i++) {
    if (y[i] * hull->row_span[i] <= least) continue;
    if (flat) hull->is_equality[i] = true;
    interior->depth[i] *= share;
  }
  for (int j = 0; j < hull->n; j++) {
    if (bound[j] == 0) continue;
    if (flat) hull->lower[j] = hull->upper[j] = x[j];
    interior->depth[hull->m + j] *= share;
  }
}

static void fix_narrow_bounds(lc_region *hull, const double *x) {
  for (int j = 0; j < hull->n; j++) {
    const double width = hull->upper[j] - hull->lower[j];
    if (width <= LC_ROW_FEASIBLE * DBL_EPSILON * fabs(x[j])) {
      hull->lower[j] = hull->upper[j] = x[j];
    }
  }
}

bool lc_interior_find(lc_interior *interior, const double *x,
                      const double *size, double depth) {
  const int n = interior->hull.n, m = interior->hull.m;
  lc_projector *projector = interior->projector;
  fix_narrow_bounds(&interior->hull, x);
  for (int round = 0, breakdowns = 0; round < m + n + SPARE_ROUNDS; round++) {
    shrink(interior, size, depth);
    const lc_outcome outcome =
        lc_project_afresh(projector, &interior->shrunk, x);
    if (outcome == LC_PROJECTED) {
      lc_copy(n, projector->point, interior->centre);
      return true;
    }
    if (outcome == LC_EMPTY) {
      learn_from_conflict(interior, projector->multiplier, x);
    } else {
      if (++breakdowns > 2) break;
      lc_projector_use_sizes(projector, n, size, interior->work);
      depth /= 10;
    }
  }
  lc_copy(n, x, interior->centre);
  return false;
}
