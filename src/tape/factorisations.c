/* Instructions that factor a square matrix A. A dot marks a tangent, and a bar
 * an adjoint. */
#include "tape/kinds.h"

#include <float.h>

#include "algebra/dense.h"
#include "algebra/lapack.h"
#include "algebra/vector.h"

/* The work space is a row of panels, each of n rows and as many columns as the
 * wider of A and B. */
enum { PANELS = 5 };

static double *panel(const lc_tape *tape, const lc_instruction *step, int k) {
  const int width = step->columns > step->rows ? step->columns : step->rows;
  return tape->work + (size_t)k * step->rows * width;
}

static int size_of(const lc_instruction *step, int i) {
  return step->rows * (i == 0 ? step->rows : step->columns);
}

static void copy_values(const lc_tape *tape, const lc_instruction *step, int i,
                        double *to) {
  const int size = size_of(step, i);
  memmove(to, lc_operand_values(tape, step->operand[i], 0, size, to),
          size * sizeof(double));
}

static double *copy_tangents(const lc_tape *tape, const lc_instruction *step,
                             int i, double *to) {
  const int size = size_of(step, i);
  return memmove(to, lc_operand_tangents(tape, step->operand[i], 0, size, to),
                 size * sizeof(double));
}

static void add_to(const lc_tape *tape, const lc_instruction *step, int i,
                   double factor, const double *terms, double *bar) {
  lc_operand_add(tape, step->operand[i], 0, size_of(step, i), factor, terms,
                 bar);
}

static void square_product(const char *turns, int n, const double *A,
                           const double *B, double keep, double *C) {
  lc_general_product(turns, n, n, n, 1, A, B, keep, C);
}

/* Overwrites B with op(T)^-1 B, or B op(T)^-1 on the right. `how` has the side,
 * the triangle and whether to transpose. */
static void divide_by_triangle(const char *how, int n, int columns,
                               const double *T, double *B) {
  const double one = 1;
  F77_CALL(dtrsm)
  (how, how + 1, how + 2, "N", &n, &columns, &one, T, &n, B,
   &n FCONE FCONE FCONE FCONE);
}

static int record(lc_tape *tape, lc_instruction step, size_t extra_work) {
  const size_t width = step.columns > step.rows ? step.columns : step.rows;
  return lc_tape_add(tape, step, PANELS * width * step.rows + extra_work);
}

/* The LU factors are kept as scratch, and `inner` holds the triangle. */

static bool factor(lc_tape *tape, const lc_instruction *step) {
  const int n = step->rows;
  double *LU = tape->value + step->scratch;
  int info = 0;
  copy_values(tape, step, 0, LU);
  if (!lc_all_finite(n * n, LU)) return false;
  if (step->inner != LC_FULL) return true;
  F77_CALL(dgetrf)(&n, &n, LU, &n, lc_tape_index(tape, step->integers), &info);
  return info == 0;
}

/* Overwrites B with A^-1 B, or with A^-T B if `turn` is "T". */
static void divide(const lc_tape *tape, const lc_instruction *step,
                   const char *turn, int columns, double *B) {
  const int n = step->rows;
  const double *LU = tape->value + step->scratch;
  if (step->inner != LC_FULL) {
    const char how[] = {'L', step->inner == LC_UPPER ? 'U' : 'L', turn[0]};
    divide_by_triangle(how, n, columns, LU, B);
    return;
  }
  int info = 0;
  F77_CALL(dgetrs)
  (turn, &n, &columns, LU, &n, lc_tape_index(tape, step->integers), B, &n,
   &info FCONE);
}

static lc_instruction with_factors(lc_tape *tape, lc_instruction step) {
  step.scratch = lc_tape_add_constants(tape, size_of(&step, 0));
  step.integers = lc_tape_add_integers(tape, 2 * (size_t)step.rows);
  return step;
}

/* R's solve() refuses a matrix that is singular to working precision. */
static bool is_regular(const lc_tape *tape, const lc_instruction *step) {
  const int n = step->rows;
  if (step->inner != LC_FULL) return true;
  double *A = panel(tape, step, 0), *work = panel(tape, step, 1), rcond = 0;
  int info = 0;
  copy_values(tape, step, 0, A);
  const double norm = F77_CALL(dlange)("1", &n, &n, A, &n, work FCONE);
  F77_CALL(dgecon)
  ("1", &n, tape->value + step->scratch, &n, &norm, &rcond, work,
   lc_tape_index(tape, step->integers) + n, &info FCONE);
  return rcond >= DBL_EPSILON;
}

static void fail(lc_tape *tape, const lc_instruction *step) {
  lc_fill(step->count, NAN, tape->value + step->first);
  tape->has_nan = true;
}

static void evaluate_solve(lc_tape *tape, const lc_instruction *step) {
  double *X = tape->value + step->first;
  if (!factor(tape, step) || !is_regular(tape, step)) {
    fail(tape, step);
    return;
  }
  copy_values(tape, step, 1, X);
  divide(tape, step, "N", step->columns, X);
  if (!lc_all_finite(step->count, X)) fail(tape, step);
}

/* X. = A^-1 (B. - A. X) */
static void push_solve(lc_tape *tape, const lc_instruction *step) {
  const int n = step->rows;
  double *out = copy_tangents(tape, step, 1, tape->tangent + step->first);
  lc_general_product("NN", n, n, step->columns, -1,
                     copy_tangents(tape, step, 0, panel(tape, step, 0)),
                     tape->value + step->first, 1, out);
  divide(tape, step, "N", step->columns, out);
}

/* Returns W = A^-T Xbar for `weights`, and takes W X' from A's part of `bar`.
 */
static const double *pull_matrix(lc_tape *tape, const lc_instruction *step,
                                 const double *weights, const double *X,
                                 double *bar) {
  const int n = step->rows;
  double *W = panel(tape, step, 0), *outer = panel(tape, step, 1);
  lc_copy(step->count, weights + step->first, W);
  divide(tape, step, "T", step->columns, W);
  lc_general_product("NT", n, step->columns, n, 1, W, X, 0, outer);
  add_to(tape, step, 0, -1, outer, bar);
  return W;
}

static void pull_solve(lc_tape *tape, const lc_instruction *step, double *bar) {
  add_to(tape, step, 1, 1,
         pull_matrix(tape, step, bar, tape->value + step->first, bar), bar);
}

/* Abar. gains -W X.', and Xbar. gains -A.' W. */
static void bend_solve(lc_tape *tape, const lc_instruction *step) {
  const int n = step->rows;
  const double *W =
      pull_matrix(tape, step, tape->adjoint, tape->tangent + step->first,
                  tape->adjoint_tangent);
  lc_general_product("TN", n, n, step->columns, -1,
                     copy_tangents(tape, step, 0, panel(tape, step, 1)), W, 1,
                     tape->adjoint_tangent + step->first);
}

int lc_record_solve(lc_tape *tape, int n, int columns, lc_triangle triangle,
                    lc_operand A, lc_operand B) {
  static const lc_kind kind = {.evaluate = evaluate_solve,
                               .push = push_solve,
                               .pull = pull_solve,
                               .bend = bend_solve};
  const lc_instruction step = {.kind = &kind,
                               .count = n * columns,
                               .operand = {A, B},
                               .rows = n,
                               .inner = triangle,
                               .columns = columns};
  return record(tape, with_factors(tape, step), 0);
}

static void evaluate_determinant(lc_tape *tape, const lc_instruction *step) {
  if (!factor(tape, step)) {
    fail(tape, step);
    return;
  }
  const size_t n = step->rows;
  const int *pivot = lc_tape_index(tape, step->integers);
  const double *LU = tape->value + step->scratch;
  double modulus = 0, sign = 1;
  for (size_t j = 0; j < n; j++) {
    modulus += log(fabs(LU[j + n * j]));
    if ((LU[j + n * j] < 0) != ((size_t)pivot[j] != j + 1)) sign = -sign;
  }
  tape->value[step->first] = modulus;
  tape->value[step->first + 1] = sign;
}

/* A^-T, which is the gradient of log |det A|. */
static const double *inverse_transposed(const lc_tape *tape,
                                        const lc_instruction *step) {
  const int n = step->rows;
  double *G = panel(tape, step, 0);
  for (int e = 0; e < n * n; e++) G[e] = e % (n + 1) == 0;
  divide(tape, step, "T", n, G);
  return G;
}

static void push_determinant(lc_tape *tape, const lc_instruction *step) {
  tape->tangent[step->first] =
      lc_dot(size_of(step, 0), inverse_transposed(tape, step),
             copy_tangents(tape, step, 0, panel(tape, step, 1)));
  tape->tangent[step->first + 1] = 0;
}

static void pull_determinant(lc_tape *tape, const lc_instruction *step,
                             double *bar) {
  if (bar[step->first] != 0)
    add_to(tape, step, 0, bar[step->first], inverse_transposed(tape, step),
           bar);
}

/* The gradient G changes by -G A.' G. */
static void bend_determinant(lc_tape *tape, const lc_instruction *step) {
  const int n = step->rows;
  const double *G = inverse_transposed(tape, step);
  double *change = panel(tape, step, 1), *half = panel(tape, step, 2);
  square_product("NT", n, G, copy_tangents(tape, step, 0, change), 0, half);
  square_product("NN", n, half, G, 0, change);
  add_to(tape, step, 0, -tape->adjoint[step->first], change,
         tape->adjoint_tangent);
}

int lc_record_determinant(lc_tape *tape, int n, lc_operand A) {
  static const lc_kind kind = {.evaluate = evaluate_determinant,
                               .push = push_determinant,
                               .pull = pull_determinant,
                               .bend = bend_determinant};
  const lc_instruction step = {
      .kind = &kind, .count = 2, .operand = {A}, .rows = n, .inner = LC_FULL};
  return record(tape, with_factors(tape, step), 0);
}

/* Keeps the upper triangle, with its diagonal times `share`. Phi is this with a
 * share of a half. */
static void keep_upper(int n, double share, double *M) {
  for (int j = 0; j < n; j++) {
    double *column = lc_column(M, n, j);
    column[j] *= share;
    lc_fill(n - j - 1, 0, column + j + 1);
  }
}

static void evaluate_cholesky(lc_tape *tape, const lc_instruction *step) {
  const int n = step->rows;
  double *U = tape->value + step->first;
  int info = 1;
  copy_values(tape, step, 0, U);
  if (lc_all_finite(n * n, U)) F77_CALL(dpotrf)("U", &n, U, &n, &info FCONE);
  keep_upper(n, 1, U);
  if (info != 0) fail(tape, step);
}

/* U. = Phi(U^-T A. U^-1) U */
static void push_cholesky(lc_tape *tape, const lc_instruction *step) {
  const int n = step->rows;
  const double *U = tape->value + step->first;
  double *M = copy_tangents(tape, step, 0, panel(tape, step, 0));
  divide_by_triangle("LUT", n, n, U, M);
  divide_by_triangle("RUN", n, n, U, M);
  keep_upper(n, 0.5, M);
  square_product("NN", n, M, U, 0, tape->tangent + step->first);
}

/* S = U^-1 Phi(Ubar U') U^-T, which is Abar. */
static const double *pulled_factor(const lc_tape *tape,
                                   const lc_instruction *step,
                                   const double *weights) {
  const int n = step->rows;
  const double *U = tape->value + step->first, one = 1;
  double *S = panel(tape, step, 0);
  lc_copy(n * n, weights + step->first, S);
  keep_upper(n, 1, S);
  F77_CALL(dtrmm)
  ("R", "U", "T", "N", &n, &n, &one, U, &n, S, &n FCONE FCONE FCONE FCONE);
  keep_upper(n, 0.5, S);
  divide_by_triangle("LUN", n, n, U, S);
  divide_by_triangle("RUT", n, n, U, S);
  return S;
}

static void pull_cholesky(lc_tape *tape, const lc_instruction *step,
                          double *bar) {
  add_to(tape, step, 0, 1, pulled_factor(tape, step, bar), bar);
}

/* Ubar. gains -U. (S + S'). */
static void bend_cholesky(lc_tape *tape, const lc_instruction *step) {
  const int n = step->rows;
  const double *S = pulled_factor(tape, step, tape->adjoint);
  const double *tangent = tape->tangent + step->first;
  double *out = tape->adjoint_tangent + step->first;
  lc_general_product("NN", n, n, n, -1, tangent, S, 1, out);
  lc_general_product("NT", n, n, n, -1, tangent, S, 1, out);
}

int lc_record_cholesky(lc_tape *tape, int n, lc_operand A) {
  static const lc_kind kind = {.evaluate = evaluate_cholesky,
                               .push = push_cholesky,
                               .pull = pull_cholesky,
                               .bend = bend_cholesky};
  const lc_instruction step = {
      .kind = &kind, .count = n * n, .operand = {A}, .rows = n};
  return record(tape, step, 0);
}

/* A = V diag(w) V', and F_ij = 1 / (w_j - w_i) off the diagonal. */

/* The work of dsyevr for each row, in numbers and in integers. */
enum { EIGEN_WORK = 26, EIGEN_INTEGERS = 10 };

/* By the routine that R uses, so that the vectors have the same signs. */
static void evaluate_eigen(lc_tape *tape, const lc_instruction *step) {
  const int n = step->rows, none = 0;
  const int room = EIGEN_WORK * n, integer_room = EIGEN_INTEGERS * n;
  const double zero = 0;
  double *A = panel(tape, step, 0), *w = tape->value + step->first;
  int *integers = lc_tape_index(tape, step->integers), found = 0, info = 1;
  copy_values(tape, step, 0, A);
  if (lc_all_finite(n * n, A)) {
    F77_CALL(dsyevr)
    ("V", "A", "L", &n, A, &n, &zero, &zero, &none, &none, &zero, &found, w,
     w + n, &n, integers + integer_room, panel(tape, step, 1), &room, integers,
     &integer_room, &info FCONE FCONE FCONE);
  }
  if (info != 0) fail(tape, step);
}

/* Multiplies M by F, entry by entry, and gives it the diagonal d, or zero. */
static void times_gaps(int n, const double *w, const double *d, double *M) {
  for (int j = 0; j < n; j++) {
    double *column = lc_column(M, n, j);
    for (int i = 0; i < n; i++)
      column[i] = lc_chain(column[i], 1 / (w[j] - w[i]));
    column[j] = d == NULL ? 0 : d[j];
  }
}

/* With M = V'A. V, w. is the diagonal of M and V. = V (F o M). */
static void push_eigen(lc_tape *tape, const lc_instruction *step) {
  const int n = step->rows;
  const double *w = tape->value + step->first, *V = w + n;
  double *M = panel(tape, step, 0), *half = panel(tape, step, 1);
  double *out = tape->tangent + step->first;
  square_product("TN", n, V, copy_tangents(tape, step, 0, M), 0, half);
  square_product("NN", n, half, V, 0, M);
  for (int j = 0; j < n; j++) out[j] = lc_column(M, n, j)[j];
  times_gaps(n, w, NULL, M);
  square_product("NN", n, V, M, 0, out + n);
}

/* G = diag(wbar) + F o (V'Vbar), for which Abar = V G V'. */
static double *pulled_spectrum(const lc_tape *tape, const lc_instruction *step,
                               const double *weights) {
  const int n = step->rows;
  const double *w = tape->value + step->first, *u = weights + step->first;
  double *G = panel(tape, step, 0);
  square_product("TN", n, w + n, u + n, 0, G);
  times_gaps(n, w, u, G);
  return G;
}

/* Adds L G R' to A's part of `bar`. */
static void add_sandwich(lc_tape *tape, const lc_instruction *step,
                         const double *L, const double *G, const double *R,
                         double *bar) {
  double *half = panel(tape, step, 3), *whole = panel(tape, step, 4);
  square_product("NN", step->rows, L, G, 0, half);
  square_product("NT", step->rows, half, R, 0, whole);
  add_to(tape, step, 0, 1, whole, bar);
}

static void pull_eigen(lc_tape *tape, const lc_instruction *step, double *bar) {
  const int n = step->rows;
  const double *w = tape->value + step->first, *u = bar + step->first;
  for (int j = 1; j < n; j++)
    tape->has_tie |= w[j] == w[j - 1] && u[j] != u[j - 1];
  add_sandwich(tape, step, w + n, pulled_spectrum(tape, step, bar), w + n, bar);
}

/* Abar. gains V. G V' + V G V.' + V G. V', where
 * G._ij = F_ij ((V.'Vbar)_ij - G_ij (w._j - w._i)). */
static void bend_eigen(lc_tape *tape, const lc_instruction *step) {
  const int n = step->rows;
  const double *w = tape->value + step->first, *V = w + n;
  const double *moves = tape->tangent + step->first;
  double *G = pulled_spectrum(tape, step, tape->adjoint);
  double *change = panel(tape, step, 1), *bar = tape->adjoint_tangent;
  add_sandwich(tape, step, moves + n, G, V, bar);
  add_sandwich(tape, step, V, G, moves + n, bar);
  square_product("TN", n, moves + n, tape->adjoint + step->first + n, 0,
                 change);
  for (int e = 0; e < n * n; e++)
    change[e] -= G[e] * (moves[e / n] - moves[e % n]);
  times_gaps(n, w, NULL, change);
  add_sandwich(tape, step, V, change, V, bar);
}

int lc_record_eigen(lc_tape *tape, int n, lc_operand A) {
  static const lc_kind kind = {.evaluate = evaluate_eigen,
                               .push = push_eigen,
                               .pull = pull_eigen,
                               .bend = bend_eigen};
  const lc_instruction step = {
      .kind = &kind,
      .count = n + n * n,
      .operand = {A},
      .rows = n,
      .integers = lc_tape_add_integers(tape, (EIGEN_INTEGERS + 2) * (size_t)n)};
  return record(tape, step, (size_t)EIGEN_WORK * n);
}
