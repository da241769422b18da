#include "nonlinear/dependent.h"

#include "algebra/dense.h"

/* The error of a differenced row, beside its slope. */
static const double ROW_ERROR = 1e-7;

/* Gram and Schmidt's process, in the variables' extents. Adds the row to the
 * basis and returns NULL, or returns its slight part outside the basis. */
static const double *extend(const lc_linearised *self, int row,
                            const double *extent, int *rank) {
  const int n = self->region.n;
  const double least =
      self->constraints->quality.is_exact ? LC_NEGLIGIBLE : ROW_ERROR;
  double *v = lc_column(self->basis, n, *rank);
  lc_fill(n, 0, v);
  lc_row_axpy(&self->rows, row, 1, v);
  for (int j = 0; j < n; j++)
    v[j] *= lc_is_fixed(&self->region, j) ? 0 : extent[j];
  const double length = lc_norm(n, v);
  for (int k = 0; k < 2 * *rank; k++) {
    const double *q = lc_column(self->basis, n, k % *rank);
    lc_axpy(n, -lc_dot(n, q, v), q, v);
  }
  const double outside = lc_norm(n, v);
  if (!(outside > least * length) || *rank == n) return v;
  lc_scale(n, 1 / outside, v);
  ++*rank;
  return NULL;
}

/* In units. The opposite of a broken inequality is slack by as much. */
static double near_limit(const lc_linearised *self) {
  double worst = ROW_ERROR;
  for (int i = 0; i < self->constraints->m; i++) {
    const double violation =
        lc_violation(self->constraints, i, self->excess[i]);
    worst = lc_max(fabs(violation) / self->unit[i], worst);
  }
  return 2 * worst;
}

static void align_inequalities(lc_linearised *self, const double *extent,
                               int rank) {
  const int n = self->region.n;
  const double near = near_limit(self);
  for (int i = 0; i < self->constraints->m && rank < n; i++) {
    const int row = self->first + i;
    if (self->region.is_equality[row] || lc_is_left_out(self, i) ||
        -self->excess[i] > near * self->unit[i]) {
      continue;
    }
    const double *outside = extend(self, row, extent, &rank);
    if (outside == NULL) continue;
    double *slope = self->rows.value + self->rows.start[row];
    for (int j = 0; j < n; j++) slope[j] -= outside[j] / extent[j];
    lc_place_row(self, i);
  }
}

void lc_settle_dependent_rows(lc_linearised *self, const double *extent) {
  const lc_region *region = &self->region;
  const size_t n = region->n;
  bool is_needed = !self->constraints->quality.is_exact;
  for (int row = self->first; row < region->m; row++)
    is_needed |= region->is_equality[row];
  if (!is_needed || !self->is_dense) return;
  if (self->basis == NULL) self->basis = lc_doubles(n * (n + 1));
  int rank = 0;
  for (int row = 0; row < region->m; row++) {
    if (region->is_equality[row] && extend(self, row, extent, &rank) != NULL &&
        row >= self->first) {
      lc_leave_out(self, row - self->first);
    }
  }
  if (!self->constraints->quality.is_exact)
    align_inequalities(self, extent, rank);
  lc_region_measure_rows(&self->region);
}
