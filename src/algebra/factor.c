#include "algebra/factor.h"

#include "algebra/dense.h"
#include "algebra/memory.h"
#include "algebra/vector.h"

static double *column(const lc_factor *factor, double *matrix, int k) {
  return lc_column(matrix, factor->n, k);
}

lc_factor lc_factor_new(int n) {
  lc_factor factor = {.n = n, .work = lc_doubles(n)};
  LC_VECTORS((size_t)n * n, &factor.J, &factor.R);
  return factor;
}

void lc_factor_reset(lc_factor *factor, const double *weight) {
  for (int k = 0; k < factor->n; k++) {
    double *Jk = column(factor, factor->J, k);
    lc_fill(factor->n, 0, Jk);
    Jk[k] = sqrt(weight[k]);
  }
  factor->count = 0;
}

bool lc_factor_couple(lc_factor *factor, const double *weight,
                      const lc_rows *coupling) {
  const void *watermark = vmaxget();
  const int n = factor->n;
  double *B = lc_doubles((size_t)n * n);
  for (int j = 0; j < n; j++) {
    lc_row_axpy(coupling, j, 1, column(factor, B, j));
    column(factor, B, j)[j] = 1 / weight[j];
  }
  const bool definite = lc_inverse_root(n, B, 0);
  if (definite) {
    lc_copy(n * n, B, factor->J);
    factor->count = 0;
  }
  vmaxset(watermark);
  return definite;
}

void lc_factor_coordinates(const lc_factor *factor, int first, int last,
                           const double *v, double *out) {
  for (int k = first; k < last; k++) {
    out[k] = lc_dot(factor->n, column(factor, factor->J, k), v);
  }
}

void lc_factor_combine(const lc_factor *factor, int first, int last, double a,
                       const double *w, double *out) {
  for (int k = first; k < last; k++) {
    if (w[k] == 0) continue;
    lc_axpy(factor->n, a * w[k], column(factor, factor->J, k), out);
  }
}

void lc_factor_solve(const lc_factor *factor, double *v) {
  for (int k = factor->count - 1; k >= 0; k--) {
    if (v[k] == 0) continue;
    const double *Rk = column(factor, factor->R, k);
    v[k] /= Rk[k];
    lc_axpy(k, -v[k], Rk, v);
  }
}

void lc_factor_solve_transposed(const lc_factor *factor, double *v) {
  for (int k = 0; k < factor->count; k++) {
    const double *Rk = column(factor, factor->R, k);
    v[k] = (v[k] - lc_dot(k, Rk, v)) / Rk[k];
  }
}

double lc_factor_edge(const lc_factor *factor, int k, double *out) {
  double *w = factor->work;
  lc_fill(factor->count, 0, w);
  for (int i = k; i < factor->count; i++) {
    const double *Ri = column(factor, factor->R, i);
    w[i] = ((i == k) - lc_dot(i - k, Ri + k, w + k)) / Ri[i];
  }
  const double length = lc_norm(factor->count, w);
  if (out == NULL) return length;
  lc_fill(factor->n, 0, out);
  lc_factor_combine(factor, k, factor->count, -1 / length, w, out);
  return length;
}

/* Brings the largest of w[count..] to the front. Reflecting onto it keeps small
 * rows of J accurate and zero entries zero. */
static void pivot(lc_factor *factor, double *w) {
  const int n = factor->n, q = factor->count;
  int largest = q;
  for (int k = q + 1; k < n; k++) {
    if (fabs(w[k]) > fabs(w[largest])) largest = k;
  }
  if (largest == q) return;
  lc_copy(n, column(factor, factor->J, q), factor->work);
  lc_copy(n, column(factor, factor->J, largest), column(factor, factor->J, q));
  lc_copy(n, factor->work, column(factor, factor->J, largest));
  const double front = w[q];
  w[q] = w[largest];
  w[largest] = front;
}

void lc_factor_add(lc_factor *factor, double *w) {
  const int n = factor->n, q = factor->count;
  pivot(factor, w);
  const double length = copysign(lc_norm(n - q, w + q), w[q]);
  double *Rq = column(factor, factor->R, q);
  lc_copy(q, w, Rq);
  Rq[q] = -length;

  /* Householder's reflection of J2, which sends J2'a to -length e_q. */
  w[q] += length;
  lc_fill(n, 0, factor->work);
  lc_factor_combine(factor, q, n, 1 / (length * w[q]), w, factor->work);
  for (int k = q; k < n; k++) {
    if (w[k] == 0) continue;
    lc_axpy(n, -w[k], factor->work, column(factor, factor->J, k));
  }
  factor->count++;
}

static void rotate_columns(int n, double c, double s, double *restrict x,
                           double *restrict y) {
  int j = 0;
  for (; j + 2 <= n; j += 2) {
    const double x0 = x[j], x1 = x[j + 1], y0 = y[j], y1 = y[j + 1];
    x[j] = c * x0 + s * y0;
    x[j + 1] = c * x1 + s * y1;
    y[j] = c * y0 - s * x0;
    y[j + 1] = c * y1 - s * x1;
  }
  if (j < n) {
    const double x0 = x[j];
    x[j] = c * x0 + s * y[j];
    y[j] = c * y[j] - s * x0;
  }
}

/* The Givens rotation that sends (a, b) to (r, 0), applied to columns k and k +
 * 1 of J and to those rows of R. Returns r. */
static double rotate(lc_factor *factor, int k, double a, double b) {
  if (b == 0) return a;
  const double r = hypot(a, b), c = a / r, s = b / r;
  rotate_columns(factor->n, c, s, column(factor, factor->J, k),
                 column(factor, factor->J, k + 1));
  for (int i = k; i < factor->count; i++) {
    double *entry = column(factor, factor->R, i) + k;
    rotate_columns(1, c, s, entry, entry + 1);
  }
  return r;
}

/* Clears the subdiagonal of R from column `first` on. */
static void triangulate(lc_factor *factor, int first) {
  for (int k = first; k < factor->count && k + 1 < factor->n; k++) {
    const double *Rk = column(factor, factor->R, k);
    rotate(factor, k, Rk[k], Rk[k + 1]);
  }
}

void lc_factor_drop(lc_factor *factor, int position) {
  factor->count--;
  for (int k = position; k < factor->count; k++) {
    lc_copy(k + 2, column(factor, factor->R, k + 1),
            column(factor, factor->R, k));
  }
  triangulate(factor, position);
}

void lc_factor_scale(lc_factor *factor, double a) {
  for (int k = 0; k < factor->n; k++) {
    lc_scale(factor->n, a, column(factor, factor->J, k));
    if (k < factor->count) lc_scale(k + 1, a, column(factor, factor->R, k));
  }
}

/* J += (J w) v'. Destroys v. */
static void update(lc_factor *factor, const double *w, double *v) {
  const int n = factor->n, q = factor->count;
  lc_fill(n, 0, factor->work);
  lc_factor_combine(factor, 0, n, 1, w, factor->work);
  for (int k = 0; k < n; k++) {
    lc_axpy(n, v[k], factor->work, column(factor, factor->J, k));
  }
  if (lc_norm(q, w) == 0) return;

  /* J'N has gained v t' with t = R'w. Rotate v onto the first axis, which
   * leaves R in Hessenberg form, add the term there, and triangulate. */
  double *t = factor->work;
  for (int k = 0; k < q; k++) {
    double *Rk = column(factor, factor->R, k);
    t[k] = lc_dot(k + 1, Rk, w);
    if (k + 1 < n) Rk[k + 1] = 0;
  }
  for (int k = n - 2; k >= 0; k--) v[k] = rotate(factor, k, v[k], v[k + 1]);
  for (int k = 0; k < q; k++) column(factor, factor->R, k)[0] += v[0] * t[k];
  triangulate(factor, 0);
}

/* In product form: J += s (w / sqrt(s'B s s'y) - J'y / s'y)'. */
void lc_factor_bfgs(lc_factor *factor, const double *w, double *q, double sy) {
  const double along = 1 / (lc_norm(factor->n, w) * sqrt(sy));
  for (int k = 0; k < factor->n; k++) q[k] = along * w[k] - q[k] / sy;
  update(factor, w, q);
}
