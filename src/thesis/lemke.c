#include "algebra/lapack.h"

#include "thesis/lemke.h"

#include <R_ext/Utils.h>

#include "thesis/lcp.h"

/* The thesis rebuilds its projector when y'P y falls to this share of y'y. */
static const double REBUILD = 1e-10;

/* All vectors are in the variables x_j / root_j, where the metric is I. */
typedef struct {
  lc_projector base;
  int n, m;
  const lc_region *region;
  double *root;

  /* Unit normals, n by (equality_count + conjugacy_count), and their QR. */
  double *normals, *qr, *tau, *qr_work;
  int *equality, *order, equality_count, conjugacy_count, qr_work_size;
  double *length; /* of each equality before it was normalised */
  double *P, *equality_P;
  /* The QR of the equalities alone: an orthonormal basis, R and the pivots. */
  double *basis, *triangle;
  int *independent, rank;

  lc_lcp lcp;
  double *C, *PC; /* n by lcp.size: unit normals, and P times them */
  int *source;    /* the row behind each, or -1 for a bound */
  double *source_length;
  double *d, *work, *coordinates;
} lemke;

static double *column(const lemke *self, double *matrix, int k) {
  return matrix + (size_t)self->n * k;
}

static void apply_projector(const lemke *self, const double *v, double *out) {
  lc_fill(self->n, 0, out);
  for (int j = 0; j < self->n; j++) {
    if (v[j] != 0) lc_axpy(self->n, v[j], column(self, self->P, j), out);
  }
}

/* P -= a v v' */
static void deflate(lemke *self, double a, const double *v) {
  R_CheckUserInterrupt();
  for (int j = 0; j < self->n; j++) {
    lc_axpy(self->n, -a * v[j], v, column(self, self->P, j));
  }
}

/* Scales v into the solver's variables and to unit length, which it returns. */
static double normalise(const lemke *self, double *v) {
  for (int j = 0; j < self->n; j++) v[j] *= self->root[j];
  const double length = lc_norm(self->n, v);
  if (length > 0) lc_scale(self->n, 1 / length, v);
  return length;
}

static double load_row(const lemke *self, int i, double *v) {
  lc_fill(self->n, 0, v);
  lc_row_axpy(self->region->rows, i, 1, v);
  return normalise(self, v);
}

/* P = I - Q Q' from a pivoted QR of the normals. Returns their rank, and leaves
 * Q in qr and, if `triangle` is given, R there. */
static int rebuild_projector(lemke *self, double *triangle) {
  const int n = self->n, count = self->equality_count + self->conjugacy_count;
  int rank = 0, info = 0;
  if (count > 0) {
    memcpy(self->qr, self->normals, (size_t)n * count * sizeof(double));
    memset(self->order, 0, count * sizeof(int));
    F77_CALL(dgeqp3)
    (&n, &count, self->qr, &n, self->order, self->tau, self->qr_work,
     &self->qr_work_size, &info);
    while (rank < n && rank < count &&
           fabs(column(self, self->qr, rank)[rank]) > LC_NEGLIGIBLE) {
      rank++;
    }
    if (triangle != NULL) lc_copy(n * rank, self->qr, triangle);
    F77_CALL(dorgqr)
    (&n, &rank, &rank, self->qr, &n, self->tau, self->qr_work,
     &self->qr_work_size, &info);
  }
  lc_fill(n * n, 0, self->P);
  for (int j = 0; j < n; j++) column(self, self->P, j)[j] = 1;
  for (int k = 0; k < rank; k++) deflate(self, 1, column(self, self->qr, k));
  return rank;
}

static void set_metric(lc_projector *base, const double *weight) {
  lemke *self = (lemke *)base;
  const int n = self->n;
  for (int j = 0; j < n; j++) self->root[j] = sqrt(weight[j]);
  for (int k = 0; k < self->equality_count; k++) {
    self->length[k] =
        load_row(self, self->equality[k], column(self, self->normals, k));
  }
  self->conjugacy_count = 0;
  self->rank = rebuild_projector(self, self->triangle);
  lc_copy(n * self->rank, self->qr, self->basis);
  for (int k = 0; k < self->rank; k++) {
    self->independent[k] = self->order[k] - 1;
  }
  lc_copy(n * n, self->P, self->equality_P);
}

/* P -= P y y'P / y'P y, or a new QR when the divisor is too small to trust. */
static bool add_conjugacy(lc_projector *base, const double *y) {
  lemke *self = (lemke *)base;
  if (self->rank + self->conjugacy_count == self->n) return false;
  double *normal = column(self, self->normals,
                          self->equality_count + self->conjugacy_count++);
  lc_copy(self->n, y, normal);
  normalise(self, normal);
  apply_projector(self, normal, self->work);
  const double divisor = lc_dot(self->n, normal, self->work);
  if (divisor <= REBUILD) {
    return rebuild_projector(self, NULL) == self->rank + self->conjugacy_count;
  }
  deflate(self, 1 / divisor, self->work);
  return true;
}

static void clear_conjugacy(lc_projector *base) {
  lemke *self = (lemke *)base;
  self->conjugacy_count = 0;
  lc_copy(self->n * self->n, self->equality_P, self->P);
}

static void solve_triangle(const lemke *self, const char *transpose,
                           double *v) {
  const int one = 1;
  if (self->rank == 0) return;
  F77_CALL(dtrsv)
  ("U", transpose, "N", &self->rank, self->triangle, &self->n, v,
   &one FCONE FCONE FCONE);
}

/* The step d that ignores the inequalities: onto the equalities, and -P g. */
static void find_free_step(lemke *self, const lc_region *region,
                           const double *x, const double *g) {
  for (int j = 0; j < self->n; j++) {
    self->work[j] = g == NULL ? 0 : -g[j] * self->root[j];
  }
  apply_projector(self, self->work, self->d);
  for (int k = 0; k < self->rank; k++) {
    const int e = self->independent[k];
    self->coordinates[k] =
        -lc_row_at(region, self->equality[e], x, 0).excess / self->length[e];
  }
  solve_triangle(self, "T", self->coordinates);
  for (int k = 0; k < self->rank; k++) {
    lc_axpy(self->n, self->coordinates[k], column(self, self->basis, k),
            self->d);
  }
}

/* Appends the inequality whose unit normal is already in place. A violation
 * that is only rounding is ignored, as P may leave no way to mend it. */
static void append(lemke *self, int source, double length, double slack,
                   double rounding) {
  if (!lc_may_go_on(self->base.workspace->watch)) return;
  const int k = self->lcp.size++;
  const double *normal = column(self, self->C, k);
  const double q = slack / length - lc_dot(self->n, normal, self->d);
  self->source[k] = source;
  self->source_length[k] = length;
  self->lcp.q[k] = q >= -LC_ROW_EXACT * rounding / length ? lc_max(q, 0) : q;
  apply_projector(self, normal, column(self, self->PC, k));
}

static void build_problem(lemke *self, const lc_region *region,
                          const double *x) {
  lc_lcp *lcp = &self->lcp;
  const double floor_share = lc_region_floor(region, x);
  lcp->size = 0;
  for (int i = 0; i < self->m; i++) {
    if (region->is_equality[i]) continue;
    const lc_row_state row = lc_row_at(region, i, x, floor_share);
    const double length = load_row(self, i, column(self, self->C, lcp->size));
    append(self, i, length, -row.excess, row.rounding);
  }
  for (int j = 0; j < self->n; j++) {
    for (int sign = -1; sign <= 1; sign += 2) {
      const double bound = sign < 0 ? region->lower[j] : region->upper[j];
      if (isinf(bound)) continue;
      double *normal = column(self, self->C, lcp->size);
      lc_fill(self->n, 0, normal);
      normal[j] = sign;
      append(self, -1, self->root[j], sign * (bound - x[j]),
             DBL_EPSILON * (fabs(x[j]) + region->scale[j]));
    }
  }
  for (int k = 0; k < lcp->size; k++) {
    if (!lc_may_go_on(self->base.workspace->watch)) return;
    for (int l = 0; l <= k; l++) {
      lcp->M[k + (size_t)lcp->size * l] = lcp->M[l + (size_t)lcp->size * k] =
          lc_dot(self->n, column(self, self->C, k), column(self, self->PC, l));
    }
  }
}

/* The equalities' multipliers cancel what is left of g + d + C'u. */
static void export_multipliers(lemke *self, const double *g) {
  double *u = self->base.multiplier, *left = self->work;
  lc_fill(self->m, 0, u);
  for (int j = 0; j < self->n; j++) {
    left[j] = self->d[j] + (g == NULL ? 0 : g[j] * self->root[j]);
  }
  for (int k = 0; k < self->lcp.size; k++) {
    lc_axpy(self->n, self->lcp.u[k], column(self, self->C, k), left);
    if (self->source[k] < 0) continue;
    u[self->source[k]] = self->lcp.u[k] / self->source_length[k];
  }
  for (int k = 0; k < self->rank; k++) {
    self->coordinates[k] = -lc_dot(self->n, column(self, self->basis, k), left);
  }
  solve_triangle(self, "N", self->coordinates);
  for (int k = 0; k < self->rank; k++) {
    const int e = self->independent[k];
    u[self->equality[e]] = self->coordinates[k] / self->length[e];
  }
}

static lc_outcome project(lc_projector *base, const lc_region *region,
                          const double *x, const double *g) {
  lemke *self = (lemke *)base;
  find_free_step(self, region, x, g);
  build_problem(self, region, x);
  const bool solved = !base->workspace->watch->expired &&
                      lc_lcp_solve(&self->lcp, base->workspace->watch);
  base->pivots = self->lcp.pivots;
  if (!solved) return LC_BREAKDOWN;
  for (int k = 0; k < self->lcp.size; k++) {
    lc_axpy(self->n, -self->lcp.u[k], column(self, self->PC, k), self->d);
  }
  export_multipliers(self, g);
  const double slop = LC_NEGLIGIBLE * lc_norm(self->n, self->d);
  for (int j = 0; j < self->n; j++) {
    double z = x[j] + self->root[j] * self->d[j];
    if (z - slop * self->root[j] <= region->lower[j]) z = region->lower[j];
    if (z + slop * self->root[j] >= region->upper[j]) z = region->upper[j];
    base->point[j] = z;
  }
  return lc_all_finite(self->n, base->point) ? LC_PROJECTED : LC_BREAKDOWN;
}

lc_projector *lc_lemke_new(const lc_region *region, lc_workspace *workspace) {
  lemke *self = lc_allocate(1, sizeof *self);
  const size_t n = region->n;
  self->base.set_metric = set_metric;
  self->base.project = project;
  self->base.add_conjugacy = add_conjugacy;
  self->base.clear_conjugacy = clear_conjugacy;
  self->n = region->n;
  self->m = region->m;
  self->region = region;

  self->equality = lc_ints(region->m);
  for (int i = 0; i < region->m; i++) {
    if (region->is_equality[i]) self->equality[self->equality_count++] = i;
  }
  const int most_normals = self->equality_count + region->n;
  const int capacity = region->m - self->equality_count + 2 * region->n;
  LC_VECTORS(n * most_normals, &self->normals, &self->qr);
  self->order = lc_ints(most_normals);
  self->qr_work_size = 3 * most_normals + 1;
  self->qr_work = lc_doubles(self->qr_work_size);
  self->length = lc_doubles(self->equality_count);
  LC_VECTORS(n * self->equality_count, &self->basis, &self->triangle);
  self->independent = lc_ints(n);
  LC_VECTORS(n * n, &self->P, &self->equality_P);
  self->lcp = lc_lcp_new(capacity);
  LC_VECTORS(n * capacity, &self->C, &self->PC);
  self->source = lc_ints(capacity);
  self->source_length = lc_doubles(capacity);
  LC_VECTORS(n, &self->root, &self->tau, &self->d, &self->work,
             &self->coordinates);
  return lc_projector_init(&self->base, region, workspace);
}
