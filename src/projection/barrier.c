/* In y = (z - origin) / sqrt(W), with every normal of unit length, the problem
 * is
 *
 *   minimise |y + c|^2 / 2  subject to  C y + s = h,  s >= 0,
 *
 * with multipliers u >= 0. C holds the m rows, then n lower and n upper bounds.
 */
#include "projection/barrier.h"

#include <R_ext/Utils.h>

#include "algebra/memory.h"

typedef enum { ABSENT, EQUALITY, INEQUALITY } constraint_kind;

struct lc_barrier {
  int n, m, count;
  const lc_region *region;
  lc_normal *normal;
  constraint_kind *kind;
  double *origin, *root, *c, *y, *dy;     /* n */
  double *dual_gap, *share, *work, *more; /* n */
  double *length, *scale, *diagonal;      /* m */
  double *h, *s, *u, *ds, *du;            /* count */
  double *primal_gap, *pair_gap, *q;      /* count */
};

enum { MOST_ITERATIONS = 100 };

/* Steps stop this share of the way to the boundary. */
static const double TO_BOUNDARY = 0.995;

lc_barrier *lc_barrier_new(const lc_region *region, lc_normal *normal) {
  lc_barrier *self = lc_allocate(1, sizeof *self);
  self->n = region->n;
  self->m = region->m;
  self->count = region->m + 2 * region->n;
  self->normal = normal;
  self->kind = lc_allocate(self->count, sizeof *self->kind);
  double **by_variable[] = {
      &self->origin,   &self->root,  &self->c,    &self->y,    &self->dy,
      &self->dual_gap, &self->share, &self->work, &self->more, NULL};
  double **by_row[] = {&self->length, &self->scale, &self->diagonal, NULL};
  double **by_constraint[] = {&self->h,          &self->s,        &self->u,
                              &self->ds,         &self->du,       &self->q,
                              &self->primal_gap, &self->pair_gap, NULL};
  for (int k = 0; by_variable[k]; k++) *by_variable[k] = lc_doubles(self->n);
  for (int k = 0; by_row[k]; k++) *by_row[k] = lc_doubles(self->m);
  for (int k = 0; by_constraint[k]; k++) {
    *by_constraint[k] = lc_doubles(self->count);
  }
  return self;
}

/* out = C y */
static void apply(lc_barrier *self, const double *y, double *out) {
  for (int j = 0; j < self->n; j++) {
    self->work[j] = self->root[j] * y[j];
    out[self->m + j] = -y[j];
    out[self->m + self->n + j] = y[j];
  }
  for (int i = 0; i < self->m; i++) {
    out[i] = lc_row_dot(self->region->rows, i, self->work) / self->length[i];
  }
}

/* out += a C'u over the rows alone. */
static void add_rows(lc_barrier *self, double a, const double *u, double *out) {
  lc_fill(self->n, 0, self->work);
  for (int i = 0; i < self->m; i++) {
    lc_row_axpy(self->region->rows, i, a * u[i] / self->length[i], self->work);
  }
  for (int j = 0; j < self->n; j++) out[j] += self->root[j] * self->work[j];
}

static void describe(lc_barrier *self, const double *weight, const double *x,
                     const double *g) {
  const lc_region *region = self->region;
  const int n = self->n, m = self->m;
  for (int j = 0; j < n; j++) {
    const bool fixed = lc_is_fixed(region, j);
    const double root = sqrt(weight[j]);
    const double z = lc_clamp(x[j], region->lower[j], region->upper[j]);
    self->origin[j] = z;
    self->root[j] = fixed ? 0 : root;
    self->work[j] = fixed ? 0 : weight[j];
    self->c[j] = fixed ? 0 : (z - x[j]) / root + (g == NULL ? 0 : root * g[j]);
    self->h[m + j] = fixed ? INFINITY : (z - region->lower[j]) / root;
    self->h[m + n + j] = fixed ? INFINITY : (region->upper[j] - z) / root;
  }
  for (int i = 0; i < m; i++) {
    const double square = lc_row_square(region->rows, i, self->work);
    const double slack =
        region->rhs[i] - lc_row_dot(region->rows, i, self->origin);
    self->length[i] = square > 0 ? sqrt(square) : 1;
    self->h[i] = square > 0 ? slack / self->length[i] : INFINITY;
  }
  for (int k = 0; k < self->count; k++) {
    self->kind[k] = isinf(self->h[k])                 ? ABSENT
                    : k < m && region->is_equality[k] ? EQUALITY
                                                      : INEQUALITY;
  }
}

/* A start at which every product s u is the same. Returns the length of the
 * longest move that is likely. */
static double start(lc_barrier *self) {
  const int n = self->n, m = self->m;
  double move = 0, force = 0;
  for (int j = 0; j < n; j++) {
    const double room = self->h[self->c[j] > 0 ? m + j : m + n + j];
    move = lc_max(lc_min(fabs(self->c[j]), room), move);
    force = lc_max(fabs(self->c[j]), force);
  }
  for (int i = 0; i < m; i++) {
    if (self->kind[i] == ABSENT) continue;
    move = lc_max(self->kind[i] == EQUALITY ? fabs(self->h[i]) : -self->h[i],
                  move);
  }
  move = lc_max(move, LC_NEGLIGIBLE * force);
  force = lc_max(force, move);
  lc_fill(n, 0, self->y);
  for (int k = 0; k < self->count; k++) {
    const bool paired = self->kind[k] == INEQUALITY;
    self->s[k] = paired ? lc_max(self->h[k], move) : 0;
    self->u[k] = paired ? move * force / self->s[k] : 0;
  }
  return move;
}

/* Sets the residuals, and returns the largest primal one. */
static double measure(lc_barrier *self) {
  const int n = self->n, m = self->m;
  double largest = 0;
  for (int j = 0; j < n; j++) {
    self->dual_gap[j] =
        self->y[j] + self->c[j] - self->u[m + j] + self->u[m + n + j];
  }
  add_rows(self, 1, self->u, self->dual_gap);
  apply(self, self->y, self->primal_gap);
  for (int k = 0; k < self->count; k++) {
    self->pair_gap[k] = self->s[k] * self->u[k];
    if (self->kind[k] == ABSENT) continue;
    self->primal_gap[k] += self->s[k] - self->h[k];
    if (self->s[k] > self->u[k]) continue;
    largest = lc_max(fabs(self->primal_gap[k]), largest);
  }
  return largest;
}

/* The mean of s u after a step of length t. */
static double mean_product(const lc_barrier *self, double t) {
  double sum = 0;
  int pairs = 0;
  for (int k = 0; k < self->count; k++) {
    if (self->kind[k] != INEQUALITY) continue;
    sum += (self->s[k] + t * self->ds[k]) * (self->u[k] + t * self->du[k]);
    pairs++;
  }
  return pairs > 0 ? sum / pairs : 0;
}

static inline double stiffness(const lc_barrier *self, int k) {
  return self->kind[k] == INEQUALITY ? self->u[k] / self->s[k] : 0;
}

/* With the bounds eliminated, the matrix is C D C' + diag(s / u) on the rows,
 * where D is the `share` of its weight that each variable keeps. */
static bool factor(lc_barrier *self) {
  const int n = self->n, m = self->m;
  double *weight = self->work;
  for (int j = 0; j < n; j++) {
    self->share[j] =
        1 / (1 + stiffness(self, m + j) + stiffness(self, m + n + j));
    weight[j] = self->root[j] * self->root[j] * self->share[j];
  }
  for (int i = 0; i < m; i++) {
    const double give =
        self->kind[i] == INEQUALITY
            ? self->length[i] * self->length[i] / stiffness(self, i)
            : 0;
    const double total = lc_row_square(self->region->rows, i, weight) + give;
    const bool used = self->kind[i] != ABSENT && total > 0;
    self->scale[i] = used ? 1 / sqrt(total) : 0;
    self->diagonal[i] = used ? give / total : 0;
  }
  double ridge = lc_normal_least_ridge(self->normal);
  return lc_normal_factor(self->normal, self->scale, weight, self->diagonal,
                          &ridge);
}

/* Newton's step for the residuals. Returns how far it can be followed. */
static double find_step(lc_barrier *self) {
  const int n = self->n, m = self->m;
  double *q = self->q, *pull = self->more, limit = INFINITY;
  for (int k = 0; k < self->count; k++) {
    q[k] = self->kind[k] == ABSENT ? 0 : -self->primal_gap[k];
    if (self->kind[k] == INEQUALITY) q[k] += self->pair_gap[k] / self->u[k];
  }
  for (int j = 0; j < n; j++) {
    pull[j] = stiffness(self, m + n + j) * q[m + n + j] -
              stiffness(self, m + j) * q[m + j] - self->dual_gap[j];
    self->dy[j] = self->share[j] * pull[j];
  }
  apply(self, self->dy, self->du);
  for (int i = 0; i < m; i++) {
    self->du[i] = (self->du[i] - q[i]) * self->length[i] * self->scale[i];
  }
  lc_normal_solve(self->normal, self->du);
  for (int i = 0; i < m; i++) self->du[i] *= self->length[i] * self->scale[i];
  add_rows(self, -1, self->du, pull);
  for (int j = 0; j < n; j++) self->dy[j] = self->share[j] * pull[j];

  apply(self, self->dy, self->ds);
  for (int k = 0; k < self->count; k++) {
    const double rate = self->ds[k];
    if (k >= m) self->du[k] = stiffness(self, k) * (rate - q[k]);
    self->ds[k] = 0;
    if (self->kind[k] != INEQUALITY) continue;
    /* Of two equal formulas, the one that does not cancel. */
    self->ds[k] =
        self->s[k] > self->u[k]
            ? -self->primal_gap[k] - rate
            : -(self->pair_gap[k] + self->s[k] * self->du[k]) / self->u[k];
    if (self->ds[k] < 0) limit = lc_min(-self->s[k] / self->ds[k], limit);
    if (self->du[k] < 0) limit = lc_min(-self->u[k] / self->du[k], limit);
  }
  return limit;
}

/* Predictor and corrector. Returns the length of the step taken. */
static double advance(lc_barrier *self, double mu) {
  const double reached = mean_product(self, lc_min(find_step(self), 1));
  const double target = mu > 0 ? mu * pow(reached / mu, 3) : 0;
  for (int k = 0; k < self->count; k++) {
    self->pair_gap[k] += self->ds[k] * self->du[k] - target;
  }
  const double t = lc_min(TO_BOUNDARY * find_step(self), 1);
  if (!lc_all_finite(self->count, self->du)) return 0;
  lc_axpy(self->n, t, self->dy, self->y);
  lc_axpy(self->count, t, self->ds, self->s);
  lc_axpy(self->count, t, self->du, self->u);
  return t;
}

static void export_multipliers(const lc_barrier *self, double *u) {
  for (int i = 0; i < self->m; i++) {
    const bool holds = self->kind[i] == EQUALITY || self->u[i] > self->s[i];
    u[i] = holds ? self->u[i] / self->length[i] : 0;
  }
}

bool lc_barrier_run(lc_barrier *self, const lc_region *region,
                    const double *weight, const double *x, const double *g,
                    double *u) {
  self->region = region;
  describe(self, weight, x, g);
  const double resolution = LC_BARRIER_ACCURACY * start(self);
  lc_fill(self->count, 0, self->ds);
  lc_fill(self->count, 0, self->du);
  double remaining = 1; /* of the first residuals, were there no rounding */
  for (int k = 0; k < MOST_ITERATIONS && resolution > 0; k++) {
    R_CheckUserInterrupt();
    const double miss = measure(self), mu = mean_product(self, 0);
    if (remaining <= LC_BARRIER_ACCURACY && mu <= resolution * resolution)
      break;

    /* In an empty region the multipliers grow along the proof. */
    export_multipliers(self, u);
    if (miss > resolution &&
        lc_region_is_refuted(region, u, self->origin, self->work, self->more)) {
      return true;
    }
    const double t = factor(self) ? advance(self, mu) : 0;
    if (t < LC_BARRIER_ACCURACY) break;
    remaining *= 1 - t;
  }
  export_multipliers(self, u);
  return false;
}
