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

SEXP client_nearest(SEXP target, SEXP total, SEXP gradient, SEXP sparse) {
  const int n = Rf_length(target);
  double *ones = (double *)R_alloc(n, sizeof(double));
  double *zeros = (double *)R_alloc(n, sizeof(double));
  int *row = (int *)R_alloc(n, sizeof(int));
  int *column = (int *)R_alloc(n, sizeof(int));
  const char *names[] = {"par", "value", "multiplier", "status", "message", ""};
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
  double multiplier = 0;
  lcoptim_result result = {.row_multipliers = &multiplier};
  const lcoptim_status status = lcoptim_solve(&problem, x, &result);

  SET_VECTOR_ELT(out, 1, Rf_ScalarReal(result.value));
  SET_VECTOR_ELT(out, 2, Rf_ScalarReal(multiplier));
  SET_VECTOR_ELT(out, 3, Rf_ScalarInteger(status));
  SET_VECTOR_ELT(out, 4, Rf_mkString(result.message));
  UNPROTECT(1);
  return out;
}
