#include "projection/active_set.h"

/* Constraints are numbered: m rows, then n bounds, then the conjugacy rows. The
 * normal is `sign` times the row, so a lower bound has sign -1. */
typedef struct {
  int id, sign;
} constraint;

typedef enum { IDLE, WORKING, WAIVED } constraint_status;

typedef struct {
  lc_projector base;
  int n, m;
  lc_factor factor;
  /* A diagonal metric, and its n^2 memory, wait here until the factor is
   * used. */
  double *weight;
  bool is_pending;
  constraint *working; /* factor.count of them */
  double *u;           /* their multipliers */
  constraint_status *status;
  bool needs_equalities;
  int edition;          /* of the rows that the factor was made from */
  constraint *previous; /* n: work space for a new edition */
  double *conjugacy;    /* n by conjugacy_count */
  int conjugacy_count;

  /* The projection in progress. */
  const lc_region *region;
  const double *x, *g;
  double floor_share;
  int transfers; /* of rounding from one constraint to a coarser row */
  double *step, *w, *shift, *work;
} active_set;

/* Nearly dependent rows can hand their rounding back and forth for ever. */
enum { MOST_TRANSFERS = 500 };

static lc_factor *ready(active_set *set) {
  if (set->factor.J == NULL) set->factor = lc_factor_new(set->n);
  if (set->is_pending) lc_factor_reset(&set->factor, set->weight);
  set->is_pending = false;
  return &set->factor;
}

static const double *conjugacy_row(const active_set *set, int id) {
  return set->conjugacy + (size_t)set->n * (id - set->m - set->n);
}

static bool is_equality(const active_set *set, int id) {
  return id >= set->m + set->n || lc_is_equality(set->region, id);
}

static double bound_of(const active_set *set, constraint c) {
  return (c.sign > 0 ? set->region->upper : set->region->lower)[c.id - set->m];
}

/* The constraint at the current point, with `excess` positive outside. */
static lc_row_state state_of(const active_set *set, constraint c) {
  const double *z = set->base.point;
  lc_row_state state = {0, 0, 0};
  if (c.id < set->m) {
    state = lc_row_at(set->region, c.id, z, set->floor_share);
  } else if (c.id < set->m + set->n) {
    const int j = c.id - set->m;
    state.excess = z[j] - bound_of(set, c);
    state.rounding =
        DBL_EPSILON *
        (fabs(z[j]) + set->floor_share * lc_capped_scale(set->region, j));
  } else {
    const double *y = conjugacy_row(set, c.id);
    for (int j = 0; j < set->n; j++) {
      state.excess += y[j] * (z[j] - set->x[j]);
      state.rounding +=
          DBL_EPSILON * fabs(y[j]) * (fabs(z[j]) + fabs(set->x[j]));
    }
  }
  state.excess *= c.sign;
  return state;
}

/* v += a times the normal. */
static void add_normal(const active_set *set, constraint c, double a,
                       double *v) {
  if (c.id < set->m) {
    lc_row_axpy(set->region->rows, c.id, a * c.sign, v);
  } else if (c.id < set->m + set->n) {
    v[c.id - set->m] += a * c.sign;
  } else {
    lc_axpy(set->n, a * c.sign, conjugacy_row(set, c.id), v);
  }
}

/* Updates of the metric leave J2 slightly off the face. So a normal that is
 * nearly dependent is judged by what the working ones leave of it. */
static double outside_after_reduction(active_set *set, double *normal) {
  const int n = set->n, q = set->factor.count;
  lc_copy(q, set->w, set->shift);
  lc_factor_solve(&set->factor, set->shift);
  for (int k = 0; k < q; k++)
    add_normal(set, set->working[k], -set->shift[k], normal);
  lc_factor_coordinates(&set->factor, q, n, normal, set->shift);
  return lc_dot(n - q, set->shift + q, set->shift + q);
}

/* Sets w = J' normal. Returns |J2' normal|^2, or 0 if the normal depends on the
 * working set. */
static double transform_normal(active_set *set, constraint c) {
  const int n = set->n, q = set->factor.count;
  double *normal = set->work, terms = 0;
  lc_fill(n, 0, normal);
  lc_fill(n, 0, set->w);
  add_normal(set, c, 1, normal);
  for (int j = 0; j < n; j++) {
    if (normal[j] == 0) continue;
    for (int k = 0; k < n; k++) {
      const double term = normal[j] * set->factor.J[j + (size_t)n * k];
      set->w[k] += term;
      terms += term * term;
    }
  }
  const double outside = lc_dot(n - q, set->w + q, set->w + q);
  const double least = LC_DEPENDENT * LC_DEPENDENT * terms;
  if (outside > LC_DEPENDENT * terms) return outside;
  return outside > least && outside_after_reduction(set, normal) > least
             ? outside
             : 0;
}

static void count_pivot(active_set *set) {
  if (++set->base.pivots % LC_STEPS_PER_POLL == 0) {
    lc_may_go_on(set->base.workspace->watch);
  }
}

static bool in_time(const active_set *set) {
  return !set->base.workspace->watch->expired;
}

/* Needs w = J' normal. */
static void add(active_set *set, constraint c, double multiplier) {
  set->working[set->factor.count] = c;
  set->u[set->factor.count] = multiplier;
  set->status[c.id] = WORKING;
  lc_factor_add(&set->factor, set->w);
  count_pivot(set);
}

static void drop(active_set *set, int position) {
  set->status[set->working[position].id] = IDLE;
  lc_factor_drop(&set->factor, position);
  for (int k = position; k < set->factor.count; k++) {
    set->working[k] = set->working[k + 1];
    set->u[k] = set->u[k + 1];
  }
  count_pivot(set);
}

/* Equalities enter once for each metric and are never dropped. */
static void add_equalities(active_set *set) {
  for (int id = set->m + set->n - 1; id >= 0 && in_time(set); id--) {
    const constraint c = {id, 1};
    if (is_equality(set, id) && transform_normal(set, c) > 0) add(set, c, 0);
  }
  set->needs_equalities = false;
}

/* After the rows or the metric have changed: enters the first `count` members
 * of the working set again, as far as they are still independent. */
static void reenter(active_set *set, int count) {
  for (int k = 0; k < count; k++) {
    set->previous[k] = set->working[k];
    set->status[set->working[k].id] = IDLE;
  }
  set->factor.count = 0;
  add_equalities(set);
  for (int k = 0; k < count && in_time(set); k++) {
    const constraint c = set->previous[k];
    if (!is_equality(set, c.id) && transform_normal(set, c) > 0) add(set, c, 0);
  }
}

/* Drops what the region no longer holds. */
static void drop_stale(active_set *set) {
  for (int k = set->factor.count - 1; k >= 0; k--) {
    const constraint c = set->working[k];
    if (is_equality(set, c.id)) continue;
    const bool stale = c.id < set->m
                           ? c.sign < 0 || isinf(set->region->rhs[c.id])
                           : isinf(bound_of(set, c));
    if (stale) drop(set, k);
  }
}

/* Moves the point onto the working constraints, by J1 R^-T times what it misses
 * them by. Returns whether it was on them already. */
static bool close_gaps(active_set *set, double *move) {
  const int q = set->factor.count;
  bool closed = true;
  set->floor_share = lc_region_floor(set->region, set->base.point);
  for (int k = 0; k < q; k++) {
    const lc_row_state state = state_of(set, set->working[k]);
    move[k] = -(state.excess + state.margin);
    if (fabs(move[k]) <= state.rounding && state.excess <= 0) move[k] = 0;
    closed = closed && fabs(move[k]) <= state.rounding;
  }
  if (closed) {
    lc_fill(q, 0, move);
    return true;
  }
  lc_factor_solve_transposed(&set->factor, move);
  lc_factor_combine(&set->factor, 0, q, 1, move, set->base.point);
  return false;
}

/* The minimiser with the working constraints as equalities, and its
 * multipliers. The gradient is first reduced by their normals, so that a large
 * part across the face does not drown a small part along it. */
static void solve_on_face(active_set *set) {
  const int n = set->n, q = set->factor.count;
  double *z = set->base.point, *reduced = set->work;
  lc_copy(n, set->x, z);
  lc_fill(n, 0, set->step);
  lc_fill(n, 0, set->w);
  lc_fill(q, 0, set->u);
  close_gaps(set, set->step);
  if (set->g != NULL) {
    lc_factor_coordinates(&set->factor, 0, q, set->g, set->u);
    lc_factor_solve(&set->factor, set->u);
    lc_copy(n, set->g, reduced);
    for (int k = 0; k < q; k++) {
      add_normal(set, set->working[k], -set->u[k], reduced);
    }
    lc_factor_coordinates(&set->factor, 0, n, reduced, set->w);
    for (int k = q; k < n; k++) set->step[k] = -set->w[k];
    lc_factor_combine(&set->factor, q, n, 1, set->step, z);
  }
  lc_axpy(q, 1, set->step, set->w);
  lc_factor_solve(&set->factor, set->w);
  for (int k = 0; k < q; k++) set->u[k] = -(set->u[k] + set->w[k]);
  for (int pass = 0; pass < LC_FEW_TRIES; pass++) {
    if (close_gaps(set, set->w)) break;
  }
}

static double span_of(const active_set *set, int id) {
  if (id < set->m) return set->region->row_span[id];
  if (id < set->m + set->n) return set->region->scale[id - set->m];
  return lc_dot_terms(set->n, conjugacy_row(set, id), set->region->scale);
}

/* Makes the warm start dual feasible. */
static void release_wrong_signs(active_set *set) {
  for (;;) {
    solve_on_face(set);
    bool released = false;
    for (int k = set->factor.count - 1; k >= 0; k--) {
      if (set->u[k] >= 0 || is_equality(set, set->working[k].id)) continue;
      drop(set, k);
      released = true;
    }
    if (!released || !in_time(set)) return;
  }
}

/* The most violated constraint, or id -1. */
static constraint most_violated(active_set *set) {
  const int m = set->m, n = set->n;
  const double *z = set->base.point;
  constraint worst = {-1, 0};
  double largest = 0;
  set->floor_share = lc_region_floor(set->region, z);
  for (int id = 0; id < m + n + set->conjugacy_count; id++) {
    if (set->status[id] != IDLE) continue;
    constraint c = {id, 1};
    if (id >= m && id < m + n) {
      if (z[id - m] < set->region->lower[id - m]) {
        c.sign = -1;
      } else if (z[id - m] <= set->region->upper[id - m]) {
        continue;
      }
    }
    lc_row_state state = state_of(set, c);
    if (state.excess < 0 && is_equality(set, id)) {
      c.sign = -1;
      state.excess = -state.excess;
    }
    if (state.excess <= LC_ROW_EXACT * state.rounding) continue;
    const double distance = state.excess / span_of(set, id);
    if (distance > largest) {
      largest = distance;
      worst = c;
    }
  }
  return worst;
}

/* Sets shift = R^-1 w, the rate at which the working multipliers fall as that
 * of the entering constraint rises, without entries that are only rounding. */
static void find_shift(active_set *set, constraint entering) {
  const int q = set->factor.count;
  lc_copy(q, set->w, set->shift);
  lc_factor_solve(&set->factor, set->shift);
  const double least = LC_DEPENDENT * span_of(set, entering.id);
  for (int k = 0; k < q; k++) {
    const double part = fabs(set->shift[k]) * span_of(set, set->working[k].id);
    if (part <= least) set->shift[k] = 0;
  }
}

/* For a normal that is the combination `shift` of the working ones. If their
 * rounding explains its violation, that is waived, or where it is too much for
 * this constraint, passed to the row that rounds the most. */
static bool excuse(active_set *set, constraint c, lc_row_state state) {
  double inherited = state.rounding, largest = 0;
  int coarsest = -1;
  for (int k = 0; k < set->factor.count; k++) {
    if (set->shift[k] == 0) continue;
    const double part =
        fabs(set->shift[k]) * state_of(set, set->working[k]).rounding;
    inherited += part;
    if (part > largest && set->working[k].id < set->m) {
      largest = part;
      coarsest = k;
    }
  }
  if (state.excess > LC_ROW_EXACT * inherited) return false;
  if (state.excess <= LC_ROW_EXCUSED * state.rounding || coarsest < 0) {
    set->status[c.id] = WAIVED;
    return true;
  }
  /* Solving anew would bring the rounding back, so the point itself moves. */
  const int q = set->factor.count;
  lc_fill(q, 0, set->w);
  set->w[coarsest] = -(state.excess + state.margin) / set->shift[coarsest];
  lc_factor_solve_transposed(&set->factor, set->w);
  lc_factor_combine(&set->factor, 0, q, 1, set->w, set->base.point);
  set->transfers++;
  return true;
}

/* The position whose multiplier reaches zero first, or -1. */
static int first_to_leave(const active_set *set, double *limit) {
  int leaving = -1;
  *limit = INFINITY;
  for (int k = 0; k < set->factor.count; k++) {
    if (set->shift[k] <= 0 || is_equality(set, set->working[k].id)) continue;
    const double t = lc_max(set->u[k], 0) / set->shift[k];
    if (t < *limit) {
      *limit = t;
      leaving = k;
    }
  }
  return leaving;
}

static void export_multipliers(active_set *set, const double *u, double a) {
  lc_fill(set->m, 0, set->base.multiplier);
  for (int k = 0; k < set->factor.count; k++) {
    const constraint c = set->working[k];
    if (c.id < set->m) set->base.multiplier[c.id] = a * c.sign * u[k];
  }
}

/* Raises the multiplier of a violated constraint until it holds, dropping any
 * whose multipliers reach zero on the way. False if it cannot hold. */
static bool enforce(active_set *set, constraint c) {
  for (double multiplier = 0;;) {
    const int q = set->factor.count;
    const double outside = transform_normal(set, c);
    const lc_row_state state = state_of(set, c);
    find_shift(set, c);
    if (outside == 0 && multiplier == 0 && excuse(set, c, state)) return true;
    double limit = 0;
    const int leaving = first_to_leave(set, &limit);
    if (outside == 0 && leaving < 0) {
      export_multipliers(set, set->shift, -1);
      if (c.id < set->m) set->base.multiplier[c.id] = c.sign;
      return false;
    }
    const double full =
        outside > 0 ? (state.excess + state.margin) / outside : INFINITY;
    const double t = lc_min(full, limit);
    if (outside > 0) {
      lc_factor_combine(&set->factor, q, set->n, -t, set->w, set->base.point);
    }
    lc_axpy(q, -t, set->shift, set->u);
    multiplier += t;
    if (leaving < 0 || full <= limit) {
      add(set, c, multiplier);
      return true;
    }
    drop(set, leaving);
  }
}

static lc_outcome finish(active_set *set) {
  double *z = set->base.point;
  for (int k = 0; k < set->factor.count; k++) {
    const constraint c = set->working[k];
    if (!is_equality(set, c.id)) set->u[k] = lc_max(set->u[k], 0);
    if (c.id >= set->m && c.id < set->m + set->n) {
      z[c.id - set->m] = bound_of(set, c);
    }
  }
  export_multipliers(set, set->u, 1);
  if (!lc_all_finite(set->n, z)) return LC_BREAKDOWN;
  lc_region_clip(set->region, z);
  return lc_region_rows_hold(set->region, z, LC_ROW_FEASIBLE / 2)
             ? LC_PROJECTED
             : LC_BREAKDOWN;
}

static void forget_waivers(active_set *set) {
  for (int id = 0; id < set->m + 2 * set->n; id++) {
    if (set->status[id] == WAIVED) set->status[id] = IDLE;
  }
}

static lc_outcome project(lc_projector *self, const lc_region *region,
                          const double *x, const double *g) {
  active_set *set = (active_set *)self;
  ready(set);
  set->region = region;
  set->x = x;
  set->g = g;
  if (set->edition != region->rows->edition) reenter(set, set->factor.count);
  set->edition = region->rows->edition;
  if (set->needs_equalities) add_equalities(set);
  self->pivots = set->transfers = 0;
  forget_waivers(set);
  drop_stale(set);
  release_wrong_signs(set);

  /* The point is updated as constraints enter, and rounding builds up. So it is
   * solved for anew before either verdict is believed. */
  const double most_pivots = LC_PIVOTS_PER_ROW * (5.0 + set->n + set->m);
  int solved_at = self->pivots;
  while (self->pivots < most_pivots && set->transfers < MOST_TRANSFERS &&
         in_time(set)) {
    const constraint c = most_violated(set);
    if (c.id >= 0 && enforce(set, c)) continue;
    if (solved_at == self->pivots) return c.id < 0 ? finish(set) : LC_EMPTY;
    forget_waivers(set);
    solve_on_face(set);
    solved_at = self->pivots;
  }
  return LC_BREAKDOWN;
}

static bool along_face(lc_projector *self, const double *q, double *out) {
  active_set *set = (active_set *)self;
  lc_fill(set->n, 0, out);
  lc_factor_coordinates(&set->factor, set->factor.count, set->n, q, set->w);
  lc_factor_combine(&set->factor, set->factor.count, set->n, 1, set->w, out);
  for (int k = 0; k < set->factor.count; k++) {
    const int j = set->working[k].id - set->m;
    if (j >= 0 && j < set->n) out[j] = 0;
  }
  return true;
}

static bool keep_to_face(lc_projector *projector, double *t) {
  active_set *set = (active_set *)projector;
  const int count = set->factor.count;
  for (int k = 0; k < count; k++) {
    const constraint c = set->working[k];
    set->w[k] = c.sign * (c.id < set->m ? lc_row_dot(set->region->rows, c.id, t)
                                        : t[c.id - set->m]);
  }
  lc_factor_solve_transposed(&set->factor, set->w);
  lc_factor_combine(&set->factor, 0, count, -1, set->w, t);
  return true;
}

static void set_metric(lc_projector *self, const double *weight) {
  active_set *set = (active_set *)self;
  for (int k = 0; k < set->factor.count; k++) {
    set->status[set->working[k].id] = IDLE;
  }
  lc_copy(set->n, weight, set->weight);
  set->factor.count = 0;
  set->is_pending = set->needs_equalities = true;
}

/* The row enters the working set when a projection first violates it. */
static bool add_conjugacy(lc_projector *self, const double *y) {
  active_set *set = (active_set *)self;
  const size_t n = set->n;
  if (set->conjugacy_count == set->n) return false;
  if (set->conjugacy == NULL) set->conjugacy = lc_doubles(n * n);
  lc_copy(set->n, y, set->conjugacy + n * set->conjugacy_count++);
  return true;
}

static void clear_conjugacy(lc_projector *self) {
  active_set *set = (active_set *)self;
  for (int k = set->factor.count - 1; k >= 0; k--) {
    if (set->working[k].id >= set->m + set->n) drop(set, k);
  }
  set->conjugacy_count = 0;
}

lc_projector *lc_active_set_new(const lc_region *region,
                                lc_workspace *workspace) {
  active_set *set = lc_allocate(1, sizeof *set);
  const int n = region->n;
  set->base.set_metric = set_metric;
  set->base.project = project;
  set->base.along_face = along_face;
  set->base.keep_to_face = keep_to_face;
  set->base.add_conjugacy = add_conjugacy;
  set->base.clear_conjugacy = clear_conjugacy;
  set->n = n;
  set->m = region->m;

  set->working = lc_allocate(n, sizeof *set->working);
  set->previous = lc_allocate(n, sizeof *set->previous);
  set->edition = region->rows->edition;
  set->status = lc_allocate(region->m + 2 * (size_t)n, sizeof *set->status);
  LC_VECTORS(n, &set->weight, &set->u, &set->step, &set->w, &set->shift,
             &set->work);
  return lc_projector_init(&set->base, region, workspace);
}

bool lc_active_set_couple(lc_projector *projector, const double *weight,
                          const lc_rows *coupling) {
  active_set *set = (active_set *)projector;
  const int count = set->factor.count;
  if (!lc_factor_couple(ready(set), weight, coupling)) return false;
  if (count > 0) reenter(set, count);
  return true;
}

lc_factor *lc_active_set_factor(lc_projector *projector) {
  return ready((active_set *)projector);
}

const double *lc_active_set_step(const lc_projector *projector) {
  return ((const active_set *)projector)->step;
}

lc_member lc_active_set_member(const lc_projector *projector, int position) {
  const active_set *set = (const active_set *)projector;
  return (lc_member){set->working[position].id, set->working[position].sign,
                     set->u[position]};
}

void lc_active_set_hold(lc_projector *projector, const lc_region *region,
                        const lc_region *hull) {
  active_set *set = (active_set *)projector;
  ready(set);
  set->region = region;
  if (set->needs_equalities) add_equalities(set);
  for (int id = 0; id < set->m + set->n; id++) {
    if (set->status[id] == WORKING || !lc_is_equality(hull, id)) continue;
    const int j = id - set->m;
    const bool is_lower = j >= 0 && hull->lower[j] - set->region->lower[j] <
                                        set->region->upper[j] - hull->upper[j];
    const constraint c = {id, is_lower ? -1 : 1};
    if (transform_normal(set, c) > 0) add(set, c, 0);
  }
}

void lc_active_set_drop(lc_projector *projector, int position) {
  drop((active_set *)projector, position);
}

void lc_active_set_copy(lc_projector *from, lc_projector *to) {
  active_set *source = (active_set *)from, *set = (active_set *)to;
  const int n = set->n, count = ready(source)->count;
  set->is_pending = false;
  ready(set);
  set->m = source->m;
  set->factor.count = count;
  set->region = source->region;
  set->needs_equalities = source->needs_equalities;
  lc_copy(n * n, source->factor.J, set->factor.J);
  lc_copy(n * count, source->factor.R, set->factor.R);
  memcpy(set->working, source->working, count * sizeof *set->working);
  memcpy(set->status, source->status,
         ((size_t)set->m + n) * sizeof *set->status);
}
