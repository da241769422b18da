#include "bridge/ffi.h"

#include <limits.h>
#include <stddef.h>

#include "solver/solve.h"

/* As in lc_control(). */
static const double DEFAULT_TOL = 1e-6, DEFAULT_MAXIT = 10000;

static const char *fault_in_rows(const lcoptim_problem *p) {
  if (p->m < 0 || p->entries < 0) return "m and entries must not be negative";
  if (p->m == 0) return NULL;
  if (p->A == NULL || p->rhs == NULL) return "m > 0 needs both A and rhs";
  if ((p->row == NULL) != (p->column == NULL)) {
    return "row and column must be given together";
  }
  const size_t count = p->row ? (size_t)p->entries : (size_t)p->m * p->n;
  for (size_t k = 0; k < count; k++) {
    if (!isfinite(p->A[k])) return "A must be finite";
    if (p->row == NULL) continue;
    if (p->row[k] < 0 || p->row[k] >= p->m || p->column[k] < 0 ||
        p->column[k] >= p->n) {
      return "row and column must lie within the m by n matrix";
    }
  }
  for (int i = 0; i < p->m; i++) {
    if (isnan(p->rhs[i])) return "rhs must not be NaN";
    if (p->sense != NULL && (p->sense[i] < -1 || p->sense[i] > 1)) {
      return "sense must be LCOPTIM_LE, LCOPTIM_GE or LCOPTIM_EQ";
    }
  }
  return NULL;
}

static const char *fault_in_hessian(const lcoptim_problem *p) {
  if ((p->hessian_row == NULL) != (p->hessian_column == NULL)) {
    return "hessian_row and hessian_column must be given together";
  }
  if (p->hessian_entries < 0) return "hessian_entries must not be negative";
  if (p->hessian_row == NULL) {
    return p->hessian != NULL && (double)p->n * p->n > INT_MAX
               ? "a Hessian with n > 46340 needs hessian_row and hessian_column"
               : NULL;
  }
  for (int k = 0; k < p->hessian_entries; k++) {
    const int i = p->hessian_row[k], j = p->hessian_column[k];
    if (i < 0 || i >= p->n || j < 0 || j >= p->n) {
      return "hessian_row and hessian_column must lie within the n by n matrix";
    }
  }
  return NULL;
}

static const char *fault_in(const lcoptim_problem *p, const double *x) {
  if (x == NULL || p->fn == NULL || p->n < 1) {
    return "a problem needs fn, x and n >= 1";
  }
  if (!(p->tol >= 0 && p->tol < 1) || p->maxit < 0) {
    return "tol must be in [0, 1) and maxit must not be negative";
  }
  if (!lc_all_finite(p->n, x)) return "x must be finite";
  for (int j = 0; j < p->n; j++) {
    const double lower = p->lower ? p->lower[j] : -INFINITY;
    const double upper = p->upper ? p->upper[j] : INFINITY;
    if (!(lower <= upper && lower < INFINITY && upper > -INFINITY)) {
      return "lower and upper must leave each variable a finite value";
    }
  }
  const char *fault = fault_in_rows(p);
  return fault != NULL ? fault : fault_in_hessian(p);
}

static const double *bound_or(const double *given, int n, double otherwise) {
  if (given != NULL) return given;
  double *bound = lc_doubles(n);
  lc_fill(n, otherwise, bound);
  return bound;
}

static lc_problem translate(const lcoptim_problem *p, const double *x) {
  const lc_triplets triplets = {p->m > 0 ? p->entries : 0, 0, p->row, p->column,
                                p->A};
  int *sense = lc_ints(p->m);
  for (int i = 0; i < p->m; i++) sense[i] = p->sense ? p->sense[i] : LCOPTIM_LE;
  return (lc_problem){.rows = p->row
                                  ? lc_rows_from_triplets(p->m, p->n, triplets)
                                  : lc_rows_from_dense(p->m, p->n, p->A),
                      .rhs = p->rhs,
                      .sense = sense,
                      .lower = bound_or(p->lower, p->n, -INFINITY),
                      .upper = bound_or(p->upper, p->n, INFINITY),
                      .start = x};
}

typedef struct {
  lcoptim_problem problem; /* first, so that the two have one address */
  double *entries;         /* of the Hessian, or NULL until it is needed */
} client;

/* An older client's struct ends sooner. */
static client read_client(int version, const lcoptim_problem *problem) {
  const size_t first = offsetof(lcoptim_problem, maxit) + sizeof(int);
  client self = {0};
  if (problem != NULL) {
    memcpy(&self.problem, problem, version < 2 ? first : sizeof *problem);
  }
  return self;
}

static double value(void *data, const double *x, bool is_attempt) {
  const lcoptim_problem *p = data;
  (void)is_attempt;
  return p->fn(p->n, x, p->data);
}

static bool gradient(void *data, const double *x, double *g) {
  const lcoptim_problem *p = data;
  if (p->gr != NULL) p->gr(p->n, x, g, p->data);
  return p->gr != NULL;
}

static bool hessian(void *data, const double *x, lc_symmetric *H) {
  client *self = data;
  const lcoptim_problem *p = &self->problem;
  if (H == NULL) return p->hessian != NULL;
  const int count = p->hessian_row ? p->hessian_entries : p->n * p->n;
  if (self->entries == NULL) self->entries = lc_doubles(count);
  lc_fill(count, 0, self->entries);
  p->hessian(p->n, x, self->entries, p->data);
  if (p->hessian_row == NULL) {
    lc_symmetric_from_dense(H, self->entries);
  } else {
    lc_symmetric_from_triplets(H,
                               (lc_triplets){count, 0, p->hessian_row,
                                             p->hessian_column, self->entries});
  }
  return true;
}

static lcoptim_status announce(lc_status status, const char **message) {
  static const struct {
    lcoptim_status code;
    const char *message;
  } table[] = {
      [LC_OPTIMAL] = {LCOPTIM_OPTIMAL, "a verified Kuhn-Tucker point"},
      [LC_ITERATION_LIMIT] = {LCOPTIM_LIMIT, "maxit was reached"},
      [LC_STALLED] = {LCOPTIM_STALLED, "no step lowers fn any further"},
      [LC_NOISY] = {LCOPTIM_STALLED, "fn differs between calls at one point"},
      [LC_ON_KINK] = {LCOPTIM_STALLED,
                      "x is on a kink of fn, and is probably the minimum"},
      [LC_NEAR_KINK] = {LCOPTIM_STALLED, "a kink of fn stopped the run"},
      [LC_LOST_IN_ROUNDING] =
          {LCOPTIM_STALLED, "rounding hides the minimum: centre or rescale x"},
      [LC_AT_POLE] = {LCOPTIM_STALLED, "fn falls to -Inf at a constraint"},
      [LC_PROJECTION_FAILED] = {LCOPTIM_STALLED,
                                "the rows are ill-conditioned"},
      [LC_INFEASIBLE] = {LCOPTIM_INFEASIBLE, "the constraints conflict"},
      [LC_UNBOUNDED] = {LCOPTIM_UNBOUNDED, "fn falls without limit"},
      [LC_BAD_GRADIENT] = {LCOPTIM_BAD_GRADIENT, "gr disagrees with fn"},
      [LC_UNDEFINED_START] = {LCOPTIM_UNDEFINED_START,
                              "fn or gr is not finite at the start"}};
  *message = table[status].message;
  return table[status].code;
}

static void copy_if_wanted(int n, const double *from, double *to) {
  if (to != NULL) lc_copy(n, from, to);
}

lcoptim_status lc_api_solve(int version, const lcoptim_problem *problem,
                            double *x, lcoptim_result *result) {
  lcoptim_result unwanted = {0};
  if (result == NULL) result = &unwanted;
  client caller = read_client(version, problem);
  const lcoptim_problem given = caller.problem;
  result->message = version > LCOPTIM_API_VERSION
                        ? "the client was built for a newer lcoptim"
                        : fault_in(&given, x);
  if (result->message != NULL) return LCOPTIM_BAD_INPUT;

  /* A client may solve many problems within one .Call. */
  const void *watermark = vmaxget();
  const lc_problem translated = translate(&given, x);
  const lc_settings settings = {
      .method = LC_ACCELERATED,
      .projection = lc_choose_projection(
          translated.rows.n, translated.rows.m,
          translated.rows.start[translated.rows.m], LC_ACCELERATED),
      .tol = given.tol > 0 ? given.tol : DEFAULT_TOL,
      .fnscale = 1,
      .most_iterations = given.maxit > 0 ? given.maxit : DEFAULT_MAXIT,
      .most_calls = INFINITY,
      .most_seconds = INFINITY};
  const lc_host host = {.evaluator = {.data = &caller,
                                      .value = value,
                                      .gradient = gradient,
                                      .hessian = hessian},
                        .watch = {.clock = lc_seconds},
                        .best = lc_doubles((size_t)given.n + 1)};
  const lc_result solved =
      lc_solve(lc_solver_prepare(&translated, &settings), &host);

  lc_copy(given.n, solved.x, x);
  copy_if_wanted(given.m, solved.multiplier.row, result->row_multipliers);
  copy_if_wanted(given.n, solved.multiplier.lower, result->lower_multipliers);
  copy_if_wanted(given.n, solved.multiplier.upper, result->upper_multipliers);
  result->value = solved.value;
  result->iterations = solved.iterations;
  result->fn_calls = solved.value_calls;
  result->gr_calls = solved.gradient_calls;
  vmaxset(watermark);
  const lcoptim_status status = announce(solved.status, &result->message);
  if (status == LCOPTIM_OPTIMAL && solved.is_flat != NULL) {
    result->message =
        "a Kuhn-Tucker point, but fn ignores some variables there";
  }
  return status;
}
