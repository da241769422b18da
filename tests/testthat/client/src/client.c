#define R_NO_REMAP
#include <Rinternals.h>

#include <lcoptim.h>

static double distance(int n, const double *x, void *data) {
  const double *target = data;
  double sum = 0;
  for (int j = 0; j < n; j++) sum += (x[j] - target[j]) * (x[j] - target[j]);
  return sum;
}

static void slope(int n, const double *x, double *gradient, void *data) {
  const double *target = data;
  for (int j = 0; j < n; j++) gradient[j] = 2 * (x[j] - target[j]);
}

static void dense_hessian(int n, const double *x, double *H, void *data) {
  for (int j = 0; j < n; j++) H[j + n * j] = 2;
}

static void sparse_hessian(int n, const double *x, double *H, void *data) {
  for (int j = 0; j < n; j++) H[j] = 2;
}

/* Calls as a client that was built with this version of the header would. */
static lcoptim_status solve_as(int version, lcoptim_problem problem, double *x,
                               lcoptim_result *result) {
  if (version == LCOPTIM_API_VERSION) return lcoptim_solve(&problem, x, result);
  problem.hessian_entries = -1; /* beyond the end of its struct */
  const lcoptim_entry entry =
      (lcoptim_entry)(void (*)(void))R_GetCCallable("lcoptim", "lcoptim_solve");
  return entry(version, &problem, x, result);
}

SEXP client_nearest(SEXP target, SEXP total, SEXP gradient, SEXP sparse,
                    SEXP hessian, SEXP version) {
  const int n = Rf_length(target);
  double *ones = (double *)R_alloc(n, sizeof(double));
  double *zeros = (double *)R_alloc(n, sizeof(double));
  int *row = (int *)R_alloc(n, sizeof(int));
  int *column = (int *)R_alloc(n, sizeof(int));
  const char *names[] = {
      "par", "value", "multiplier", "status", "message", "iterations", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *x = REAL(SET_VECTOR_ELT(out, 0, Rf_allocVector(REALSXP, n)));
  for (int j = 0; j < n; j++) {
    ones[j] = 1;
    zeros[j] = x[j] = row[j] = 0;
    column[j] = n - 1 - j;
  }

  lcoptim_problem problem = {.n = n,
                             .fn = distance,
                             .gr = Rf_asLogical(gradient) ? slope : NULL,
                             .data = REAL(target),
                             .m = 1,
                             .A = ones,
                             .rhs = REAL(total),
                             .lower = zeros};
  if (Rf_asLogical(sparse)) {
    problem.entries = n;
    problem.row = row;
    problem.column = column;
  }
  if (Rf_asLogical(hessian)) {
    problem.hessian = problem.row ? sparse_hessian : dense_hessian;
    problem.hessian_entries = problem.entries;
    problem.hessian_row = problem.hessian_column = problem.column;
  }
  double multiplier = 0;
  lcoptim_result result = {.row_multipliers = &multiplier};
  const lcoptim_status status =
      solve_as(Rf_asInteger(version), problem, x, &result);

  SET_VECTOR_ELT(out, 1, Rf_ScalarReal(result.value));
  SET_VECTOR_ELT(out, 2, Rf_ScalarReal(multiplier));
  SET_VECTOR_ELT(out, 3, Rf_ScalarInteger(status));
  SET_VECTOR_ELT(out, 4, Rf_mkString(result.message));
  SET_VECTOR_ELT(out, 5, Rf_ScalarInteger(result.iterations));
  UNPROTECT(1);
  return out;
}
