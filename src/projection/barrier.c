/* The unknown is d = z - origin. Variables and rows are the nodes of the saddle
 * system, with the values (d, A d). Each inequality and finite bound is a pair
 * of a slack and a multiplier:
 *
 *   sign value[node] + s = h,   s >= 0,   u >= 0,   s u -> 0. */
#include "projection/barrier.h"

#include "sparse/refinement.h"
#include <stdio.h>
#include <stdlib.h>
#define P(n,d) ({static int k_; static double v_; if(!k_){const char*e_=getenv(n); v_=e_?atof(e_):(d); k_=1;} v_;})

typedef struct {
  int node, sign;
  double h, s, u, ds, du;
  double miss;   /* sign value + s - h */
  double excess; /* what the step should take off s u */
} pair;

struct lc_barrier {
  int n, m, count, steps;
  bool is_warm; int short_steps;
  double last_step, reach, relief; lc_refinement *refinement;
  const lc_task *task;
  lc_saddle *saddle;
  pair *pairs;
  double *origin, *c; /* n: c is the gradient at the origin */
  double *residual;   /* n: c + B d + A'y + the bounds' multipliers */
  double *weight, *work, *more; /* n */
  double *y, *h, *give;         /* m: h is NaN unless the row is an equality */
  double *value, *change, *unit, *aim; /* n + m */
  double *side, *fix, *slackness; double miss, first_mean, most_force, k, mode, move, allowance, least_mean;
  double force, floor;                 /* see measure() */
};

enum { MOST_STEPS = 200 };

/* Steps stop this share of the way to the boundary. */
static const double TO_BOUNDARY = 0.995;

lc_barrier *lc_barrier_new(const lc_region *region) {
  lc_barrier *self = lc_allocate(1, sizeof *self);
  const size_t n = region->n, m = region->m;
  *self = (lc_barrier){.n = region->n,
                       .m = region->m, .refinement = lc_refinement_new(region->rows),
                       .pairs = lc_allocate(m + 2 * n, sizeof(pair))};
  double **by_variable[] = {&self->origin, &self->c,    &self->residual,
                            &self->weight, &self->work, &self->more, NULL};
  double **by_row[] = {&self->y, &self->h, &self->give, NULL};
  double **by_node[] = {&self->value, &self->change, &self->unit, &self->aim, &self->side, &self->fix, &self->slackness, NULL};
  for (int k = 0; by_variable[k]; k++) *by_variable[k] = lc_doubles(n);
  for (int k = 0; by_row[k]; k++) *by_row[k] = lc_doubles(m);
  for (int k = 0; by_node[k]; k++) *by_node[k] = lc_doubles(n + m);
  return self;
}

static void add_pair(lc_barrier *self, int node, int sign, double h) {
  if (isfinite(h)) self->pairs[self->count++] = (pair){node, sign, h, 0, 0, 0, 0, 0, 0};
}

/* Sets the rows' values from the variables'. */
static void extend(const lc_barrier *self, double *value) {
  for (int i = 0; i < self->m; i++) {
    value[self->n + i] = lc_row_dot(self->task->region->rows, i, value);
  }
}

/* A unit is a move of length 1 in a metric that is B, stiffened until the
 * gradient moves no variable by much more than its extent. */
static void choose_units(lc_barrier *self) {
  const lc_region *region = self->task->region;
  double *extent = self->more, fall = 0;
  int moving = 0;
  for (int j = 0; j < self->n; j++) {
    extent[j] = lc_max(fabs(self->origin[j]), region->scale[j]);
    if (lc_is_fixed(region, j) || self->task->g == NULL || self->c[j] == 0) continue;
    fall += fabs(self->c[j]) * extent[j];
    moving++;
  }
  if (moving > 0) fall *= P("STIFF",1) / moving;
  for (int j = 0; j < self->n; j++) {
    const double stiffness =
        1 / self->task->weight[j] + fall / (extent[j] * extent[j]);
    self->weight[j] = lc_is_fixed(region, j) ? 0 : 1 / stiffness;
    self->unit[j] = sqrt(self->weight[j]);
  }
  for (int i = 0; i < self->m; i++) {
    self->unit[self->n + i] = sqrt(lc_row_square(region->rows, i, self->weight));
  }
}

static void describe(lc_barrier *self) {
  const lc_task *task = self->task;
  const lc_region *region = task->region;
  const int n = self->n;
  for (int j = 0; j < n; j++) {
    self->origin[j] = lc_clamp(task->x[j], region->lower[j], region->upper[j]);
    self->work[j] = self->origin[j] - task->x[j];
    self->c[j] = task->g == NULL ? 0 : task->g[j];
  }
  lc_add_metric_times(task, self->work, self->c);
  choose_units(self);
  const double floor_share = lc_region_floor(region, self->origin);
  self->count = 0;
  for (int j = 0; j < n; j++) {
    if (lc_is_fixed(region, j)) continue;
    add_pair(self, j, -1, self->origin[j] - region->lower[j]);
    add_pair(self, j, 1, region->upper[j] - self->origin[j]);
  }
  for (int i = 0; i < self->m; i++) {
    const lc_row_state row = lc_row_at(region, i, self->origin, floor_share);
    const double h = fabs(row.excess) <= P("SNAP",LC_ROW_FEASIBLE) * row.rounding ? 0 : -row.excess;
    const bool moves = self->unit[n + i] > 0;
    self->h[i] = moves && region->is_equality[i] ? h : NAN;
    if (moves && !region->is_equality[i]) add_pair(self, n + i, 1, h);
  }
}

/* Gives every pair the product of a move and a force. */
static void centre(lc_barrier *self, double move, double force) {
  self->force = force;
  self->first_mean = self->allowance = self->least_mean = move * force;
  self->floor = DBL_EPSILON * move * force;
  for (int k = 0; k < self->count; k++) {
    pair *p = &self->pairs[k];
    p->s = lc_max(p->h - p->sign * self->value[p->node], move * self->unit[p->node]);
    p->u = move * force / p->s;
    if (p->node >= self->n) self->y[p->node - self->n] = p->u;
  }
}

/* From the least point on the equalities alone, with every s u the same, and as
 * large as the misses and forces there call for. */
static void start_cold(lc_barrier *self) {
  const int n = self->n;
  for (int j = 0; j < n; j++) self->value[j] = -self->c[j];
  for (int i = 0; i < self->m; i++) {
    const bool held = !isnan(self->h[i]);
    self->y[i] = held ? self->h[i] : 0;
    self->give[i] =
        held ? lc_saddle_give(self->saddle, i, self->weight, LC_RIDGE_AHEAD) : 0;
  }
  if (!lc_saddle_factor(self->saddle, self->weight, self->give)) return;
  lc_saddle_solve(self->saddle, self->value, self->y);
  extend(self, self->value);

  double move = 0, force = 0;
  for (int j = 0; j < n; j++) {
    if (self->unit[j] == 0) continue;
    move = lc_max(fabs(self->value[j]) / self->unit[j], move);
    force = lc_max(fabs(self->c[j]) * self->unit[j], force);
  }
  for (int k = 0; k < self->count; k++) {
    pair *p = &self->pairs[k];
    p->s = p->h - p->sign * self->value[p->node];
    move = lc_max(-p->s / self->unit[p->node], move);
  }
  move = lc_max(move, lc_max(LC_NEGLIGIBLE * force, 1 / LC_OVERFLOWING));
  self->reach = move;
  centre(self, move * P("MOVE",1), lc_max(force, move) * P("FORCE",1));
}

/* From x and its multipliers, with every s u raised to the most that one
 * variable or constraint seems to have left to gain. */
static void start_warm(lc_barrier *self, const double *u) {
  const int n = self->n;
  const double *unit = self->unit;
  double *residual = self->residual, mean = 0, force = 0;
  lc_fill(n + self->m, 0, self->value);
  for (int i = 0; i < self->m; i++) self->y[i] = unit[n + i] > 0 ? u[i] : 0;
  lc_copy(n, self->c, residual);
  lc_rows_add_combination(self->task->region->rows, self->y, residual);
  for (int k = 0; k < self->count; k++) {
    pair *p = &self->pairs[k];
    const int j = p->node;
    p->s = lc_max(p->h, 0);
    p->u = j >= n ? self->y[j - n] : lc_max(-p->sign * residual[j], 0);
    if (j < n && p->s > p->u * unit[j] * unit[j]) p->u = 0;
    if (j < n) residual[j] += p->sign * p->u;
    mean = lc_max(p->s * p->u, mean);
  }
  for (int j = 0; j < n; j++) {
    const double r = fabs(residual[j]) * unit[j];
    force = lc_max(fabs(self->c[j]) * unit[j], force);
    mean = lc_max(r * lc_min(r * self->task->weight[j] / (unit[j] * unit[j] + DBL_MIN), P("WF",1)*force), mean);
  }
  mean = lc_max(mean * P("WM",1), DBL_EPSILON * DBL_EPSILON * force * force + 1 / LC_OVERFLOWING);
  const double root = sqrt(mean);
  for (int k = 0; k < self->count; k++) {
    pair *p = &self->pairs[k];
    const double length = unit[p->node];
    if (p->s > p->u * length * length) {
      p->s = lc_max(p->s, root * length);
      p->u = mean / p->s;
    } else {
      p->u = lc_max(p->u, root / length);
      p->s = mean / p->u;
    }
    if (p->node >= n) self->y[p->node - n] = p->u;
  }
  self->force = lc_max(force, root);
  self->first_mean = self->allowance = self->least_mean = mean;
  self->floor = DBL_EPSILON * lc_max(mean, P("FL",1) * force * force);
}

void lc_barrier_start(lc_barrier *self, const lc_task *task, lc_saddle *saddle,
                      const double *u) {
  self->task = task;
  self->saddle = saddle;
  self->steps = self->short_steps = 0;
  self->relief = 1;
  self->is_warm = u != NULL;
  describe(self);
  if (u != NULL) {
    start_warm(self, u);
  } else {
    start_cold(self);
  }
}

typedef struct {
  double primal, dual, gap; /* each beside its terms */
  double mean;              /* of s u */
} errors;

/* Sets the residuals. */
static errors measure(lc_barrier *self) {
  const int n = self->n;
  double *residual = self->residual, *unit = self->unit;
  double owed = 0, miss = 0, gap = 0, move = 0, unbalanced = 0, force = self->force;
  lc_fill(n, 0, residual);
  lc_add_metric_times(self->task, self->value, residual);
  const double terms =
      lc_dot(n, self->value, residual) + fabs(lc_dot(n, self->value, self->c));
  lc_axpy(n, 1, self->c, residual);
  lc_rows_add_combination(self->task->region->rows, self->y, residual);
  for (int k = 0; k < self->count; k++) {
    pair *p = &self->pairs[k];
    p->miss = p->sign * self->value[p->node] + p->s - p->h;
    p->excess = p->s * p->u;
    gap += p->excess;
    owed += p->u * fabs(p->miss);
    if (p->node < n) residual[p->node] += p->sign * p->u;
    if (p->miss - p->s > miss * unit[p->node]) miss = (p->miss - p->s) / unit[p->node];
    force = lc_max(p->u * unit[p->node], force);
  }
  for (int i = 0; i < self->m; i++) {
    const double off = fabs(self->value[n + i] - self->h[i]);
    if (off > 0) owed += fabs(self->y[i]) * off;
    if (off > miss * unit[n + i]) miss = off / unit[n + i];
  }
  for (int j = 0; j < n; j++) {
    unbalanced = lc_max(fabs(residual[j]) * unit[j], unbalanced);
    if (fabs(self->value[j]) > move * unit[j]) move = fabs(self->value[j]) / unit[j];
  }
  self->move = move + self->floor / self->force; self->most_force = force; self->miss = miss; self->k = P("K",1); self->mode=P("BM",3);
  return (errors){miss / (move + self->floor / self->force), unbalanced / force,
                  (gap + P("OW",1e-3) * owed) / (terms + self->floor),
                  self->count > 0 ? gap / self->count : 0};
}

/* A bound adds u / s to its variable's diagonal, and a row gives by s / u. */
static bool factor(lc_barrier *self) {
  const int n = self->n;
  double *weight = self->weight;
  const double ratio = P("AD",1) ? self->most_force / self->move : 1, rho = P("RHO",1e-10) * (P("AD",1) > 1 ? ratio : 1), delta=P("DELTA",1e-10) / (P("AD",1) > 1 ? ratio : 1), ridge=P("RIDGE",1e-13);
  for (int j = 0; j < n; j++) weight[j] = 1 / self->task->weight[j] + rho / (self->unit[j] * self->unit[j]);
  lc_fill(self->m, 0, self->give);
  for (int k = 0; k < self->count; k++) {
    const pair *p = &self->pairs[k];
    if (p->node < n) {
      weight[p->node] += p->u / p->s;
    } else {
      self->give[p->node - n] = p->s / p->u;
    }
  }
  lc_copy(self->m, self->give, self->slackness);
  for (int j = 0; j < n; j++) weight[j] = self->unit[j] > 0 ? 1 / weight[j] : 0;
  for (int i = 0; i < self->m; i++) {
    if (self->give[i] == 0 && isnan(self->h[i])) continue;
    self->give[i] += lc_max(self->relief * lc_min(lc_saddle_give(self->saddle, i, weight, ridge), delta * self->unit[n+i] * self->unit[n+i]), DBL_MIN);
  }
  return lc_saddle_factor(self->saddle, weight, self->give);
}

/* Overwrites `change` and dy with the solution, refined until no row is missed
 * by more than `tolerance` units. */
static void solve(lc_barrier *self, double tolerance) {
  const int n = self->n, m = self->m;
  double *change = self->change, *dy = self->aim + n;
  lc_copy(m, dy, self->side);
  lc_saddle_solve(self->saddle, change, dy);
  const lc_goal goal = {self->side, self->slackness, self->unit + n, tolerance};
  if (isfinite(tolerance) && !lc_refine(self->refinement, self->saddle, goal, change, dy)) {
    if (P("V",0)>1) fprintf(stderr, " R");
    self->relief = lc_max(self->relief / 100, P("REL",1e-2));
  }
  extend(self, change);
}

typedef struct {
  double primal, dual;
} lengths;

/* Newton's step for the residuals, with dy in the rows of `aim`. Returns how far
 * it can be followed. */
static lengths find_step(lc_barrier *self, double share, double tolerance) {
  const int n = self->n;
  double *change = self->change, *dy = self->aim + n;
  for (int j = 0; j < n; j++) change[j] = -self->residual[j];
  for (int i = 0; i < self->m; i++) dy[i] = share * (self->h[i] - self->value[n + i]);
  for (int k = 0; k < self->count; k++) {
    const pair *p = &self->pairs[k];
    if (p->node < n) {
      change[p->node] += p->sign * (p->excess - share * p->miss * p->u) / p->s;
    } else {
      dy[p->node - n] = p->excess / p->u - share * p->miss;
    }
  }
  solve(self, tolerance);

  double primal = 0, dual = 0; /* the fastest relative falls */
  for (int k = 0; k < self->count; k++) {
    pair *p = &self->pairs[k];
    p->ds = -share * p->miss - p->sign * change[p->node];
    if (p->node < n) {
      p->du = -(p->excess + p->u * p->ds) / p->s;
    } else {
      p->du = dy[p->node - n];
      /* Of two equal formulas, the one that does not cancel. */
      const double unit = self->unit[p->node];
      if (p->s < p->u * unit * unit) p->ds = -(p->excess + p->s * p->du) / p->u;
    }
    if (-p->ds > primal * p->s) primal = -p->ds / p->s;
    if (-p->du > dual * p->u) dual = -p->du / p->u;
  }
  return (lengths){1 / primal, 1 / dual};
}

static double mean_after(const lc_barrier *self, lengths t) {
  const double primal = lc_min(t.primal, 1), dual = lc_min(t.dual, 1);
  double sum = 0;
  for (int k = 0; k < self->count; k++) {
    const pair *p = &self->pairs[k];
    sum += (p->s + primal * p->ds) * (p->u + dual * p->du);
  }
  return sum / self->count;
}

/* Predictor and corrector. Returns the length of the step taken. */
static double step(lc_barrier *self, double mean) {
  lengths t = find_step(self, 1, P("PT",0.1) * lc_max(self->miss, P("TF",1e-2) * mean / self->most_force));
  double mended = 1;
  if (self->count > 0) {
    const double share = mean_after(self, t) / mean;
    const double target = mean * lc_min(share * share * share, 1);
    const double trust = P("TRUST",0) ? lc_min(lc_min(t.primal,t.dual)*P("TRUST",0),1) : 1;
    for (int k = 0; k < self->count; k++) {
      pair *p = &self->pairs[k];
      p->excess += trust * p->ds * p->du - target;
    }
    self->allowance *= lc_max(mean / self->least_mean, 1);
    self->least_mean = mean;
    mended = lc_max(1 - P("LAG",1e-2) * target / self->allowance, 0);
    const double tolerance = P("TOL",0.1) * lc_max(self->miss, P("TF",1e-2) * target / self->most_force);
    t = find_step(self, mended, tolerance);
  }
  if (!lc_all_finite(self->n + self->m, self->change)) return 0;
  double primal = lc_min(TO_BOUNDARY * t.primal, 1);
  double dual = lc_min(TO_BOUNDARY * t.dual, 1);
  if (P("SAME",0)) primal = dual = lc_min(primal, dual);
  self->short_steps = lc_min(primal, dual) < 0.1 ? self->short_steps + 1 : 0;
  self->last_step = lc_min(primal, dual);
  self->allowance *= 1 - primal * mended;
  lc_axpy(self->n, primal, self->change, self->value);
  extend(self, self->value);
  lc_axpy(self->m, dual, self->aim + self->n, self->y);
  for (int k = 0; k < self->count; k++) {
    pair *p = &self->pairs[k];
    p->s += primal * p->ds;
    p->u += dual * p->du;
  }
  if (P("V",0)>1) fprintf(stderr, "   t %.3f %.3f rep %d\n", primal, dual, 0);
  return lc_max(primal, dual);
}

/* A constraint binds if its slack was falling faster than its multiplier. */
static bool binds(const lc_barrier *self, const pair *p) {
  const double unit = self->unit[p->node];
  const bool tapia = p->ds * (p->u - p->du) < p->du * (p->s - p->ds);
  const bool classic = p->s * self->force < self->k * p->u * unit * unit * self->move;
  const bool tiny = p->s < 1e-6 * unit * self->move;
  return self->mode == 0 ? classic : self->mode == 1 ? classic && tapia : self->mode==2 ? tapia && tiny : (tapia&&tiny) || classic;
}

static void export(const lc_barrier *self, lc_estimate out) {
  const lc_region *region = self->task->region;
  const int n = self->n;
  for (int j = 0; j < n; j++) out.v[j] = self->origin[j] + self->value[j];
  lc_region_clip(region, out.v);
  lc_copy(self->m, self->y, out.u);
  for (int k = 0; k < self->count; k++) {
    const pair *p = &self->pairs[k];
    const int j = p->node;
    if (j >= n) {
      if (!binds(self, p)) out.u[j - n] = 0;
    } else if (binds(self, p)) {
      out.v[j] = (p->sign > 0 ? region->upper : region->lower)[j] +
                 p->sign * p->u * self->task->weight[j];
    }
  }
}

/* In an empty region the multipliers grow along the proof. */
static bool refutes(lc_barrier *self, const double *y, double *proof) {
  lc_copy(self->m, y, proof);
  return lc_region_is_refuted(self->task->region, proof, self->origin,
                              self->work, self->more);
}

lc_barrier_outcome lc_barrier_advance(lc_barrier *self, double accuracy,
                                      lc_estimate out, int *steps) {
  lc_barrier_outcome outcome = LC_EXHAUSTED;
  double best = INFINITY, least = INFINITY, last_miss = INFINITY;
  for (int idle = 0; self->steps < MOST_STEPS && idle < P("IDLE",8); self->steps++, ++*steps) {
    const errors error = measure(self);
    const double worst = lc_max(lc_max(error.primal, error.dual), error.gap);
    if (P("V",0)>1) fprintf(stderr, "  %d p %.1e d %.1e gap %.1e mu %.1e", self->steps, error.primal, error.dual, error.gap, error.mean);
    if (worst < best && worst < 1e-3) {
      best = worst;
      export(self, out);
    }
    if (worst <= accuracy && self->steps > 0) return LC_ESTIMATED;
    if (best < 1e-6 && worst > 1e3 * best) break;
    if (worst < least / 2) { idle = 0; least = worst; } else idle += self->last_step > 0.5 && error.gap < 1e-2;
    if (error.primal > lc_max(last_miss / 2, accuracy) &&
        (refutes(self, self->y, self->fix) || refutes(self, self->aim + self->n, self->fix))) {
      lc_copy(self->m, self->fix, out.u);
      return LC_REFUTED;
    }
    last_miss = error.primal;
    if (self->task->is_rough && self->move <= 30 * self->reach && error.primal < 1e-3 && self->steps > 0) {
      for (int j = 0; j < self->n; j++) self->work[j] = self->origin[j] + self->value[j];
      lc_region_clip(self->task->region, self->work);
      if (lc_region_rows_hold(self->task->region, self->work, LC_ROW_EXCUSED)) {
        lc_copy(self->n, self->work, out.v);
        return LC_INSIDE;
      }
    }
    if (self->is_warm && (error.mean > P("GROW",10) * self->first_mean || self->short_steps > P("WS",3))) {
      self->is_warm = false;
      start_cold(self);
      best = least = INFINITY;
      continue;
    }
    if (error.mean > P("GROW",10) * self->first_mean) {
      const double move = P("RM",10) * lc_max(self->move, self->first_mean / self->force);
      centre(self, move, P("RFF",10) * lc_max(self->most_force, move));
      best = least = INFINITY;
      continue;
    }
    if (!factor(self)) break;
    if (step(self, error.mean) < LC_BARRIER_ACCURACY) {
      if (!self->is_warm) break;
      self->short_steps = 100;
    }
  }
  if (isinf(best)) export(self, out);
  return best <= 1e-6 ? outcome : LC_LOST;
}
