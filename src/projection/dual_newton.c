#include "projection/dual_newton.h"

#include <R_ext/Utils.h>

#include "algebra/memory.h"
#include "projection/barrier.h"
#include "projection/dual_search.h"

typedef struct {
  lc_projector base;
  int n, m;
  const lc_region *region;
  double *weight;
  double *v;           /* n: x - W (g + A'u), before clipping */
  double *free_weight; /* n: W, with zeros where v is clipped */
  double *gradient;    /* m: of the dual; zero outside the working rows */
  double *delta;       /* m: the Newton step */
  double *damping;     /* m */
  double *ranking;     /* m */
  bool *working;       /* m: equalities, positive multipliers, violated rows */
  double *work, *more_work; /* n */
  lc_dual_search *search;
  lc_barrier *barrier; /* NULL until it is needed */

  /* The factor, and what it was made from, so that it can be reused. */
  lc_normal *normal;
  double *row_scale; /* m: gives the normal matrix a unit diagonal */
  bool *factored_rows;
  double *factored_weight;
  double ridge, factored_ridge;
  double attainable; /* the miss, in roundings, that dependent rows allow */
} dual_newton;

enum {
  /* Wasted steps before turning to the barrier, and before giving up. */
  FIRST_PATIENCE = 6,
  LAST_PATIENCE = 100,
  /* Steps without progress that show the rest of a miss to be rounding. */
  IDLE_STEPS = 3
};

static void clip(dual_newton *dual) {
  const double *lower = dual->region->lower, *upper = dual->region->upper;
  for (int j = 0; j < dual->n; j++) {
    const double z = lc_clamp(dual->v[j], lower[j], upper[j]);
    dual->base.point[j] = z;
    dual->free_weight[j] =
        z == dual->v[j] && lower[j] < upper[j] ? dual->weight[j] : 0;
  }
}

/* No more than n rows can be independent, so only the n worst enter. */
static void limit_entering(dual_newton *dual, int entering) {
  const lc_region *region = dual->region;
  for (int i = 0, k = 0; i < dual->m; i++) {
    if (!dual->working[i] || region->is_equality[i]) continue;
    if (dual->base.multiplier[i] > 0) continue;
    dual->ranking[k++] = dual->gradient[i] / region->row_span[i];
  }
  rPsort(dual->ranking, entering, entering - dual->n);
  const double least = dual->ranking[entering - dual->n];
  for (int i = 0; i < dual->m; i++) {
    if (region->is_equality[i] || dual->base.multiplier[i] > 0) continue;
    if (dual->gradient[i] / region->row_span[i] >= least) continue;
    dual->working[i] = false;
    dual->gradient[i] = 0;
  }
}

/* Chooses the working rows. Returns their worst miss, in roundings. */
static double measure(dual_newton *dual) {
  const lc_region *region = dual->region;
  const double *z = dual->base.point;
  const double floor_share = lc_region_floor(region, z);
  double worst = 0;
  int entering = 0;
  for (int i = 0; i < dual->m; i++) {
    const lc_row_state row = lc_row_at(region, i, z, floor_share);
    const bool held = region->is_equality[i] || dual->base.multiplier[i] > 0;
    dual->working[i] = held || row.excess > LC_ROW_EXACT * row.rounding;
    dual->gradient[i] = dual->working[i] ? row.excess + row.margin : 0;
    entering += dual->working[i] && !held;
    if (fabs(dual->gradient[i]) > worst * row.rounding) {
      worst = fabs(dual->gradient[i]) / row.rounding;
    }
  }
  if (entering > dual->n) limit_entering(dual, entering);
  return worst;
}

/* For a row with no free variable: the change in its multiplier that frees the
 * nearest one and then lets it close the gap alone, or that releases the row.
 * The Newton system says nothing about such a row. */
static double step_of_blocked_row(const dual_newton *dual, int i) {
  const lc_rows *rows = dual->region->rows;
  const double gap = dual->gradient[i];
  double nearest = INFINITY, norm = 0;
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    const int j = rows->index[k];
    const double a = rows->value[k], rate = a * dual->weight[j];
    const double reach = (dual->v[j] - dual->base.point[j]) / rate;
    norm += a * rate;
    if (reach * gap <= 0 || lc_is_fixed(dual->region, j)) continue;
    nearest = lc_min(fabs(reach + gap / (a * rate)), nearest);
  }
  if (gap < 0 && !dual->region->is_equality[i]) {
    nearest = lc_min(dual->base.multiplier[i], nearest);
  }
  return isinf(nearest) ? gap / norm : copysign(nearest, gap);
}

static bool factor_is_current(const dual_newton *dual) {
  return dual->ridge == dual->factored_ridge &&
         memcmp(dual->working, dual->factored_rows, dual->m * sizeof(bool)) ==
             0 &&
         memcmp(dual->free_weight, dual->factored_weight,
                dual->n * sizeof(double)) == 0;
}

static bool factor(dual_newton *dual) {
  if (factor_is_current(dual)) return true;
  const lc_rows *rows = dual->region->rows;
  for (int i = 0; i < dual->m; i++) {
    const double norm =
        dual->working[i] ? lc_row_square(rows, i, dual->free_weight) : 0;
    dual->row_scale[i] = norm > 0 ? 1 / sqrt(norm) : 0;
    dual->factored_rows[i] = dual->working[i];
  }
  lc_copy(dual->n, dual->free_weight, dual->factored_weight);
  const bool factored = lc_normal_factor(dual->normal, dual->row_scale,
                                         dual->free_weight, NULL, &dual->ridge);
  dual->factored_ridge = factored ? dual->ridge : 0;
  return factored;
}

/* Overwrites r with (A W A')^-1 r on the working rows. */
static void solve(dual_newton *dual, double *r) {
  for (int i = 0; i < dual->m; i++) r[i] *= dual->row_scale[i];
  lc_normal_solve(dual->normal, r);
  for (int i = 0; i < dual->m; i++) r[i] *= dual->row_scale[i];
}

static void find_newton_step(dual_newton *dual) {
  const lc_region *region = dual->region;
  lc_copy(dual->m, dual->gradient, dual->delta);
  solve(dual, dual->delta);
  const double floor_share = lc_region_floor(region, dual->base.point);
  for (int i = 0; i < dual->m; i++) {
    const double scale = dual->row_scale[i];
    dual->damping[i] = scale == 0 ? 0 : dual->ridge / (scale * scale);
    if (dual->gradient[i] != 0 && scale == 0) {
      const lc_row_state row =
          lc_row_at(region, i, dual->base.point, floor_share);
      if (fabs(dual->gradient[i]) > LC_ROW_EXACT * row.rounding) {
        dual->delta[i] = step_of_blocked_row(dual, i);
      }
    }
    if (!region->is_equality[i] && dual->base.multiplier[i] == 0) {
      dual->delta[i] = lc_max(dual->delta[i], 0);
    }
  }
}

/* Whether the dual rises for ever along the step, which is Farkas's proof that
 * the region is empty. If so, the proof replaces the multipliers. */
static bool step_proves_empty(dual_newton *dual) {
  const lc_region *region = dual->region;
  double *y = dual->ranking;

  /* One round of inverse iteration leaves only the step's null part. */
  for (int i = 0; i < dual->m; i++) {
    const double scale = dual->row_scale[i];
    y[i] = scale == 0 ? 0 : dual->ridge * dual->delta[i] / (scale * scale);
  }
  solve(dual, y);
  for (int i = 0; i < dual->m; i++) {
    if (dual->row_scale[i] == 0) y[i] = dual->delta[i];
  }
  if (!lc_region_is_refuted(region, y, dual->base.point, dual->work,
                            dual->more_work)) {
    return false;
  }
  lc_copy(dual->m, y, dual->base.multiplier);
  return true;
}

/* A short step means that the matrix was nearly singular: damp the next. A full
 * step that gains little means that the ridge itself is in the way. */
static void adapt_ridge(dual_newton *dual, double t, bool crawling) {
  const double change = t < 0.01 ? 100 : t > 0.5 ? 1e-4 : 1;
  const double least =
      lc_normal_least_ridge(dual->normal) * (crawling ? LC_RIDGE_RELIEF : 1);
  dual->ridge = lc_clamp(dual->ridge * change, least, LC_RIDGE_MOST);
}

static void start(dual_newton *dual, const double *x, const double *g) {
  const lc_region *region = dual->region;
  double *u = dual->base.multiplier, *v = dual->v;
  for (int i = 0; i < dual->m; i++) {
    const bool usable = isfinite(u[i]) && isfinite(region->rhs[i]) &&
                        (region->is_equality[i] || u[i] > 0);
    if (!usable) u[i] = 0;
  }
  if (g == NULL) {
    lc_fill(dual->n, 0, v);
  } else {
    lc_copy(dual->n, g, v);
  }
  lc_rows_add_combination(region->rows, u, v);
  for (int j = 0; j < dual->n; j++) v[j] = x[j] - dual->weight[j] * v[j];
  if (dual->m > 0) dual->ridge = lc_normal_least_ridge(dual->normal);
}

/* Newton steps, until `patience` full steps' worth have been wasted. */
static lc_outcome iterate(dual_newton *dual, double patience) {
  double best = INFINITY;
  bool crawling = false;
  for (int idle = 0; patience > 0; dual->base.pivots++) {
    if (!lc_all_finite(dual->n, dual->v)) break;
    clip(dual);
    if (dual->m == 0) return LC_PROJECTED;
    const double worst = measure(dual);
    idle = worst < best / 2 ? 0 : idle + 1;
    best = lc_min(worst, best);
    if (idle >= IDLE_STEPS && worst <= LC_ROW_EXCUSED) {
      dual->attainable = lc_min(2 * worst, LC_ROW_EXCUSED);
    }
    if (worst <= lc_max(dual->attainable, LC_ROW_EXACT)) return LC_PROJECTED;

    R_CheckUserInterrupt();
    crawling = crawling || (idle >= IDLE_STEPS && factor_is_current(dual));
    if (!factor(dual)) break;
    find_newton_step(dual);
    const lc_dual_step step = {dual->gradient, dual->delta, dual->damping};
    const double t =
        lc_dual_search_run(dual->search, dual->region, dual->weight, &step,
                           dual->base.multiplier, dual->v);
    if (idle > 0 && t > 0.5 && step_proves_empty(dual)) return LC_EMPTY;
    adapt_ridge(dual, t, crawling && worst > LC_ROW_EXCUSED);
    if (idle > 0) patience -= lc_max(1 - t, 0.25);
  }
  return LC_BREAKDOWN;
}

static lc_outcome project(lc_projector *self, const lc_region *region,
                          const double *x, const double *g) {
  dual_newton *dual = (dual_newton *)self;
  dual->region = region;
  self->pivots = 0;
  start(dual, x, g);
  lc_outcome outcome = iterate(dual, FIRST_PATIENCE);
  if (outcome == LC_BREAKDOWN && dual->m > 0) {
    if (dual->barrier == NULL)
      dual->barrier = lc_barrier_new(region, dual->normal);
    dual->factored_ridge = 0;
    if (lc_barrier_run(dual->barrier, region, dual->weight, x, g,
                       self->multiplier)) {
      return LC_EMPTY;
    }
    start(dual, x, g);
    outcome = iterate(dual, LAST_PATIENCE);
  }
  if (outcome == LC_BREAKDOWN) lc_fill(dual->m, 0, self->multiplier);
  return outcome;
}

static bool along_face(lc_projector *projector, const double *q, double *out) {
  dual_newton *dual = (dual_newton *)projector;
  const lc_rows *rows = dual->region->rows;
  for (int j = 0; j < dual->n; j++) out[j] = dual->free_weight[j] * q[j];
  if (dual->m == 0) return true;
  dual->ridge = lc_normal_least_ridge(dual->normal);
  if (!factor(dual)) return false;
  for (int i = 0; i < dual->m; i++) {
    dual->delta[i] = dual->working[i] ? -lc_row_dot(rows, i, out) : 0;
  }
  solve(dual, dual->delta);
  lc_copy(dual->n, q, out);
  lc_rows_add_combination(rows, dual->delta, out);
  for (int j = 0; j < dual->n; j++) out[j] *= dual->free_weight[j];
  return true;
}

static void set_metric(lc_projector *self, const double *weight) {
  dual_newton *dual = (dual_newton *)self;
  lc_copy(dual->n, weight, dual->weight);
}

lc_projector *lc_dual_newton_new(const lc_region *region,
                                 const lc_cholesky *cholesky) {
  dual_newton *dual = lc_allocate(1, sizeof *dual);
  const int n = region->n, m = region->m;
  dual->base.set_metric = set_metric;
  dual->base.project = project;
  dual->base.along_face = along_face;
  dual->n = n;
  dual->m = m;
  dual->weight = lc_doubles(n);
  dual->v = lc_doubles(n);
  dual->free_weight = lc_doubles(n);
  if (m == 0) return &dual->base;

  dual->work = lc_doubles(n);
  dual->more_work = lc_doubles(n);
  dual->factored_weight = lc_doubles(n);
  dual->gradient = lc_doubles(m);
  dual->delta = lc_doubles(m);
  dual->damping = lc_doubles(m);
  dual->ranking = lc_doubles(m);
  dual->row_scale = lc_doubles(m);
  dual->working = lc_flags(m);
  dual->factored_rows = lc_flags(m);
  dual->search = lc_dual_search_new(region);
  dual->normal = lc_normal_new(region->rows, cholesky);
  return &dual->base;
}

const double *lc_dual_newton_free_weights(const lc_projector *projector) {
  return ((const dual_newton *)projector)->free_weight;
}
