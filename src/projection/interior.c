#include "projection/interior.h"

lc_interior *lc_interior_new(const lc_region *region, lc_projector *projector) {
  lc_interior *interior = lc_allocate(1, sizeof *interior);
  const int count = region->m + region->n;
  interior->hull = lc_region_clone(region);
  interior->shrunk = lc_region_clone(region);
  LC_VECTORS(region->n, &interior->centre, &interior->work);
  LC_VECTORS(count, &interior->room, &interior->wanted, &interior->weight);
  lc_fill(count, INFINITY, interior->room);
  interior->projector = projector;
  return interior;
}

static void shrink(lc_interior *interior, const double *size, double depth) {
  const lc_region *hull = &interior->hull;
  lc_region *shrunk = &interior->shrunk;
  double *wanted = interior->wanted;
  lc_region_copy_limits(hull, shrunk);
  for (int i = 0; i < hull->m; i++) {
    const double terms = lc_row_terms(hull->rows, i, size);
    wanted[i] =
        hull->is_equality[i] ? 0 : depth * terms / lc_row_length(hull->rows, i);
    shrunk->rhs[i] -= lc_min(wanted[i], interior->room[i]);
  }
  for (int j = 0, k = hull->m; j < hull->n; j++, k++) {
    wanted[k] = lc_min(depth * size[j], (hull->upper[j] - hull->lower[j]) / 4);
    const double inset = lc_min(wanted[k], interior->room[k]);
    shrunk->lower[j] += inset;
    shrunk->upper[j] -= inset;
  }
}

/* The shrunk region is empty, and y proves it. The same combination gives the
 * total slack that its members can have in the region itself. If that is zero
 * they are all equalities; otherwise they must share it. */
static void learn_from_conflict(lc_interior *interior, const double *y,
                                const double *x) {
  lc_region *hull = &interior->hull;
  const int m = hull->m, n = hull->n;
  double *weight = interior->weight, terms = 0;
  const double gap = lc_region_gap(hull, y, weight + m, &terms, interior->work);
  terms += lc_dot_terms(n, interior->work, x) +
           LC_SCALE_SHRINK * lc_dot(n, interior->work, hull->scale);
  lc_copy(m, y, weight);
  const double doubt = lc_max(gap, 0) + LC_ROW_EXACT * DBL_EPSILON * terms;
  const bool thin = gap <= LC_THIN * terms;
  int members = 0, pinned = 0;
  for (int k = 0; k < m + n; k++) {
    weight[k] = fabs(weight[k]);
    const double demand = weight[k] * interior->wanted[k];
    members += demand > 0;
    /* The gap and its rounding could hide a real slack in a lesser member. */
    if (!thin || doubt > LC_SLIGHT_TERM * demand) continue;
    pinned++;
    if (k < m) {
      hull->is_equality[k] = true;
    } else {
      hull->lower[k - m] = hull->upper[k - m] = x[k - m];
    }
  }
  for (int k = 0; k < m + n && pinned == 0; k++) {
    const double share = doubt / (3 * members * weight[k]);
    interior->room[k] = lc_min(share, interior->room[k]);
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

/* Insets add up along a chain of rows, so the way there may be cut short. */
static void set_centre(lc_interior *interior, const double *x,
                       const double *size, double depth) {
  const int n = interior->hull.n;
  double *way = interior->work;
  lc_subtract(n, interior->projector->point, x, way);
  const double share = LC_DETOUR * depth / lc_relative_norm(n, way, size);
  lc_region_move(&interior->hull, x, lc_min(share, 1), way, interior->centre);
}

bool lc_interior_find(lc_interior *interior, const double *x,
                      const double *size, double depth) {
  const int n = interior->hull.n, m = interior->hull.m;
  lc_projector *projector = interior->projector;
  fix_narrow_bounds(&interior->hull, x);
  for (int round = 0, breakdowns = 0; round < m + n + LC_MOST_TRIALS; round++) {
    shrink(interior, size, depth);
    const lc_outcome outcome =
        lc_project_afresh(projector, &interior->shrunk, x);
    if (outcome == LC_PROJECTED) {
      set_centre(interior, x, size, depth);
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
