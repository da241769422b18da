#include "projection/dual_newton.h"

#include "projection/dual_search.h"

struct lc_dual_newton {
  lc_projector *out;
  int n, m;
  const lc_region *region;
  const double *weight;
  double *v;           /* n: the point before clipping */
  double *free_weight; /* n: W, with zeros where v is clipped */
  double *gradient;    /* m: of the dual; zero outside the working rows */
  double *delta;       /* m: the Newton step */
  double *ranking;     /* m */
  bool *working;       /* m: equalities, positive multipliers, violated rows */
  double *work, *more_work; /* n */

  /* The factor, and what it was made from, so that it can be reused. */
  lc_workspace *workspace;
  double *regularisation; /* m: zero for the rows that it leaves out */
  bool *factored_rows;
  double *factored_weight;
  double ridge, factored_ridge;
  bool has_chains;   /* the usual ridge was found to be in the way */
  double attainable; /* the miss, in roundings, that dependent rows allow */
};

static void clip(lc_dual_newton *dual) {
  const double *lower = dual->region->lower, *upper = dual->region->upper;
  for (int j = 0; j < dual->n; j++) {
    const double z = lc_clamp(dual->v[j], lower[j], upper[j]);
    dual->out->point[j] = z;
    dual->free_weight[j] =
        z == dual->v[j] && lower[j] < upper[j] ? dual->weight[j] : 0;
  }
}

/* No more than n rows can be independent, so only the n worst enter. */
static void limit_entering(lc_dual_newton *dual, int entering) {
  const lc_region *region = dual->region;
  for (int i = 0, k = 0; i < dual->m; i++) {
    if (!dual->working[i] || region->is_equality[i]) continue;
    if (dual->out->multiplier[i] > 0) continue;
    dual->ranking[k++] = dual->gradient[i] / region->row_span[i];
  }
  rPsort(dual->ranking, entering, entering - dual->n);
  const double least = dual->ranking[entering - dual->n];
  for (int i = 0; i < dual->m; i++) {
    if (region->is_equality[i] || dual->out->multiplier[i] > 0) continue;
    if (dual->gradient[i] / region->row_span[i] >= least) continue;
    dual->working[i] = false;
    dual->gradient[i] = 0;
  }
}

/* Chooses the working rows. Returns their worst miss, in roundings. */
static double measure(lc_dual_newton *dual) {
  const lc_region *region = dual->region;
  const double *z = dual->out->point;
  const double floor_share = lc_region_floor(region, z);
  double worst = 0;
  int entering = 0;
  for (int i = 0; i < dual->m; i++) {
    const lc_row_state row = lc_row_at(region, i, z, floor_share);
    const bool held = region->is_equality[i] || dual->out->multiplier[i] > 0;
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
static double step_of_blocked_row(const lc_dual_newton *dual, int i) {
  const lc_rows *rows = dual->region->rows;
  const double gap = dual->gradient[i];
  double nearest = INFINITY, norm = 0;
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    const int j = rows->index[k];
    const double a = rows->value[k], rate = a * dual->weight[j];
    const double reach = (dual->v[j] - dual->out->point[j]) / rate;
    norm += a * rate;
    if (a == 0 || reach * gap <= 0 || lc_is_fixed(dual->region, j)) continue;
    nearest = lc_min(fabs(reach + gap / (a * rate)), nearest);
  }
  if (gap < 0 && !dual->region->is_equality[i]) {
    nearest = lc_min(dual->out->multiplier[i], nearest);
  }
  return isinf(nearest) ? gap / norm : copysign(nearest, gap);
}

static bool factor_is_current(const lc_dual_newton *dual) {
  return dual->workspace->owner == dual &&
         dual->ridge == dual->factored_ridge &&
         memcmp(dual->working, dual->factored_rows, dual->m * sizeof(bool)) ==
             0 &&
         lc_is_same(dual->n, dual->free_weight, dual->factored_weight);
}

static bool factor(lc_dual_newton *dual) {
  if (factor_is_current(dual)) return true;
  lc_saddle *saddle = lc_workspace_claim(dual->workspace, dual);
  memcpy(dual->factored_rows, dual->working, dual->m * sizeof(bool));
  lc_copy(dual->n, dual->free_weight, dual->factored_weight);
  for (int i = 0; i < dual->m; i++) {
    dual->regularisation[i] =
        dual->working[i]
            ? lc_saddle_ridge(saddle, i, dual->free_weight, dual->ridge)
            : 0;
  }
  const bool factored =
      lc_saddle_factor(saddle, dual->free_weight, dual->regularisation);
  dual->factored_ridge = factored ? dual->ridge : 0;
  return factored;
}

/* Overwrites r with (A W A' + regularisation)^-1 r on the rows of the
 * factor. */
static void solve(lc_dual_newton *dual, double *r) {
  lc_saddle_solve(dual->workspace->saddle, NULL, r);
  lc_scale(dual->m, -1, r);
}

/* Takes `side` as the rows' change by the move -W A'delta. */
static bool refine(lc_dual_newton *dual, const double *side, double *move) {
  lc_fill(dual->m, 0, dual->delta);
  return lc_refine(dual->workspace->refinement, dual->workspace->saddle,
                   (lc_goal){.side = side, .tolerance = LC_DEPENDENT}, move,
                   dual->delta);
}

static void find_newton_step(lc_dual_newton *dual, bool refined) {
  const lc_region *region = dual->region;
  if (refined) {
    lc_fill(dual->n, 0, dual->work);
    refine(dual, dual->gradient, dual->work);
    lc_scale(dual->m, -1, dual->delta);
  } else {
    lc_copy(dual->m, dual->gradient, dual->delta);
    solve(dual, dual->delta);
  }
  const double floor_share = lc_region_floor(region, dual->out->point);
  for (int i = 0; i < dual->m; i++) {
    if (dual->gradient[i] != 0 && dual->regularisation[i] == 0) {
      const lc_row_state row =
          lc_row_at(region, i, dual->out->point, floor_share);
      if (fabs(dual->gradient[i]) > LC_ROW_EXACT * row.rounding) {
        dual->delta[i] = step_of_blocked_row(dual, i);
      }
    }
    if (!region->is_equality[i] && dual->out->multiplier[i] == 0) {
      dual->delta[i] = lc_max(dual->delta[i], 0);
    }
  }
}

/* Whether the dual rises for ever along the step, which is Farkas's proof that
 * the region is empty. If so, the proof replaces the multipliers. */
static bool step_proves_empty(lc_dual_newton *dual) {
  const lc_region *region = dual->region;
  double *y = dual->ranking;

  /* One round of inverse iteration leaves only the step's null part. */
  for (int i = 0; i < dual->m; i++)
    y[i] = dual->regularisation[i] * dual->delta[i];
  solve(dual, y);
  for (int i = 0; i < dual->m; i++) {
    if (dual->regularisation[i] == 0) y[i] = dual->delta[i];
  }
  if (!lc_region_is_refuted(region, y, dual->out->point, dual->work,
                            dual->more_work)) {
    return false;
  }
  lc_copy(dual->m, y, dual->out->multiplier);
  return true;
}

static double least_ridge(const lc_dual_newton *dual) {
  return LC_RIDGE_LEAST * (dual->has_chains ? LC_RIDGE_RELIEF : 1);
}

/* A short step means that the matrix was nearly singular: damp the next. A full
 * step that gains little means that the ridge itself is in the way. */
static void adapt_ridge(lc_dual_newton *dual, double t, bool crawling) {
  const double change = t < 0.01 ? 100 : t > 0.5 ? 1e-4 : 1;
  const double least = LC_RIDGE_LEAST * (crawling ? LC_RIDGE_RELIEF : 1);
  dual->ridge = lc_clamp(dual->ridge * change, least, LC_RIDGE_MOST);
}

lc_outcome lc_dual_newton_run(lc_dual_newton *dual, const lc_task *task,
                              double *v, double patience) {
  dual->region = task->region;
  dual->weight = task->weight;
  dual->v = v;
  dual->ridge = least_ridge(dual);
  double best = INFINITY, t = 0;
  bool crawling = dual->has_chains;
  for (int idle = 0; patience > 0; dual->out->pivots++) {
    if (!lc_all_finite(dual->n, dual->v)) break;
    clip(dual);
    if (dual->m == 0) return LC_PROJECTED;
    const double worst = measure(dual);
    idle = worst < best / 2 ? 0 : idle + 1;
    best = lc_min(worst, best);
    if (idle >= LC_IDLE_STEPS && worst <= LC_ROW_EXCUSED) {
      dual->attainable = lc_min(2 * worst, LC_ROW_EXCUSED);
    }
    if (worst <= lc_max(dual->attainable, LC_ROW_EXACT)) return LC_PROJECTED;

    crawling = crawling || (idle >= LC_IDLE_STEPS && factor_is_current(dual));
    const bool refined = idle > 0 && worst > LC_ROW_EXCUSED &&
                         factor_is_current(dual) && t > 0.5;
    if (!factor(dual)) break;
    find_newton_step(dual, refined);
    const lc_dual_step step = {dual->gradient, dual->delta,
                               refined ? NULL : dual->regularisation};
    t = lc_dual_search_run(dual->workspace->search, dual->region, dual->weight,
                           &step, dual->out->multiplier, dual->v);
    if (idle > 0 && t > 0.5 && step_proves_empty(dual)) return LC_EMPTY;
    adapt_ridge(dual, t, crawling && worst > LC_ROW_EXCUSED);
    if (idle > 0) patience -= lc_max(1 - t, 0.25);
  }
  return LC_BREAKDOWN;
}

bool lc_dual_newton_excuses(lc_dual_newton *dual) {
  if (!lc_all_finite(dual->n, dual->v)) return false;
  clip(dual);
  return measure(dual) <= LC_ROW_EXCUSED;
}

bool lc_dual_newton_along_face(lc_dual_newton *dual, const double *q,
                               double *out) {
  for (int j = 0; j < dual->n; j++) out[j] = dual->free_weight[j] * q[j];
  if (dual->m == 0) return true;
  dual->ridge = least_ridge(dual);
  if (!factor(dual)) return false;
  const lc_rows *rows = dual->region->rows;
  for (int i = 0; i < dual->m; i++) {
    dual->delta[i] = dual->working[i] ? -lc_row_dot(rows, i, out) : 0;
  }
  solve(dual, dual->delta);
  lc_copy(dual->n, q, out);
  lc_rows_add_combination(rows, dual->delta, out);
  for (int j = 0; j < dual->n; j++) out[j] *= dual->free_weight[j];
  return true;
}

bool lc_dual_newton_keep_to_face(lc_dual_newton *dual, double *t) {
  if (dual->m == 0 || refine(dual, NULL, t) || dual->has_chains) return true;
  dual->has_chains = true;
  dual->ridge = least_ridge(dual);
  if (!factor(dual)) return false;
  refine(dual, NULL, t);
  return true;
}

lc_dual_newton *lc_dual_newton_new(const lc_region *region,
                                   lc_workspace *workspace, lc_projector *out) {
  lc_dual_newton *dual = lc_allocate(1, sizeof *dual);
  const int n = region->n, m = region->m;
  *dual = (lc_dual_newton){.out = out,
                           .n = n,
                           .m = m,
                           .workspace = workspace,
                           .free_weight = lc_doubles(n)};
  if (m == 0) return dual;

  LC_VECTORS(n, &dual->work, &dual->more_work, &dual->factored_weight);
  LC_VECTORS(m, &dual->gradient, &dual->delta, &dual->ranking,
             &dual->regularisation);
  dual->working = lc_flags(m);
  dual->factored_rows = lc_flags(m);
  if (workspace->search == NULL) workspace->search = lc_dual_search_new(region);
  return dual;
}

void lc_dual_newton_add_multipliers(lc_dual_newton *dual, const double *u) {
  for (int i = 0; i < dual->m; i++) {
    dual->out->multiplier[i] += u[i];
    if (u[i] != 0) dual->working[i] = true;
  }
}

const double *lc_dual_newton_weights(const lc_dual_newton *dual) {
  return dual->free_weight;
}
