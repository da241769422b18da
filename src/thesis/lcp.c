#include "thesis/lcp.h"

#include "algebra/memory.h"
#include "algebra/vector.h"
#include "tolerances.h"

lc_lcp lc_lcp_new(int capacity) {
  const size_t size = capacity;
  const lc_lcp lcp = {.M = lc_doubles(size * size),
                      .q = lc_doubles(size),
                      .u = lc_doubles(size),
                      .tableau = lc_doubles(size * (size + 1)),
                      .column = lc_doubles(size),
                      .basic = lc_ints(size)};
  return lcp;
}

static double *row_of(const lc_lcp *lcp, int i) {
  return lcp->tableau + (size_t)(lcp->size + 1) * i;
}

/* A variable's column in s - M u - artificial = q, in the present basis. */
static void load_column(lc_lcp *lcp, int variable) {
  const int size = lcp->size;
  for (int i = 0; i < size; i++) {
    const double *inverse = row_of(lcp, i);
    lcp->column[i] =
        variable < size
            ? inverse[variable]
            : -lc_dot(size, inverse, lcp->M + (size_t)size * (variable - size));
  }
}

/* The ratio test. Ties go to the artificial variable, then to the
 * lexicographically smaller row, which rules out cycling. */
static bool leaves_before(const lc_lcp *lcp, int i, int k, double tie) {
  const int size = lcp->size;
  const double *a = row_of(lcp, i), *b = row_of(lcp, k);
  const double lead = a[size] / lcp->column[i] - b[size] / lcp->column[k];
  if (fabs(lead) > tie) return lead < 0;
  if (lcp->basic[i] == 2 * size) return true;
  if (lcp->basic[k] == 2 * size) return false;
  for (int j = 0; j < size; j++) {
    const double gap = a[j] / lcp->column[i] - b[j] / lcp->column[k];
    if (fabs(gap) > LC_NEGLIGIBLE) return gap < 0;
  }
  return false;
}

static int leaving_row(const lc_lcp *lcp, double tie) {
  double largest = 1;
  for (int i = 0; i < lcp->size; i++) {
    largest = lc_max(fabs(lcp->column[i]), largest);
  }
  int leaving = -1;
  for (int i = 0; i < lcp->size; i++) {
    if (lcp->column[i] <= LC_NEGLIGIBLE * largest) continue;
    if (leaving < 0 || leaves_before(lcp, i, leaving, tie)) leaving = i;
  }
  return leaving;
}

/* Returns the variable that left the basis. */
static int pivot(lc_lcp *lcp, int row, int entering) {
  const int width = lcp->size + 1, left = lcp->basic[row];
  lc_scale(width, 1 / lcp->column[row], row_of(lcp, row));
  for (int i = 0; i < lcp->size; i++) {
    if (i == row || lcp->column[i] == 0) continue;
    lc_axpy(width, -lcp->column[i], row_of(lcp, row), row_of(lcp, i));
  }
  lcp->basic[row] = entering;
  lcp->pivots++;
  return left;
}

static void read_solution(lc_lcp *lcp) {
  const int size = lcp->size;
  for (int i = 0; i < size; i++) {
    const int k = lcp->basic[i] - size;
    if (k >= 0 && k < size) lcp->u[k] = lc_max(row_of(lcp, i)[size], 0);
  }
}

bool lc_lcp_solve(lc_lcp *lcp, lc_watch *watch) {
  const int size = lcp->size, artificial = 2 * size;
  int first = 0;
  lcp->pivots = 0;
  lc_fill(size, 0, lcp->u);
  for (int i = 0; i < size; i++) {
    if (lcp->q[i] <= lcp->q[first]) first = i;
  }
  if (size == 0 || lcp->q[first] >= 0) return true;

  for (int i = 0; i < size; i++) {
    double *row = row_of(lcp, i);
    lc_fill(size, 0, row);
    row[i] = 1;
    row[size] = lcp->q[i];
    lcp->basic[i] = i;
  }
  const double tie = -LC_NEGLIGIBLE * lcp->q[first];
  lc_fill(size, -1, lcp->column);
  int left = pivot(lcp, first, artificial);
  while (left != artificial && row_of(lcp, first)[size] > tie) {
    const int complement = left < size ? left + size : left - size;
    load_column(lcp, complement);
    const int row = leaving_row(lcp, tie);
    if (row < 0 || lcp->pivots > LC_PIVOTS_PER_ROW * size) return false;
    left = pivot(lcp, row, complement);
    if (!lc_may_go_on(watch)) return false;
  }
  read_solution(lcp);
  return true;
}
