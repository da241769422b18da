#include "function/frame.h"

#include <R_ext/Utils.h>

#include "algebra/dense.h"
#include "algebra/memory.h"
#include "projection/active_set.h"

enum { MOST_TRIES = 24 };

/* A probe is kept if its bend is within this factor of the level. */
static const double LATITUDE = 30;
/* One try changes the length by at most this factor. */
static const double STRIDE = 100;

/* A direction is closed if a projection keeps only this share of it. */
static const double CLOSED = 1e-10;

lc_frame *lc_frame_new(lc_model *model) {
  lc_frame *frame = lc_allocate(1, sizeof *frame);
  const size_t n = model->n;
  frame->model = model;
  frame->metric = lc_projector_new(LC_ACTIVE_SET, model->region, NULL);
  frame->face = lc_region_clone(model->region);
  frame->probes = lc_allocate(n, sizeof *frame->probes);
  frame->end = lc_iterate_new(model->n);
  frame->step = lc_doubles(n * (2 * n + 2));
  frame->response = frame->step + n * n;
  frame->q = frame->response + n * n;
  frame->work = frame->q + n;
  return frame;
}

static void invert(lc_frame *frame, const lc_iterate *at) {
  const size_t n = frame->model->n;
  if (frame->dual == NULL) frame->dual = lc_doubles(n * n);
  lc_dual_basis((int)n, frame->count, frame->step, at->extent, frame->dual);
}

/* The end of the block, inner or outer, that column k is in. */
static int block_end(const lc_frame *frame, int k) {
  return k < frame->inner ? frame->inner : frame->count;
}

/* Sets w to the coordinates of q in the open directions from k on. */
static double open_part(const lc_frame *frame, int k, const double *q,
                        double *w) {
  const int n = frame->model->n, end = block_end(frame, k);
  for (int i = k; i < end; i++) {
    w[i] = lc_dot(n, lc_column(frame->open_dual, n, i), q);
  }
  return lc_norm(end - k, w + k);
}

/* Reflects the open directions so that those after k are conjugate, in the
 * metric, to probe k. */
static void close_direction(lc_frame *frame, int k) {
  const int n = frame->model->n, end = block_end(frame, k);
  double *w = frame->work, *sum = frame->end.x;
  const double norm = open_part(frame, k, lc_column(frame->step, n, k), w);
  const double length = copysign(norm, w[k]);
  double *both[] = {frame->open, frame->open_dual};
  w[k] += length;
  for (int which = 0; which < 2 && norm > 0; which++) {
    lc_multiply(n, end - k, 1, lc_column(both[which], n, k), w + k, sum);
    for (int i = k; i < end; i++) {
      lc_axpy(n, -w[i] / (length * w[k]), sum, lc_column(both[which], n, i));
    }
  }
}

/* Bent probes do not keep to their columns, so from the first of them on, the
 * directions that no probe covers are tracked. */
static void track_open_directions(lc_frame *frame, const lc_iterate *at, int k) {
  const lc_factor *factor = lc_active_set_factor(frame->metric);
  const int n = factor->n, free = n - factor->count;
  if (frame->bender == NULL) {
    frame->bender = lc_projector_new(LC_ACTIVE_SET, frame->model->region, NULL);
    frame->moves = lc_region_clone(frame->model->region);
    frame->open = lc_doubles((size_t)n * n);
    frame->open_dual = lc_doubles((size_t)n * n);
  }
  lc_copy(n * free, lc_column(factor->J, n, factor->count), frame->open);
  lc_copy(n * (frame->count - free), lc_column(factor->J, n, n - frame->count),
          lc_column(frame->open, n, free));
  lc_dual_basis(n, frame->count, frame->open, at->extent, frame->open_dual);
  for (int i = free; i < k; i++) close_direction(frame, i);
  lc_active_set_copy(frame->metric, frame->bender);
  frame->tracking = true;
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
  const double ahead = LC_ROOM_USED * lc_region_room(region, at->x, q) / 2;
  const double behind = LC_ROOM_USED * lc_region_room(region, at->x, back) / 2;
  const double share = lc_min(lc_max(ahead, behind), 1);
  if (share < LC_SHORTEST_SHARE) return 0;
  lc_scale(n, ahead >= share ? share : -share, q);
  frame->probes[k].central = 2 * lc_min(ahead, behind) >= share;
  lc_region_move(region, at->x, 2, q, back);
  return lc_region_rows_hold(region, back, LC_ROW_EXACT) ? share * fabs(h) : 0;
}

/* Sets `moves` to the steps from x that stay in the region. A slack that is only
 * rounding counts as none, so that a closed direction is exactly closed. */
static void find_moves(lc_region *moves, const lc_region *region, const double *x) {
  const double floor_share = lc_region_floor(region, x);
  lc_region_copy_limits(region, moves);
  for (int i = 0; i < region->m; i++) {
    const lc_row_state row = lc_row_at(region, i, x, floor_share);
    const bool binds = region->is_equality[i] || -row.excess <= LC_NO_ROOM_ROUNDINGS * row.rounding;
    moves->rhs[i] = binds ? 0 : -row.excess;
  }
  lc_subtract(region->n, region->lower, x, moves->lower);
  lc_subtract(region->n, region->upper, x, moves->upper);
}

/* The same for a column that the constraints block. The step of about that
 * length which has the most of open direction k is a projection of its dual.
 * Returns 0 if the direction is closed, and NaN on a numerical failure. */
static double place_bent(lc_frame *frame, const lc_iterate *at,
                         const lc_region *region, int k, double h, int *side) {
  const int n = region->n;
  if (!frame->tracking) track_open_directions(frame, at, k);
  lc_projector *bender = frame->bender;
  const double *v = lc_column(frame->open_dual, n, k), *z = bender->point;
  double *pull = frame->work, *origin = frame->end.x, most = 0;
  bool failed = false;
  find_moves(&frame->moves, region, at->x);
  lc_fill(n, 0, origin);
  const int known = *side;
  for (int sign = -1; sign <= 1 && most < h / 2; sign += 2) {
    if (sign == -known) continue;
    for (int j = 0; j < n; j++) pull[j] = 2 * sign * h * v[j];
    if (bender->project(bender, &frame->moves, origin, pull) != LC_PROJECTED) {
      lc_active_set_copy(frame->metric, bender);
      failed = true;
      continue;
    }
    const double reach = fabs(lc_dot(n, v, z)) / 2;
    if (reach <= lc_max(most, CLOSED * h)) continue;
    most = reach;
    *side = sign;
    for (int j = 0; j < n; j++) frame->q[j] = LC_ROOM_USED * z[j] / 2;
  }
  frame->probes[k].central = false;
  return most == 0 && failed ? NAN : LC_ROOM_USED * most;
}

static double value_at(lc_frame *frame, const lc_iterate *at, double t,
                       const double *q) {
  lc_region_move(frame->model->region, at->x, t, q, frame->end.x);
  return lc_objective_value(frame->model->objective, frame->end.x);
}

/* Measures probe k with the step q. False if f or gr is not finite there. */
static bool fire(lc_frame *frame, const lc_iterate *at, int k, double *q) {
  lc_model *model = frame->model;
  lc_probe *probe = &frame->probes[k];
  const int n = model->n;
  if (model->differences == NULL) {
    double *y = lc_column(frame->response, n, k);
    lc_region_move(model->region, at->x, 1, q, frame->end.x);
    if (!lc_objective_admits(model->objective, frame->end.x)) return false;
    lc_objective_gradient(model->objective, frame->end.x, y);
    lc_subtract(n, y, at->g, y);
    probe->slope = lc_dot(n, at->g, q);
    probe->bend = lc_dot(n, y, q);
    return isfinite(probe->bend);
  }
  double near = value_at(frame, at, 1, q);
  double back = probe->central ? value_at(frame, at, -1, q) : NAN;
  /* Where f is undefined on one side, the other must do. */
  probe->central = !isnan(back);
  probe->value = near;
  if (probe->central) {
    probe->slope = (near - back) / 2;
    probe->bend = (near - at->f) + (back - at->f);
  } else if (!isnan(near)) {
    const double far = value_at(frame, at, 2, q);
    probe->bend = (far - near) - (near - at->f);
    probe->slope = (near - at->f) - probe->bend / 2;
  }
  return !isnan(near) && isfinite(probe->bend);
}

/* Finds the length of probe k, in `region`, and leaves the step in frame->q.
 * Returns that length: 0 if there is no room, and NaN if f is undefined. */
static double stretch(lc_frame *frame, const lc_iterate *at,
                      const lc_region *region, int k, bool slope_will_do) {
  const int n = region->n;
  const lc_level level = frame->level;
  const double *t = lc_column(frame->step, n, k);
  lc_probe *probe = &frame->probes[k];
  const double shortest = LC_PROBE_LEAST / lc_fine_norm(frame->model, at, t);
  const double longest =
      lc_max(lc_longest_probe(frame->model, at, level, t), shortest);
  /* The length lies between one that was too short and one too long. */
  double low = 0, high = INFINITY, kept = 0, reach = 0;
  double h = lc_min(sqrt(level.bend), 1 / lc_relative_norm(n, t, at->extent));
 h = lc_clamp(h, shortest, longest);
  int side = 0;
  for (int try = 1; try <= MOST_TRIES; try++) {
    reach = place_straight(frame, at, region, k, h);
    if (reach == 0) reach = place_bent(frame, at, region, k, h, &side);
    if (reach == 0 && low == 0) break;
    double change = 1 / sqrt(STRIDE);
    if (!(reach > 0) || !fire(frame, at, k, frame->q)) {
      reach = NAN;
    } else {
      const double bend = fabs(probe->bend);
      probe->noise = lc_probe_noise(frame->model, at, level, frame->q, bend);
      probe->flat = bend < LC_RESOLVED * probe->noise;
      const double wanted = lc_max(level.bend, level.signal * probe->noise);
      const bool is_short = probe->flat || bend < level.bend / LATITUDE;
      const bool cramped = reach < 2 * kept && h > 4 * low;
      const bool steep = slope_will_do && fabs(probe->slope) > STRIDE * STRIDE * wanted;
      if (is_short ? cramped || steep : bend <= LATITUDE * wanted) break;
      change = lc_clamp(sqrt(wanted / bend), 1 / (STRIDE * STRIDE), STRIDE);
      if (is_short) kept = reach;
    }
    if (change > 1) {
      low = h;
    } else {
      high = h;
    }
    if (low >= longest || high <= shortest) break;
    if (high < 2 * low && change > 1) break;
    h = lc_clamp(h * change, shortest, longest);
    if (high < 2 * low) h = low; else if (h <= low || h >= high) h = sqrt(low * high);
  }
  return reach;
}

/* Removes the leading error of a differenced slope, which is proportional to the
 * square of the length. It matters where f is far from quadratic, as along a
 * curved valley. */
static void refine_slope(lc_frame *frame, const lc_iterate *at, int k) {
  lc_probe *probe = &frame->probes[k], whole = *probe;
  double *half = frame->work;
  for (int j = 0; j < frame->model->n; j++) half[j] = frame->q[j] / 2;
  if (fire(frame, at, k, half) && probe->central == whole.central) {
    whole.slope = (8 * probe->slope - whole.slope) / 3;
  }
  *probe = whole;
}

/* Sets `face`, and the columns that the probes start from: the free part of the
 * factor, and the edge that leaves each inequality. Equalities come first in a
 * working set. */
static void gather(lc_frame *frame, const lc_iterate *at, lc_purpose purpose) {
  const lc_region *region = frame->model->region;
  const lc_factor *factor = lc_active_set_factor(frame->metric);
  const int n = region->n, held = factor->count;
  frame->count = frame->inner = n - held;
  frame->tracking = false;
  lc_copy(n * frame->inner, lc_column(factor->J, n, held), frame->step);
  lc_region_copy_limits(region, &frame->face);
  for (int k = 0; k < held; k++) {
    lc_region_hold(&frame->face, lc_active_set_member(frame->metric, k).id, at->x);
  }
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
  const lc_region *region = k < frame->inner ? &frame->face : frame->model->region;
  double *t = lc_column(frame->step, n, k);
  if (frame->tracking &&
      (k < frame->inner || open_part(frame, k, t, frame->work) < LC_SHORTEST_SHARE)) {
    lc_copy(n, lc_column(frame->open, n, k), t);
  }
  /* Rounding would move variables off the bounds that hold them. */
  for (int j = 0; j < n; j++) {
    if (lc_is_fixed(region, j)) t[j] = 0;
  }
}

/* A direction that is closed on the face may open when the face is left. */
static void make_outer(lc_frame *frame, int k) {
  const int n = frame->model->n, last = --frame->inner;
  double *both[] = {frame->open, frame->open_dual};
  for (int which = 0; which < 2; which++) {
    lc_copy(n, lc_column(both[which], n, k), frame->q);
    memmove(lc_column(both[which], n, k), lc_column(both[which], n, last), n * sizeof(double));
    lc_copy(n, frame->q, lc_column(both[which], n, last));
  }
  lc_copy(n, lc_column(frame->open, n, last), lc_column(frame->step, n, last));
  if (frame->closed == NULL) frame->closed = lc_doubles((size_t)n * n);
  lc_copy(n, lc_column(frame->open, n, last), lc_column(frame->closed, n, last));
}

bool lc_frame_lay(lc_frame *frame, const lc_iterate *at, lc_purpose purpose) {
  const int n = frame->model->n;
  gather(frame, at, purpose);
  for (int k = 0; k < (purpose == LC_FOR_FACE ? frame->inner : frame->count);) {
    const bool inner = k < frame->inner;
    R_CheckUserInterrupt();
    aim(frame, k);
    const double reach =
        stretch(frame, at, inner ? &frame->face : frame->model->region, k,
                !inner && purpose == LC_FOR_GRADIENT);
    if (isnan(reach)) return false;
    if (reach == 0 && inner) {
      make_outer(frame, k);
      continue;
    }
    if (reach > 0 && frame->refined && !frame->probes[k].flat) refine_slope(frame, at, k);
    if (reach == 0) frame->probes[k] = (lc_probe){0};
    frame->probes[k].has_room = reach > 0;
    lc_copy(n, reach > 0 ? frame->q : lc_column(frame->open, n, k), lc_column(frame->step, n, k));
    if (frame->tracking) close_direction(frame, k);
    k++;
  }
  if (purpose == LC_FOR_FACE) frame->count = frame->inner;
  if (frame->model->differences != NULL) invert(frame, at);
  return true;
}

double lc_frame_length(const lc_frame *frame, const double *t) {
  return frame->tracking ? open_part(frame, 0, t, frame->work) : INFINITY;
}

bool lc_frame_shorten(lc_frame *frame, const lc_iterate *at, double share) {
  const int n = frame->model->n;
  for (int k = 0; k < frame->count; k++) {
    double *q = lc_column(frame->step, n, k);
    lc_scale(n, share, q);
    if (frame->probes[k].has_room && !fire(frame, at, k, q)) return false;
  }
  invert(frame, at);
  return true;
}

void lc_frame_gradient(lc_frame *frame, lc_iterate *at) {
  const int n = frame->model->n;
  lc_fill(n, 0, at->g);
  for (int k = 0; k < frame->count; k++) {
    lc_axpy(n, frame->probes[k].slope, lc_column(frame->dual, n, k), at->g);
  }
}

double lc_frame_doubt(const lc_frame *frame, const double *e) {
  const int n = frame->model->n;
  double doubt = 0;
  for (int k = 0; k < frame->count; k++) {
    const lc_probe *probe = &frame->probes[k];
    doubt += fabs(lc_dot(n, lc_column(frame->dual, n, k), e)) *
             (probe->noise + LC_COUPLING_ERROR * fabs(probe->bend));
  }
  return doubt;
}

/* q_i'H q_k. */
static double coupling(lc_frame *frame, const lc_iterate *at, int i, int k) {
  const int n = frame->model->n;
  const double *qi = lc_column(frame->step, n, i);
  const double *qk = lc_column(frame->step, n, k);
  if (frame->model->differences == NULL) {
    return (lc_dot(n, qi, lc_column(frame->response, n, k)) +
            lc_dot(n, qk, lc_column(frame->response, n, i))) /
           2;
  }
  for (int j = 0; j < n; j++) frame->q[j] = qi[j] + qk[j];
  return (value_at(frame, at, 1, frame->q) - frame->probes[i].value) -
         (frame->probes[k].value - at->f);
}

bool lc_frame_couple(lc_frame *frame, const lc_iterate *at, bool whole,
                     double *M) {
  const int n = frame->model->n, count = frame->count;
  const lc_probe *probes = frame->probes;
  for (int k = 0; k < count; k++) {
    R_CheckUserInterrupt();
    lc_column(M, count, k)[k] = probes[k].bend;
    for (int i = 0; i < k; i++) {
      const bool wanted =
          probes[i].has_room && probes[k].has_room && (whole || i < frame->inner);
      const double entry = wanted ? coupling(frame, at, i, k) : 0;
      if (!isfinite(entry)) return false;
      lc_column(M, count, k)[i] = lc_column(M, count, i)[k] = entry;
    }
  }
  if (frame->model->differences != NULL) {
    lc_multiply(n, count, count, frame->dual, M, frame->response);
  }
  return true;
}
