#include "curvature/frame.h"

#include "projection/active_set.h"

/* A probe is kept if its curvature is within this factor of the one wanted. */
static const double LATITUDE = 30;

lc_frame *lc_frame_new(lc_model *model) {
  lc_frame *frame = lc_allocate(1, sizeof *frame);
  const size_t n = model->n;
  frame->model = model;
  frame->by_values = !lc_suits_probes(model->gradient);
  frame->metric = lc_active_set_new(model->region, model->workspace);
  frame->face = lc_region_clone(model->region);
  frame->probes = lc_allocate(n, sizeof *frame->probes);

  LC_VECTORS(n, &frame->q, &frame->work, &frame->x);
  return frame;
}

static void invert(lc_frame *frame, const lc_iterate *at) {
  const size_t n = frame->model->n;
  if (frame->dual == NULL) frame->dual = lc_doubles(n * n);
  lc_dual_basis((int)n, frame->count, frame->step, at->extent, frame->dual);
}

/* Projection mixes curved directions into a flat one. A long probe is better
 * cut short, if gr shows that there is nothing to gain along it. */
static bool may_be_cut(const lc_frame *frame, const lc_iterate *at,
                       double share) {
  const int n = frame->model->n;
  return frame->purpose == LC_FOR_FACE &&
         share * lc_relative_norm(n, frame->q, at->extent) >= LC_SHORT_MOVE &&
         fabs(lc_dot(n, at->g, frame->q)) <=
             LC_CONSTANT * lc_dot_terms(n, at->g, frame->q);
}

/* Sets q = +-h t for column k, or down to a quarter of that, and downhill if
 * there is room. Returns its length over t, or 0 if it does not fit. */
static double place_straight(lc_frame *frame, const lc_iterate *at,
                             const lc_region *region, int k, double h) {
  const int n = region->n;
  const double *t = lc_column(frame->step, n, k);
  double *q = frame->q, *back = frame->work;
  if (lc_dot(n, at->g, t) > 0) h = -h;
  for (int j = 0; j < n; j++) back[j] = -(q[j] = h * t[j]);
  const double ahead = LC_TO_BOUNDARY * lc_region_room(region, at->x, q) / 2;
  const double behind =
      LC_TO_BOUNDARY * lc_region_room(region, at->x, back) / 2;
  const double share = lc_min(lc_max(ahead, behind), 1);
  if (share < LC_SHORTEST_SHARE && !may_be_cut(frame, at, share)) return 0;
  lc_scale(n, ahead >= share ? share : -share, q);
  frame->probes[k].central = 2 * lc_min(ahead, behind) >= share;
  lc_region_move(region, at->x, 2, q, back);
  return lc_region_rows_hold(region, back, LC_ROW_EXACT) ? share * fabs(h) : 0;
}

/* The same for a column that the constraints block. */
static double place_projected(lc_frame *frame, const lc_iterate *at,
                              const lc_region *region, int k, double h,
                              int *side) {
  if (frame->cover == NULL)
    frame->cover = lc_cover_new(frame->model->region, frame->metric);
  if (!frame->is_projected) {
    lc_cover_open(frame->cover, frame->count, at->extent);
    for (int i = frame->inner; i < k; i++) {
      lc_cover_close(frame->cover, i, frame->count,
                     lc_column(frame->step, region->n, i));
    }
    frame->is_projected = true;
  }
  frame->probes[k].central = false;
  return lc_project_probe(frame->cover, region, at->x, k, h, side, frame->q);
}

/* Measures probe k with the step q. False if f or gr is not finite there. */
static bool fire(lc_frame *frame, const lc_iterate *at, int k, double *q) {
  lc_model *model = frame->model;
  lc_probe *probe = &frame->probes[k];
  const int n = model->n;
  if (!frame->by_values) {
    double *y = lc_column(frame->response, n, k);
    lc_region_move(model->region, at->x, 1, q, frame->x);
    if (!lc_objective_admits(model->objective, frame->x)) return false;
    lc_objective_gradient(model->objective, frame->x, y);
    lc_subtract(n, y, at->g, y);
    probe->slope = lc_dot(n, at->g, q);
    probe->curvature = lc_dot(n, y, q);
    return isfinite(probe->curvature);
  }
  const double first = lc_value_along(model, at->x, 1, q, frame->x);
  const double back =
      probe->central ? lc_value_along(model, at->x, -1, q, frame->x) : NAN;
  /* Where f is undefined on one side, the other must do. */
  probe->central = !isnan(back);
  probe->value = first;
  if (probe->central) {
    probe->slope = (first - back) / 2;
    probe->curvature = (first - at->f) + (back - at->f);
  } else if (!isnan(first)) {
    const double second = lc_value_along(model, at->x, 2, q, frame->x);
    probe->curvature = (second - first) - (first - at->f);
    probe->slope = (first - at->f) - probe->curvature / 2;
  }
  return !isnan(first) && isfinite(probe->curvature);
}

/* The factor by which a measured probe should be longer, or 1 if it will do. */
static double judge_length(lc_frame *frame, const lc_iterate *at,
                           lc_probe *probe, bool slope_will_do) {
  const lc_resolution resolution = frame->resolution;
  const double curvature = fabs(probe->curvature);
  probe->noise =
      lc_probe_noise(frame->model, at, resolution, frame->q, curvature);
  probe->flat = curvature < LC_RESOLVED * probe->noise;
  const double wanted =
      lc_max(resolution.curvature, resolution.signal * probe->noise);
  const bool is_short =
      probe->flat || curvature < resolution.curvature / LATITUDE;
  const bool steep =
      slope_will_do && fabs(probe->slope) > LC_SIGNAL_MOST * wanted;
  if (is_short ? steep : curvature <= LATITUDE * wanted) return 1;
  if (!is_short)
    return lc_max(sqrt(wanted / curvature), 1 / (LC_STRETCH * LC_STRETCH));
  const double most = lc_longest_probe(frame->model, at, resolution, frame->q);
  return most < 2 ? 1
                  : lc_min(sqrt(wanted / curvature), lc_min(most, LC_STRETCH));
}

/* Finds the length of probe k, in `region`, and leaves the step in frame->q.
 * Returns that length: 0 if there is no room, and NaN if f is undefined. */
static double stretch(lc_frame *frame, const lc_iterate *at,
                      const lc_region *region, int k, bool slope_will_do) {
  const int n = region->n;
  const double *t = lc_column(frame->step, n, k);
  const double shortest = lc_shortest_probe(n, at->x, t);
  /* The first try trusts the metric, unless that is absurd beside the
   * extents. */
  const double unit = 1 / lc_relative_norm(n, t, at->extent);
  double h = lc_clamp(sqrt(frame->resolution.curvature),
                      DBL_EPSILON * DBL_EPSILON * unit, unit);
  /* The length lies between one that was too short and one too long. */
  double low = 0, high = INFINITY, reach = 0, length_of_low = 0;
  bool broke_down = false;
  h = lc_max(
      lc_min(h, lc_longest_probe(frame->model, at, frame->resolution, t)),
      shortest);
  for (int tries = 0, side = 0; tries < LC_LONG_PATIENCE; tries++) {
    reach = place_straight(frame, at, region, k, h);
    if (reach == 0) reach = place_projected(frame, at, region, k, h, &side);
    broke_down = broke_down || isnan(reach);
    /* Room that is gone on a second try was only rounding. */
    if (reach == 0 && (low == 0 || h == low)) break;
    if (!(reach > 0 && fire(frame, at, k, frame->q))) reach = NAN;
    const double change =
        isnan(reach)
            ? 1 / sqrt(LC_STRETCH)
            : judge_length(frame, at, &frame->probes[k], slope_will_do);
    const double length = lc_relative_norm(n, frame->q, at->extent);
    const bool cramped = length < 2 * length_of_low && h > 4 * low;
    if (change == 1 || (change > 1 && (cramped || high < 2 * h))) break;
    if (change > 1) {
      low = h;
      length_of_low = length;
    } else {
      high = h;
    }
    if (high <= lc_max(shortest, low)) break;
    h = lc_max(h * change, shortest);
    if (h <= low || h >= high) h = sqrt(low * high);
    if (high < 2 * low) h = low;
  }
  /* A kink ends a straight flat probe too, and gr shows the slope it leaves. */
  const bool met_kink =
      isfinite(high) && !frame->is_projected && !frame->by_values;
  frame->is_cut |=
      (broke_down || met_kink) && k < frame->inner && frame->probes[k].flat;
  return reach;
}

/* Removes the leading error of a differenced slope, which is proportional to
 * the square of the length. It matters where f is far from quadratic, as along
 * a curved valley. */
static void refine_slope(lc_frame *frame, const lc_iterate *at, int k) {
  lc_probe *probe = &frame->probes[k], whole = *probe;
  double *half = frame->work;
  for (int j = 0; j < frame->model->n; j++) half[j] = frame->q[j] / 2;
  if (fire(frame, at, k, half) && probe->central == whole.central) {
    whole.slope = (8 * probe->slope - whole.slope) / 3;
  }
  *probe = whole;
}

void lc_frame_hold(lc_frame *frame, const lc_iterate *at) {
  frame->count = frame->inner = 0;
  frame->is_projected = frame->is_cut = false;
  lc_region_copy_limits(frame->model->region, &frame->face);
  for (int k = 0; k < lc_active_set_factor(frame->metric)->count; k++)
    lc_region_hold(&frame->face, lc_active_set_member(frame->metric, k).id,
                   at->x);
}

/* Sets `face`, and the columns that the probes start from: the free part of the
 * factor, and the edge that leaves each inequality. Equalities come first in a
 * working set. */
static void gather(lc_frame *frame, const lc_iterate *at, lc_purpose purpose) {
  const lc_region *region = frame->model->region;
  const lc_factor *factor = lc_active_set_factor(frame->metric);
  const int n = region->n, held = factor->count;
  if (frame->step == NULL)
    LC_VECTORS((size_t)n * n, &frame->step, &frame->response);
  lc_frame_hold(frame, at);
  frame->count = frame->inner = n - held;
  lc_copy(n * frame->inner, lc_column(factor->J, n, held), frame->step);
  for (int k = 0; k < held && purpose != LC_FOR_FACE; k++) {
    const int id = lc_active_set_member(frame->metric, k).id;
    if (frame->count == frame->inner && lc_is_equality(region, id)) continue;
    double *t = lc_column(frame->step, n, frame->count++);
    lc_factor_edge(factor, k, t);
    for (int j = 0; j < n; j++) {
      if (lc_is_fixed(&frame->face, j) && id != region->m + j) t[j] = 0;
    }
  }
}

/* Sets the column that probe k starts from. */
static void aim(lc_frame *frame, int k) {
  const int n = frame->model->n;
  const lc_region *region =
      k < frame->inner ? &frame->face : frame->model->region;
  double *t = lc_column(frame->step, n, k);
  if (frame->is_projected &&
      (k < frame->inner || lc_cover_open_part(frame->cover, k, frame->count,
                                              t) < LC_SHORTEST_SHARE)) {
    lc_copy(n, lc_column(frame->cover->open, n, k), t);
  }
  /* Rounding would move variables off the bounds that hold them. */
  for (int j = 0; j < n; j++) {
    if (lc_is_fixed(region, j)) t[j] = 0;
  }
}

/* A direction that is closed on the face may open when the face is left. */
static void make_outer(lc_frame *frame, int k) {
  const int n = frame->model->n, last = --frame->inner;
  lc_cover_swap(frame->cover, k, last);
  const double *t = lc_column(frame->cover->open, n, last);
  if (frame->closed == NULL) frame->closed = lc_doubles((size_t)n * n);
  lc_copy(n, t, lc_column(frame->closed, n, last));
  lc_copy(n, t, lc_column(frame->step, n, last));
}

/* Records probe k, or if it found no room the direction that is closed. */
static void keep(lc_frame *frame, const lc_iterate *at, int k, bool has_room) {
  const int n = frame->model->n;
  lc_probe *probe = &frame->probes[k];
  double *step = lc_column(frame->step, n, k);
  if (!has_room) *probe = (lc_probe){0};
  probe->has_room = has_room;
  if (has_room && frame->refined && !probe->flat) refine_slope(frame, at, k);
  lc_copy(n, has_room ? frame->q : lc_column(frame->cover->open, n, k), step);
  if (frame->is_projected) {
    lc_cover_close(frame->cover, k,
                   k < frame->inner ? frame->inner : frame->count, step);
  }
}

bool lc_frame_lay(lc_frame *frame, const lc_iterate *at, lc_purpose purpose) {
  frame->purpose = purpose;
  gather(frame, at, purpose);
  for (int k = 0; k < (purpose == LC_FOR_FACE ? frame->inner : frame->count);) {
    const bool inner = k < frame->inner;
    if (!lc_objective_may_go_on(frame->model->objective)) return false;
    aim(frame, k);
    const double reach =
        stretch(frame, at, inner ? &frame->face : frame->model->region, k,
                !inner && purpose == LC_FOR_GRADIENT);
    if (isnan(reach)) return false;
    if (reach == 0 && inner) {
      make_outer(frame, k);
    } else {
      keep(frame, at, k++, reach > 0);
    }
  }
  if (purpose == LC_FOR_FACE) frame->count = frame->inner;
  if (purpose != LC_FOR_FACE) invert(frame, at);
  return true;
}

double lc_frame_length(const lc_frame *frame, const double *t) {
  return frame->is_projected
             ? lc_cover_open_part(frame->cover, 0, frame->inner, t)
             : INFINITY;
}

bool lc_frame_shorten(lc_frame *frame, const lc_iterate *at, double share) {
  const int n = frame->model->n;
  for (int k = 0; k < frame->count; k++) {
    double *q = lc_column(frame->step, n, k);
    lc_scale(n, share, q);
    lc_scale(n, 1 / share, lc_column(frame->dual, n, k));
    if (frame->probes[k].has_room && !fire(frame, at, k, q)) return false;
  }
  return true;
}

/* Half the mean of the probes is feasible, and shorter than any of them. */
bool lc_frame_is_quadratic(lc_frame *frame, const lc_iterate *at) {
  lc_model *model = frame->model;
  const int n = model->n;
  const double share = 0.5 / frame->inner;
  double *g = frame->work;
  lc_fill(n, 0, frame->q);
  for (int k = 0; k < frame->inner; k++)
    lc_axpy(n, share, lc_column(frame->step, n, k), frame->q);
  lc_region_move(model->region, at->x, 1, frame->q, frame->x);
  if (!lc_objective_admits(model->objective, frame->x)) return false;
  lc_objective_gradient(model->objective, frame->x, g);
  for (int j = 0; j < n; j++) {
    double miss = g[j] - at->g[j], terms = 0;
    for (int k = 0; k < frame->inner; k++) {
      const double y = share * lc_column(frame->response, n, k)[j];
      miss -= y;
      terms += fabs(y);
    }
    const double rounding =
        LC_ABOVE_NOISE *
        (LC_VALUE_ROUNDING * fabs(g[j]) +
         frame->resolution.grain * sqrt(model->hessian_diagonal[j]));
    if (!(fabs(miss) <= LC_COUPLING_ERROR * terms + rounding)) return false;
  }
  return true;
}

static void set_gradient(lc_frame *frame, lc_iterate *at) {
  const int n = frame->model->n;
  lc_fill(n, 0, at->g);
  for (int k = 0; k < frame->count; k++) {
    lc_axpy(n, frame->probes[k].slope, lc_column(frame->dual, n, k), at->g);
  }
}

/* A projection with the nearby gradient finds the constraints to hold. */
static bool follow(void *data, lc_iterate *at) {
  lc_frame *frame = data;
  lc_projector *metric = frame->metric;
  const lc_resolution measured = frame->resolution;
  frame->resolution = lc_resolution_at(frame->model, at, 0);
  const bool laid = lc_all_finite(frame->model->n, at->g) &&
                    lc_project(metric, frame->model->region, at->x, at->g) &&
                    lc_frame_lay(frame, at, LC_FOR_GRADIENT);
  frame->resolution = measured;
  if (laid) set_gradient(frame, at);
  return laid;
}

void lc_frame_adopt(lc_frame *frame, lc_iterate *at) {
  set_gradient(frame, at);
  frame->model->probes = frame;
  frame->model->follow_probes = follow;
}

double lc_frame_doubt(const lc_frame *frame, const double *e) {
  const int n = frame->model->n;
  double doubt = 0;
  for (int k = 0; k < frame->count; k++) {
    const lc_probe *probe = &frame->probes[k];
    doubt += fabs(lc_dot(n, lc_column(frame->dual, n, k), e)) *
             (probe->noise + LC_COUPLING_ERROR * fabs(probe->curvature));
  }
  return doubt;
}

/* q_i'H q_k. */
static double coupling(lc_frame *frame, const lc_iterate *at, int i, int k) {
  const int n = frame->model->n;
  const double *qi = lc_column(frame->step, n, i);
  const double *qk = lc_column(frame->step, n, k);
  if (!frame->by_values) {
    return (lc_dot(n, qi, lc_column(frame->response, n, k)) +
            lc_dot(n, qk, lc_column(frame->response, n, i))) /
           2;
  }
  for (int j = 0; j < n; j++) frame->q[j] = qi[j] + qk[j];
  return (lc_value_along(frame->model, at->x, 1, frame->q, frame->x) -
          frame->probes[i].value) -
         (frame->probes[k].value - at->f);
}

bool lc_frame_couple(lc_frame *frame, const lc_iterate *at, bool whole,
                     double *M) {
  const int n = frame->model->n, count = frame->count;
  const lc_probe *probes = frame->probes;
  for (int k = 0; k < count; k++) {
    if (!lc_objective_may_go_on(frame->model->objective)) return false;
    lc_column(M, count, k)[k] = probes[k].curvature;
    for (int i = 0; i < k; i++) {
      const bool wanted = probes[i].has_room && probes[k].has_room &&
                          (whole || i < frame->inner);
      const double entry = wanted ? coupling(frame, at, i, k) : 0;
      if (!isfinite(entry)) return false;
      lc_column(M, count, k)[i] = lc_column(M, count, i)[k] = entry;
    }
  }
  if (frame->by_values) {
    lc_multiply(n, count, count, frame->dual, M, frame->response);
  }
  return true;
}
