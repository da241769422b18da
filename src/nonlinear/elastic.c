/* With q = (d, y), the conditions are F(q) = the forces of q's limits, for
 *
 *   F = (g + H d + A'y, h - A d).
 *
 * A force is a bound's multiplier for a variable, and a slack for a row. */
#include "nonlinear/elastic.h"

/* One finite limit. `sign` is 1 for a lower one. */
typedef struct {
  int node, sign;
  double gap, force, change; /* the last is the step in the force */
  double share;              /* of the barrier */
  double aim;                /* for gap times force */
} limit;

typedef struct lc_path {
  lc_watch *watch;
  lc_saddle *saddle;
  lc_refinement *refinement;
  limit *limit;
  int count;
  double shares;                               /* their sum */
  double *residual, *step, *stiffness, *entry; /* by node */
  double *side, *unit;                         /* m */
  double *across, *weight;                     /* n: see measure_rows() */
  double shift, last_shift; /* the share of `across` that makes H convex */
} lc_path;

/* In steps. The point reached by then is tried as it is. */
enum { LONGEST_PATH = 100 };

/* Shifts begin at the first share, and move by the second factor. */
static const double LEAST_SHIFT = 1e-8, SHIFT_GROWTH = 6;

lc_elastic *lc_elastic_new(lc_rows rows, const lc_symmetric *H,
                           lc_watch *watch) {
  lc_elastic *self = lc_allocate(1, sizeof *self);
  lc_path *path = lc_allocate(1, sizeof *path);
  const size_t nodes = (size_t)rows.n + rows.m;
  *self = (lc_elastic){rows.n, rows.m, rows, H, .path = path};
  path->watch = watch;
  path->saddle = lc_saddle_new(&self->rows, H, NULL, watch);
  lc_saddle_allow_any_signs(path->saddle);
  path->refinement = lc_refinement_new(&self->rows);
  path->limit = lc_allocate(2 * nodes, sizeof(limit));
  LC_VECTORS(nodes, &self->lower, &self->upper, &self->constant,
             &self->diagonal, &self->reach, &self->point, &path->residual,
             &path->step, &path->stiffness, &path->entry);
  LC_VECTORS(rows.m, &path->side, &path->unit);
  LC_VECTORS(rows.n, &path->across, &path->weight);
  return self;
}

void lc_elastic_renew(lc_elastic *self) {
  lc_saddle_renew(self->path->saddle);
}

static bool is_used(const lc_elastic *self, int node) {
  return self->lower[node] < self->upper[node];
}

/* Sets F and the rise. Returns the promise: the fall in the objective, if a row
 * costs no more than twice its multiplier. */
static double measure(lc_elastic *self) {
  const int n = self->n;
  const double *q = self->point;
  double *F = self->path->residual, gain = 0;
  lc_symmetric_times(self->H, q, F);
  self->rise = lc_dot(n, q, F) / 2 + lc_dot(n, q, self->constant);
  for (int j = 0; j < n; j++)
    F[j] += self->constant[j] + self->diagonal[j] * q[j];
  lc_rows_add_combination(&self->rows, q + n, F);
  for (int k = n; k < n + self->m; k++) {
    const double h = self->constant[k],
                 rate = lc_row_dot(&self->rows, k - n, q);
    F[k] = h - rate + self->diagonal[k] * q[k];
    if (self->diagonal[k] != 0)
      self->rise += rate * rate / self->diagonal[k] / 2;
    if (isinf(self->upper[k])) continue;
    const double cost = lc_min(2 * fabs(q[k]), self->upper[k]);
    gain += cost * (self->lower[k] < 0 ? fabs(h) - fabs(F[k])
                                       : lc_max(-h, 0) - lc_max(-F[k], 0));
  }
  return gain - self->rise;
}

/* By Gershgorin's theorem, H plus `across` is convex. */
static void measure_rows(lc_elastic *self) {
  double *across = self->path->across;
  const double *reach = self->reach;
  for (int j = 0; j < self->n; j++) {
    across[j] = lc_max(-self->H->diagonal[j], 0) * reach[j] +
                lc_row_terms(&self->H->coupling, j, reach);
  }
  for (int i = 0; i < self->m; i++) {
    const double diagonal = self->diagonal[self->n + i];
    for (int k = self->rows.start[i];
         diagonal < 0 && k < self->rows.start[i + 1]; k++)
      across[self->rows.index[k]] -=
          fabs(self->rows.value[k]) * reach[self->n + i] / diagonal;
  }
  for (int j = 0; j < self->n; j++)
    across[j] = reach[j] > 0 ? across[j] / reach[j] : 0;
}

/* At d = 0 and the last y, the forces that balance F leave a gap. Each limit
 * gets at least the mean of that. */
static void start(lc_elastic *self, double least) {
  lc_path *path = self->path;
  const int n = self->n, nodes = n + self->m;
  double *q = self->point, total = 0;
  lc_fill(n, 0, q);
  for (int k = n; k < nodes; k++)
    q[k] = lc_clamp(q[k], self->lower[k], self->upper[k]);
  measure(self);
  path->shares = path->count = 0;
  for (int k = 0; k < nodes; k++) {
    for (int sign = 1; sign >= -1 && is_used(self, k); sign -= 2) {
      const double gap =
          sign > 0 ? q[k] - self->lower[k] : self->upper[k] - q[k];
      const double force = lc_max(sign * path->residual[k], 0);
      if (isinf(gap)) continue;
      const bool is_penalty = k >= n && (sign < 0 || self->lower[k] < 0);
      const double share = is_penalty ? self->lean : 1;
      path->limit[path->count++] = (limit){k, sign, gap, force, .share = share};
      path->shares += share;
      total += gap * force;
    }
  }
  const double mean = lc_max(total, least) / lc_max(path->shares, 1);
  lc_fill(nodes, 0, path->step);
  for (limit *p = path->limit; p < path->limit + path->count; p++) {
    const int k = p->node;
    const double width = self->upper[k] - self->lower[k];
    const double wanted =
        k < n ? lc_min(mean / p->force, LC_REAL_PART * width)
              : lc_min(mean / lc_max(p->force, LC_SLIGHT_TERM * self->reach[k]),
                       width / 2);
    if (p->gap < wanted) path->step[k] = p->sign * (wanted - p->gap);
  }
  for (limit *p = path->limit; p < path->limit + path->count; p++) {
    p->gap += p->sign * path->step[p->node];
    p->force = lc_max(p->force, p->share * mean / p->gap);
  }
  lc_axpy(nodes, 1, path->step, q);
}

/* Each limit adds force / gap to its node's diagonal. */
static bool is_convex_with(lc_elastic *self, double shift) {
  lc_path *path = self->path;
  const int n = self->n, nodes = n + self->m;
  double *stiffness = path->stiffness, *entry = path->entry;
  lc_copy(nodes, self->diagonal, stiffness);
  for (const limit *p = path->limit; p < path->limit + path->count; p++)
    stiffness[p->node] += p->force / p->gap;
  for (int j = 0; j < n; j++) {
    const double own = self->H->diagonal[j], across = path->across[j];
    const double added = stiffness[j] + (LC_RIDGE_LEAST + shift) * across;
    entry[j] = is_used(self, j) ? 1 / (own + added) : 0;
    path->weight[j] =
        is_used(self, j) ? 1 / (fabs(own) + fabs(added) + across) : 0;
  }
  for (int k = n; k < nodes; k++) {
    entry[k] = is_used(self, k) ? stiffness[k] : 0;
    if (is_used(self, k) && self->diagonal[k] == 0)
      entry[k] += DBL_MIN + lc_saddle_ridge(path->saddle, k - n, path->weight,
                                            LC_RIDGE_LEAST);
  }
  return lc_saddle_factor(path->saddle, entry, entry + n) &&
         lc_saddle_is_convex(path->saddle);
}

bool lc_elastic_is_convex(lc_elastic *self) {
  self->path->count = 0;
  measure_rows(self);
  return is_convex_with(self, 0) && lc_saddle_is_sound(self->path->saddle);
}

/* The shift only turns Newton's step downhill, and is no part of the
 * programme. */
static void factor(lc_elastic *self) {
  double *shift = &self->path->shift, *last = &self->path->last_shift;
  *shift = *shift > LEAST_SHIFT ? *shift / SHIFT_GROWTH : 0;
  while (!is_convex_with(self, *shift) && *shift < 1)
    *shift = *shift > 0 ? *shift * SHIFT_GROWTH
                        : lc_max(*last / SHIFT_GROWTH, LEAST_SHIFT);
  if (*shift > 0) *last = *shift;
}

typedef struct {
  double primal, dual;
} lengths;

/* Newton's step toward the limits' aims. Returns how far it can be followed. */
static lengths find_step(lc_elastic *self, bool refines) {
  lc_path *path = self->path;
  const int n = self->n;
  double *step = path->step, fastest[2] = {0, 0};
  for (int k = 0; k < n + self->m; k++) step[k] = -path->residual[k];
  for (const limit *p = path->limit; p < path->limit + path->count; p++)
    step[p->node] += p->sign * p->aim / p->gap;
  lc_scale(self->m, -1, step + n);
  lc_copy(self->m, step + n, path->side);
  lc_saddle_solve(path->saddle, step, step + n);
  const lc_goal goal = {path->side, path->stiffness + n, path->unit,
                        LC_NEGLIGIBLE};
  if (refines) lc_refine(path->refinement, path->saddle, goal, step, step + n);
  for (limit *p = path->limit; p < path->limit + path->count; p++) {
    const double move = p->sign * step[p->node] / p->gap;
    p->change = p->aim / p->gap - p->force * (1 + move);
    const bool is_row = p->node >= n;
    fastest[is_row] = lc_max(-move, fastest[is_row]);
    fastest[!is_row] = lc_max(-p->change / p->force, fastest[!is_row]);
  }
  return (lengths){1 / fastest[0], 1 / fastest[1]};
}

/* Mehrotra's correction aims the lower, the further the predictor got. Its
 * second-order term is not trusted after a very short one. Returns the gap
 * that it aims at. */
static double aim(lc_elastic *self, double lowest) {
  lc_path *path = self->path;
  limit *first = path->limit, *end = first + path->count;
  for (limit *p = first; p < end; p++) p->aim = 0;
  const lengths room = find_step(self, false);
  const double t[] = {lc_min(room.primal, 1), lc_min(room.dual, 1)};
  double left = 0;
  for (const limit *p = first; p < end; p++)
    left += (p->gap + t[p->node >= self->n] * p->sign * path->step[p->node]) *
            (p->force + t[p->node < self->n] * p->change);
  const double target =
      lc_max(self->gap * pow(lc_min(left / self->gap, 1), 3), lowest);
  const double trust = lc_min(LC_DECADE * lc_min(t[0], t[1]), 1);
  for (limit *p = first; p < end; p++)
    p->aim = p->share * target / path->shares -
             trust * p->sign * path->step[p->node] * p->change;
  return target;
}

/* What the rows' residuals are worth at their multipliers. A gap far below that
 * would jam the steps against the limits. */
static double worth_of_residuals(lc_elastic *self) {
  lc_path *path = self->path;
  double worth = 0;
  lc_copy(self->n + self->m, path->residual, path->step);
  for (const limit *p = path->limit; p < path->limit + path->count; p++)
    path->step[p->node] -= p->sign * p->force;
  for (int k = self->n; k < self->n + self->m; k++)
    worth += is_used(self, k) * fabs(path->step[k] * self->point[k]);
  return worth;
}

/* Takes a step that aims at a gap no less than `lowest`. */
static lengths advance(lc_elastic *self, double lowest) {
  lc_path *path = self->path;
  const int n = self->n;
  const double target = aim(self, lowest);
  const double length = lc_relative_norm(n, self->point, self->reach) +
                        lc_relative_norm(n, path->step, self->reach);
  for (int i = 0; i < self->m; i++) path->unit[i] = length * self->reach[n + i];
  const lengths room = find_step(self, true);
  const double back =
      1 - lc_clamp(target / self->gap, LC_SLIGHT_TERM, LC_BOUNDARY_GAP);
  const lengths t = {lc_min(back * room.primal, 1),
                     lc_min(back * room.dual, 1)};
  lc_axpy(n, t.primal, path->step, self->point);
  lc_axpy(self->m, t.dual, path->step + n, self->point + n);
  for (limit *p = path->limit; p < path->limit + path->count; p++) {
    p->gap += (p->node < n ? t.primal : t.dual) * p->sign * path->step[p->node];
    p->force += (p->node < n ? t.dual : t.primal) * p->change;
  }
  return t;
}

bool lc_elastic_solve(lc_elastic *self, double scale, double least) {
  lc_path *path = self->path;
  lengths left = {1, 1}; /* the shares of the first residuals */
  measure_rows(self);
  start(self, least);
  path->shift = 0;
  for (self->steps = 0;; self->steps++) {
    const double promise = fabs(measure(self));
    const double goal =
        lc_max(lc_min(LC_REAL_PART, promise / scale) * promise, least);
    self->gap = 0;
    for (const limit *p = path->limit; p < path->limit + path->count; p++)
      self->gap += p->gap * p->force;
    if (!isfinite(self->gap + promise)) return false;
    if ((self->gap <= goal &&
         lc_max(left.primal, left.dual) <= LC_NEGLIGIBLE) ||
        self->steps == LONGEST_PATH)
      return true;
    factor(self);
    if (path->watch->expired) return false;
    const double owed = left.primal > 0 ? worth_of_residuals(self) : 0;
    const lengths t =
        advance(self, lc_max(goal / 2, lc_min(owed, LC_DECADE * self->gap)));
    left = (lengths){left.primal * (1 - t.primal), left.dual * (1 - t.dual)};
  }
}
