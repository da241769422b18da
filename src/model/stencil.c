#include "model/stencil.h"

/* A variable on its bound keeps this weight in the directions, so that the
 * equalities stay solvable. */
static const double WEIGHT_FLOOR = 1e-5;

const double *lc_stencil_inward(lc_stencil *stencil) {
  const lc_iterate *at = stencil->at;
  if (stencil->has_inward) return stencil->inward;
  lc_interior_find(stencil->interior, at->x, at->extent, LC_SHORT_MOVE);
  lc_subtract(stencil->model->n, stencil->interior->centre, at->x,
              stencil->inward);
  stencil->has_inward = true;
  return stencil->inward;
}

lc_stencil *lc_stencil_new(lc_model *model, const lc_iterate *at) {
  lc_stencil *stencil = lc_allocate(1, sizeof *stencil);
  stencil->model = model;
  stencil->at = at;
  stencil->interior = lc_interior_new(model->region, model->helper);
  LC_VECTORS(model->n, &stencil->inward, &stencil->weight, &stencil->work);
  lc_stencil_inward(stencil);
  const lc_region *hull = &stencil->interior->hull;
  stencil->subspace = lc_region_clone(hull);
  lc_region_tangent_space(hull, NULL, NULL, &stencil->subspace);
  if (memchr(hull->is_equality, true, hull->m) != NULL)
    stencil->orthogonal = lc_model_new_projector(model, model->region);
  return stencil;
}

static void keep_to(lc_stencil *stencil, const lc_region *directions) {
  const lc_region *region = stencil->model->region;
  const lc_iterate *at = stencil->at;
  stencil->kept = directions;
  if (stencil->weighted == NULL) {
    stencil->weighted = lc_model_new_projector(stencil->model, region);
  }
  for (int j = 0; j < region->n; j++) {
    const double room =
        lc_min(at->x[j] - region->lower[j], region->upper[j] - at->x[j]);
    stencil->weight[j] =
        lc_clamp(room, WEIGHT_FLOOR * at->extent[j], at->extent[j]);
  }
  lc_projector_use_sizes(stencil->weighted, region->n, stencil->weight,
                         stencil->work);
}

void lc_stencil_place(lc_stencil *stencil, const lc_iterate *at) {
  stencil->at = at;
  stencil->has_inward = false;
  stencil->kept = NULL;
  if (stencil->orthogonal != NULL) keep_to(stencil, &stencil->subspace);
}

void lc_stencil_keep_to_face(lc_stencil *stencil, const double *reach) {
  const lc_region *hull = &stencil->interior->hull;
  lc_region *face = &stencil->face;
  if (face->rows == NULL) *face = lc_region_clone(hull);
  lc_region_tangent_space(hull, stencil->at->x, reach, face);
  keep_to(stencil, face);
}

bool lc_stencil_project(lc_stencil *stencil, double *z) {
  if (stencil->kept == NULL) {
    lc_region_clip(&stencil->subspace, z);
    return true;
  }
  return lc_project_in_place(stencil->weighted, stencil->kept, z);
}

bool lc_stencil_direction(lc_stencil *stencil, int j, double *z) {
  const int n = stencil->model->n;
  const double *extent = stencil->at->extent;
  const lc_region *kept = stencil->kept;
  if (lc_is_fixed(kept != NULL ? kept : &stencil->subspace, j)) return false;
  if (j >= stencil->model->n - stencil->model->objective->hidden) return false;
  lc_fill(n, 0, z);
  z[j] = kept == NULL ? 1 : extent[j];
  if (kept == NULL) return true;
  if (!lc_stencil_project(stencil, z)) {
    lc_fill(n, NAN, z);
    return true;
  }
  const bool moves = lc_relative_norm(n, z, extent) > LC_NEGLIGIBLE;
  lc_scale(n, 1 / extent[j], z);
  return moves;
}

/* The least t for which x + 2 (p + t inward) meets the constraints that the
 * inward direction leaves. */
static double least_tilt(const lc_stencil *stencil, const double *p) {
  const lc_region *hull = &stencil->interior->hull;
  const double *x = stencil->at->x, *inward = stencil->inward;
  double tilt = 0;
  for (int j = 0; j < hull->n; j++) {
    if (inward[j] == 0) continue;
    const double bound = inward[j] > 0 ? hull->lower[j] : hull->upper[j];
    tilt = lc_max(((bound - x[j]) / 2 - p[j]) / inward[j], tilt);
  }
  for (int i = 0; i < hull->m; i++) {
    const double relief = -lc_row_dot(hull->rows, i, inward);
    if (hull->is_equality[i] || relief <= 0) continue;
    const double excess = lc_min(lc_row_at(hull, i, x, 0).excess, 0);
    tilt = lc_max((excess / 2 + lc_row_dot(hull->rows, i, p)) / relief, tilt);
  }
  return tilt / LC_TO_BOUNDARY;
}

static lc_plan tilted_plan(lc_stencil *stencil, double *p, double h) {
  const int n = stencil->model->n;
  lc_stencil_inward(stencil);
  double *back = stencil->work;
  for (int j = 0; j < n; j++) back[j] = -p[j];
  const double ahead = least_tilt(stencil, p);
  const double behind = least_tilt(stencil, back);
  if (behind < ahead) lc_copy(n, back, p);
  const double tilt = lc_min(behind, ahead);
  lc_axpy(n, tilt, stencil->inward, p);
  const double room =
      lc_region_room(&stencil->interior->hull, stencil->at->x, p);
  const double share = lc_min(LC_TO_BOUNDARY * room / 2, 1);
  lc_scale(n, share, p);
  return (lc_plan){share * (behind < ahead ? -h : h), share * tilt, false};
}

/* Sets p = h z, and returns the plan that fits, without scaling p to it. */
static lc_plan fit(lc_stencil *stencil, double *p, double h) {
  const lc_region *hull = &stencil->interior->hull;
  double *back = stencil->work;
  for (int j = 0; j < hull->n; j++) {
    p[j] *= h;
    back[j] = -p[j];
  }
  const double ahead = LC_TO_BOUNDARY * lc_region_room(hull, stencil->at->x, p);
  const double behind =
      LC_TO_BOUNDARY * lc_region_room(hull, stencil->at->x, back);
  if (lc_min(ahead, behind) >= 1) return (lc_plan){h, 0, true};
  const double share = lc_min(lc_max(ahead, behind) / 2, 1);
  return (lc_plan){behind > ahead ? -share * h : share * h, 0, false};
}

lc_plan lc_stencil_plan_straight(lc_stencil *stencil, double *z, double h) {
  const lc_plan plan = fit(stencil, z, h);
  lc_scale(stencil->model->n, plan.h / h, z);
  return plan;
}

lc_plan lc_stencil_plan(lc_stencil *stencil, double *z, double h) {
  const lc_plan plan = fit(stencil, z, h);
  if (fabs(plan.h) < LC_SHORTEST_SHARE * h) return tilted_plan(stencil, z, h);
  lc_scale(stencil->model->n, plan.h / h, z);
  return plan;
}

lc_plan lc_stencil_plan_inward(const lc_stencil *stencil, double tilt,
                               double *p) {
  const double h = lc_min(LC_SHORTEST_SHARE * tilt, 0.5);
  for (int j = 0; j < stencil->model->n; j++) p[j] = h * stencil->inward[j];
  return (lc_plan){h, 0, false};
}

void lc_stencil_point(const lc_stencil *stencil, lc_plan plan, const double *p,
                      int which, double *x) {
  const double t = which == 0 ? 1 : plan.central ? -1 : 2;
  lc_region_move(stencil->model->region, stencil->at->x, t, p, x);
}

void lc_stencil_reduce(lc_stencil *stencil, double *g) {
  const int n = stencil->model->n;
  const double *scale = stencil->model->region->scale;
  for (int j = 0; j < n; j++) {
    if (lc_is_fixed(&stencil->subspace, j)) g[j] = 0;
  }
  if (stencil->orthogonal == NULL) return;
  const double unit = lc_weighted_norm(n, g, scale);
  if (unit == 0) return;
  double *v = stencil->work;
  for (int j = 0; j < n; j++) v[j] = g[j] * scale[j] / unit * scale[j];
  if (!lc_project_in_place(stencil->orthogonal, &stencil->subspace, v)) return;
  for (int j = 0; j < n; j++) g[j] = v[j] / scale[j] * unit / scale[j];
}
