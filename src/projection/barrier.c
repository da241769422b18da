#include "projection/barrier.h"

#include "projection/pairs.h"
#include "sparse/refinement.h"

struct lc_barrier {
  lc_pairs at;
  lc_saddle *saddle;
  lc_refinement *refinement;
  bool is_warm;
  int steps, short_steps; /* the second counts those in a row */
  double length;          /* of the last step */
  double relief;          /* the share of the usual ridge that is in use */
  double allowance;       /* the s u with which the misses have kept pace */
  double last_mean;

  /* Set by measure(): the largest of each kind, in units. */
  double move, force, miss;
  double *residual; /* n: c + B d + A'y + the bounds' multipliers */
  double *change;   /* n + m: the step in the values */
  double *dy, *side,
      *regularisation; /* m: `regularisation` is without the ridge */
};

/* The most steps, in all and near the end without halving the error. */
enum { MOST_STEPS = 200, MOST_IDLE_STEPS = 8 };

/* The fraction to the boundary: nearer than a step of f may go. */
static const double TO_BOUNDARY = 0.995;

/* Misses are held at this share of s u. If they closed sooner, a region with no
 * interior would send its multipliers to infinity. */
static const double LAG = 1e-2;

/* Errors below the first share give an estimate, and below the second one that
 * shows the face. Near the end, full steps should halve them. */
static const double ROUGH = 1e-3, RELIABLE = 1e-6, NEAR_END = 1e-2;

/* The first accuracy shows the face unless that is degenerate. The second is
 * all that the factors allow. */
static const double ACCURACIES[LC_BARRIER_STAGES] = {1e-9, 1e-13};

lc_barrier *lc_shared_barrier(lc_workspace *workspace,
                              const lc_region *region) {
  if (workspace->barrier != NULL) return workspace->barrier;
  lc_barrier *self = workspace->barrier = lc_allocate(1, sizeof *self);
  const size_t n = region->n, m = region->m;
  *self = (lc_barrier){.at = lc_pairs_new(region),
                       .refinement = lc_refinement_new(region->rows),
                       .residual = lc_doubles(n),
                       .change = lc_doubles(n + m)};
  LC_VECTORS(m, &self->dy, &self->side, &self->regularisation);
  return self;
}

void lc_barrier_start(lc_barrier *self, const lc_task *task, lc_saddle *saddle,
                      const double *u) {
  self->saddle = saddle;
  self->steps = self->short_steps = 0;
  self->relief = 1;
  self->is_warm = u != NULL;
  lc_pairs_describe(&self->at, task);
  if (self->is_warm) {
    lc_pairs_start_warm(&self->at, u);
  } else {
    lc_pairs_start_cold(&self->at, saddle);
  }
  self->allowance = self->last_mean = self->at.mean;
}

typedef struct {
  double primal, dual, gap; /* each beside its terms */
  double mean;              /* of s u */
} errors;

/* Sets the residuals. */
static errors measure(lc_barrier *self) {
  lc_pairs *at = &self->at;
  const int n = at->n;
  const double *unit = at->unit, *value = at->value;
  double *residual = self->residual;
  double gap = 0, miss = 0, move = 0, unbalanced = 0, force = at->force;
  double owed = 0; /* what the objective gains from the misses */
  lc_fill(n, 0, residual);
  lc_add_metric_times(at->task, value, residual);
  const double terms =
      lc_dot(n, value, residual) + fabs(lc_dot(n, value, at->c));
  lc_axpy(n, 1, at->c, residual);
  lc_rows_add_combination(at->task->region->rows, at->y, residual);
  for (int k = 0; k < at->count; k++) {
    lc_pair *p = &at->pair[k];
    const int j = p->node;
    p->miss = p->sign * value[j] + p->s - p->h;
    p->excess = p->s * p->u;
    gap += p->excess;
    owed += p->u * fabs(p->miss);
    if (j < n) residual[j] += p->sign * p->u;
    if (p->miss - p->s > miss * unit[j]) miss = (p->miss - p->s) / unit[j];
    force = lc_max(p->u * unit[j], force);
  }
  for (int i = 0; i < at->m; i++) {
    const double off = fabs(value[n + i] - at->h[i]);
    if (off > 0) owed += fabs(at->y[i]) * off;
    if (off > miss * unit[n + i]) miss = off / unit[n + i];
  }
  for (int j = 0; j < n; j++) {
    unbalanced = lc_max(fabs(residual[j]) * unit[j], unbalanced);
    if (fabs(value[j]) > move * unit[j]) move = fabs(value[j]) / unit[j];
  }
  self->move = move + at->floor / at->force;
  self->force = force;
  self->miss = miss;
  return (errors){miss / self->move, unbalanced / force,
                  (gap + ROUGH * owed) / (terms + at->floor),
                  at->count > 0 ? gap / at->count : 0};
}

/* A bound adds u / s to its variable's diagonal, and s / u regularises a
 * row. */
static bool factor(lc_barrier *self) {
  lc_pairs *at = &self->at;
  const int n = at->n;
  const double *unit = at->unit;
  double *weight = at->weight;
  for (int j = 0; j < n; j++) {
    weight[j] =
        1 / at->task->weight[j] + LC_LEAST_CURVATURE / (unit[j] * unit[j]);
  }
  lc_fill(at->m, 0, self->regularisation);
  for (int k = 0; k < at->count; k++) {
    const lc_pair *p = &at->pair[k];
    if (p->node < n) {
      weight[p->node] += p->u / p->s;
    } else {
      self->regularisation[p->node - n] = p->s / p->u;
    }
  }
  for (int j = 0; j < n; j++) weight[j] = unit[j] > 0 ? 1 / weight[j] : 0;
  for (int i = 0; i < at->m; i++) {
    at->regularisation[i] = self->regularisation[i];
    if (self->regularisation[i] == 0 && isnan(at->h[i])) continue;
    const double ridge =
        lc_min(lc_saddle_ridge(self->saddle, i, weight, LC_RIDGE_LEAST),
               LC_LEAST_CURVATURE * unit[n + i] * unit[n + i]);
    at->regularisation[i] += lc_max(self->relief * ridge, DBL_MIN);
  }
  return lc_saddle_factor(self->saddle, weight, at->regularisation);
}

/* Overwrites `change` and dy with the solution, refined as far as a step to
 * this mean of s u needs. If that is slow, the ridge is in the way. */
static void solve(lc_barrier *self, double mean) {
  const lc_pairs *at = &self->at;
  const lc_goal goal = {self->side, self->regularisation, at->unit + at->n,
                        LC_CONTRACTION *
                            lc_max(self->miss, LAG * mean / self->force)};
  lc_copy(at->m, self->dy, self->side);
  lc_saddle_solve(self->saddle, self->change, self->dy);
  if (!lc_refine(self->refinement, self->saddle, goal, self->change,
                 self->dy)) {
    self->relief = 10 * LC_RIDGE_RELIEF;
  }
  lc_pairs_extend(at, self->change);
}

typedef struct {
  double primal, dual;
} lengths;

/* Newton's step for the residuals and this share of the misses. Returns how far
 * it can be followed. */
static lengths find_step(lc_barrier *self, double share, double mean) {
  lc_pairs *at = &self->at;
  const int n = at->n;
  double *change = self->change, *dy = self->dy;
  for (int j = 0; j < n; j++) change[j] = -self->residual[j];
  for (int i = 0; i < at->m; i++) dy[i] = share * (at->h[i] - at->value[n + i]);
  for (int k = 0; k < at->count; k++) {
    const lc_pair *p = &at->pair[k];
    if (p->node < n) {
      change[p->node] += p->sign * (p->excess - share * p->miss * p->u) / p->s;
    } else {
      dy[p->node - n] = p->excess / p->u - share * p->miss;
    }
  }
  solve(self, mean);

  double primal = 0, dual = 0; /* the fastest relative falls */
  for (int k = 0; k < at->count; k++) {
    lc_pair *p = &at->pair[k];
    p->ds = -share * p->miss - p->sign * change[p->node];
    if (p->node < n) {
      p->du = -(p->excess + p->u * p->ds) / p->s;
    } else {
      p->du = dy[p->node - n];
      /* Of two equal formulas, the one that does not cancel. */
      const double unit = at->unit[p->node];
      if (p->s < p->u * unit * unit) p->ds = -(p->excess + p->s * p->du) / p->u;
    }
    if (-p->ds > primal * p->s) primal = -p->ds / p->s;
    if (-p->du > dual * p->u) dual = -p->du / p->u;
  }
  return (lengths){1 / primal, 1 / dual};
}

/* Mehrotra's correction: aims at an s u that is the smaller, the further the
 * predictor got, and allows for its second-order terms. Returns that aim. */
static double aim(lc_pairs *at, lengths t, double mean) {
  const double primal = lc_min(t.primal, 1), dual = lc_min(t.dual, 1);
  double left = 0;
  for (int k = 0; k < at->count; k++) {
    const lc_pair *p = &at->pair[k];
    left += (p->s + primal * p->ds) * (p->u + dual * p->du);
  }
  left /= at->count * mean;
  const double target = mean * lc_min(left * left * left, 1);
  /* With no curvature to hold it, a predictor can be so long that its
   * second-order terms would throw the iterate far from the path. */
  const double trust = at->task->is_for_face
                           ? lc_min(lc_min(primal, dual) / LC_POOR_GAIN, 1)
                           : 1;
  for (int k = 0; k < at->count; k++) {
    lc_pair *p = &at->pair[k];
    p->excess += trust * p->ds * p->du - target;
  }
  return target;
}

/* False if it gets nowhere. */
static bool step(lc_barrier *self, double mean) {
  lc_pairs *at = &self->at;
  lengths t = find_step(self, 1, mean);
  double mended = 1;
  if (at->count > 0) {
    const double target = aim(at, t, mean);
    self->allowance *= lc_max(mean / self->last_mean, 1);
    self->last_mean = mean;
    mended = lc_max(1 - LAG * target / self->allowance, 0);
    t = find_step(self, mended, target);
  }
  if (!lc_all_finite(at->n + at->m, self->change)) return false;
  const double primal = lc_min(TO_BOUNDARY * t.primal, 1);
  const double dual = lc_min(TO_BOUNDARY * t.dual, 1);
  self->length = lc_min(primal, dual);
  self->short_steps = self->length < LC_POOR_GAIN ? self->short_steps + 1 : 0;
  self->allowance *= 1 - primal * mended;
  lc_axpy(at->n, primal, self->change, at->value);
  lc_pairs_extend(at, at->value);
  lc_axpy(at->m, dual, self->dy, at->y);
  for (int k = 0; k < at->count; k++) {
    lc_pair *p = &at->pair[k];
    p->s += primal * p->ds;
    p->u += dual * p->du;
  }
  return lc_max(primal, dual) >= LC_NO_STEP;
}

/* A constraint binds if its slack is the smaller of the pair, or is tiny and
 * was falling faster than its multiplier. */
static bool binds(const lc_barrier *self, const lc_pair *p) {
  const double unit = self->at.unit[p->node];
  const double slack = p->s / (unit * self->move);
  return slack < p->u * unit / self->at.force ||
         (slack < RELIABLE && p->ds * (p->u - p->du) < p->du * (p->s - p->ds));
}

static void export_point(const lc_pairs *at, double *z) {
  for (int j = 0; j < at->n; j++) z[j] = at->origin[j] + at->value[j];
  lc_region_clip(at->task->region, z);
}

static void export(const lc_barrier *self, lc_estimate out) {
  const lc_pairs *at = &self->at;
  const lc_region *region = at->task->region;
  export_point(at, out.v);
  lc_copy(at->m, at->y, out.u);
  for (int k = 0; k < at->count; k++) {
    const lc_pair *p = &at->pair[k];
    const int j = p->node;
    if (j >= at->n) {
      if (!binds(self, p)) out.u[j - at->n] = 0;
    } else if (binds(self, p)) {
      out.v[j] = (p->sign > 0 ? region->upper : region->lower)[j] +
                 p->sign * p->u * at->task->weight[j];
    }
  }
}

/* In an empty region the multipliers grow along the proof. */
static bool refutes(lc_barrier *self, const double *y, lc_estimate out) {
  const lc_pairs *at = &self->at;
  lc_copy(at->m, y, self->side);
  if (!lc_region_is_refuted(at->task->region, self->side, at->origin, at->work,
                            at->weight)) {
    return false;
  }
  lc_copy(at->m, self->side, out.u);
  return true;
}

static bool meets_rough_task(lc_barrier *self, errors error, lc_estimate out) {
  const lc_pairs *at = &self->at;
  if (!at->task->is_rough || self->steps == 0 || error.primal >= ROUGH ||
      self->move > LC_DETOUR * at->reach) {
    return false;
  }
  export_point(at, at->work);
  if (!lc_region_rows_hold(at->task->region, at->work, LC_ROW_EXCUSED))
    return false;
  lc_copy(at->n, at->work, out.v);
  return true;
}

/* A start that was too near the boundary makes s u grow, or the steps jam. In a
 * plain projection the forces are as large as the moves. */
static bool starts_again(lc_barrier *self, double mean) {
  lc_pairs *at = &self->at;
  const bool jams = self->is_warm && self->short_steps > LC_IDLE_STEPS;
  if (!jams && !(mean > LC_DECADE * at->mean)) return false;
  if (self->is_warm) {
    lc_pairs_start_cold(at, self->saddle);
  } else {
    const bool is_plain = at->task->g == NULL;
    const double growth = is_plain ? LC_DECADE : LC_STRIDE;
    const double move = growth * lc_max(self->move, at->mean / at->force);
    lc_pairs_centre(at, move,
                    growth * lc_max(self->force, is_plain ? move : 0));
  }
  self->is_warm = false;
  self->allowance = self->last_mean = at->mean;
  return true;
}

lc_barrier_outcome lc_barrier_advance(lc_barrier *self, int stage,
                                      lc_estimate out, int *steps) {
  const double accuracy = ACCURACIES[stage];
  /* The factor's rounding can hold up the residuals, but not the face. */
  const double residual_accuracy =
      accuracy / (self->at.task->is_for_face ? LC_SLIGHT_TERM : 1);
  double best = INFINITY, halved = INFINITY, last_primal = INFINITY;
  for (int idle = 0; self->steps < MOST_STEPS && idle < MOST_IDLE_STEPS;
       self->steps++, ++*steps) {
    const errors error = measure(self);
    const double worst = lc_max(lc_max(error.primal, error.dual), error.gap);
    const bool is_done = error.gap <= accuracy && worst <= residual_accuracy;
    if (is_done || worst < lc_min(best, ROUGH)) {
      best = worst;
      export(self, out);
    }
    if (is_done && self->steps > 0) return LC_ESTIMATED;
    if (best < RELIABLE && best < ROUGH * worst) break;
    if (worst < halved / 2) {
      halved = worst;
      idle = 0;
    } else {
      idle += self->length > 0.5 && error.gap < NEAR_END;
    }
    if (error.primal > lc_max(last_primal / 2, accuracy) &&
        (refutes(self, self->at.y, out) || refutes(self, self->dy, out))) {
      return LC_REFUTED;
    }
    last_primal = error.primal;
    if (meets_rough_task(self, error, out)) return LC_INSIDE;

    if (starts_again(self, error.mean)) {
      best = halved = INFINITY;
    } else if (!factor(self)) {
      break;
    } else if (!step(self, error.mean)) {
      if (!self->is_warm) break;
      self->short_steps = LC_IDLE_STEPS + 1;
    }
  }
  if (isinf(best)) export(self, out);
  return best <= RELIABLE ? LC_EXHAUSTED : LC_LOST;
}
