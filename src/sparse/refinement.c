#include "sparse/refinement.h"

#include "algebra/vector.h"
#include "tolerances.h"

/* A solution for a zero primal side, and the change that it makes in the
 * rows. */
typedef struct {
  double *p, *q, *change;
} step;

struct lc_refinement {
  const lc_rows *rows;
  lc_saddle *saddle;
  lc_goal goal;
  /* m each. Misses are scaled by the inverse root of the ridge, in which the
   * iteration is symmetric. */
  double *miss, *scale;
  step now, last;
};

/* A pass that leaves this share of the miss has met the rows' own conflict. */
static const double STAGNANT = 0.999;
/* After one that leaves less than this, the rest is mostly fresh rounding. */
static const double THOROUGH = 1e-6;

static step step_new(const lc_rows *rows) {
  return (step){lc_doubles(rows->n), lc_doubles(rows->m), lc_doubles(rows->m)};
}

lc_refinement *lc_refinement_new(const lc_rows *rows) {
  lc_refinement *self = lc_allocate(1, sizeof *self);
  *self = (lc_refinement){
      .rows = rows, .miss = lc_doubles(rows->m), .scale = lc_doubles(rows->m)};
  return self;
}

/* out = A p - slack q - side, on the rows of the factor. */
static void apply_rows(const lc_refinement *self, const double *p,
                       const double *q, const double *side, double *out) {
  const double *regularisation = lc_saddle_regularisation(self->saddle),
               *slack = self->goal.slack;
  for (int i = 0; i < self->rows->m; i++) {
    out[i] = 0;
    if (regularisation[i] == 0) continue;
    out[i] = lc_row_dot(self->rows, i, p) - (slack ? slack[i] * q[i] : 0) -
             (side ? side[i] : 0);
  }
}

static double length_of(const lc_refinement *self, const double *p) {
  const double *weight = lc_saddle_weights(self->saddle);
  double square = 0;
  for (int j = 0; j < self->rows->n; j++) {
    if (weight[j] > 0) square += p[j] * p[j] / weight[j];
  }
  return sqrt(square);
}

static bool meets_goal(const lc_refinement *self, double length) {
  const double *weight = lc_saddle_weights(self->saddle);
  const double *unit = self->goal.unit, tolerance = self->goal.tolerance;
  for (int i = 0; i < self->rows->m; i++) {
    const double miss = self->miss[i];
    if (miss == 0) continue;
    const double share = miss / (tolerance * (unit ? unit[i] : length));
    if (share * share > (unit ? 1 : lc_row_square(self->rows, i, weight))) {
      return false;
    }
  }
  return true;
}

static void prepare(lc_refinement *self) {
  const double *regularisation = lc_saddle_regularisation(self->saddle),
               *slack = self->goal.slack;
  if (self->now.p == NULL) {
    self->now = step_new(self->rows);
    self->last = step_new(self->rows);
  }
  for (int i = 0; i < self->rows->m; i++) {
    const double ridge = slack ? lc_max(regularisation[i] - slack[i],
                                        LC_RIDGE_LEAST * regularisation[i])
                               : regularisation[i];
    self->scale[i] = ridge > 0 ? 1 / sqrt(ridge) : 0;
  }
}

/* The factor's step for the miss, which is then scaled. With `conjugate`, its
 * change is made orthogonal to the last. */
static void find_step(lc_refinement *self, bool conjugate) {
  const int n = self->rows->n, m = self->rows->m;
  const step now = self->last, last = self->now;
  self->now = now;
  self->last = last;
  lc_fill(n, 0, now.p);
  lc_copy(m, self->miss, now.q);
  lc_saddle_solve(self->saddle, now.p, now.q);
  apply_rows(self, now.p, now.q, NULL, now.change);
  for (int i = 0; i < m; i++) {
    now.change[i] *= self->scale[i];
    self->miss[i] *= self->scale[i];
  }
  if (!conjugate) return;
  const double beta =
      -lc_dot(m, now.change, last.change) / lc_dot(m, last.change, last.change);
  lc_axpy(n, beta, last.p, now.p);
  lc_axpy(m, beta, last.q, now.q);
  lc_axpy(m, beta, last.change, now.change);
}

static double scaled_miss(const lc_refinement *self) {
  double square = 0;
  for (int i = 0; i < self->rows->m; i++) {
    square += self->miss[i] * self->scale[i] * self->miss[i] * self->scale[i];
  }
  return sqrt(square);
}

bool lc_refine(lc_refinement *self, lc_saddle *saddle, lc_goal goal, double *p,
               double *q) {
  const int n = self->rows->n, m = self->rows->m;
  self->saddle = saddle;
  self->goal = goal;
  const double first = goal.unit == NULL ? length_of(self, p) : 0;
  double length = first, before = INFINITY;
  for (int pass = 0; pass < LC_MOST_PASSES; pass++) {
    apply_rows(self, p, q, goal.side, self->miss);
    if (meets_goal(self, length)) return true;
    if (pass == 0) prepare(self);
    const double miss = scaled_miss(self);
    if (!(miss < STAGNANT * before)) return true;
    find_step(self, pass > 0 && miss > THOROUGH * before);
    before = miss;
    const double *change = self->now.change;
    const double t = -lc_dot(m, self->miss, change) / lc_dot(m, change, change);
    if (!isfinite(t)) return true;
    lc_axpy(n, t, self->now.p, p);
    lc_axpy(m, t, self->now.q, q);
    if (goal.unit != NULL) continue;
    length = length_of(self, p);
    if (goal.side == NULL && length > 2 * first) {
      lc_axpy(n, -t, self->now.p, p);
      return true;
    }
    /* A p that vanishes was all across the rows. */
    if (length < LC_NEGLIGIBLE * first) lc_fill(n, length = 0, p);
  }
  return false;
}
