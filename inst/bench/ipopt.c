/* Runs Ipopt, with limited-memory Hessians, on R functions. For the benchmark
 * only. The rows are triplets counted from 1, with two-sided limits. */
#define R_NO_REMAP
#include <Rinternals.h>

#include <IpStdCInterface.h>
#include <math.h>
#include <string.h>

typedef struct {
  SEXP fn, gr;
  int entries;
  const int *row, *column;
  const double *value;
} model;

/* An R error must not jump through Ipopt's C++ frames. */
static Bool call_r(SEXP function, int n, const double *x, int length,
                   double *out) {
  SEXP point = PROTECT(Rf_allocVector(REALSXP, n));
  memcpy(REAL(point), x, n * sizeof(double));
  SEXP call = PROTECT(Rf_lang2(function, point));
  int failed = 0;
  SEXP result = R_tryEvalSilent(call, R_GlobalEnv, &failed);
  failed = failed || TYPEOF(result) != REALSXP || Rf_length(result) != length;
  for (int k = 0; !failed && k < length; k++) {
    out[k] = REAL(result)[k];
    failed = !isfinite(out[k]);
  }
  UNPROTECT(2);
  return !failed;
}

static Bool objective(Index n, Number *x, Bool is_new, Number *f, void *data) {
  return call_r(((const model *)data)->fn, n, x, 1, f);
}

static Bool gradient(Index n, Number *x, Bool is_new, Number *g, void *data) {
  return call_r(((const model *)data)->gr, n, x, n, g);
}

static Bool rows(Index n, Number *x, Bool is_new, Index m, Number *out,
                 void *data) {
  const model *self = data;
  memset(out, 0, m * sizeof(double));
  for (int k = 0; k < self->entries; k++) {
    out[self->row[k] - 1] += self->value[k] * x[self->column[k] - 1];
  }
  return 1;
}

static Bool jacobian(Index n, Number *x, Bool is_new, Index m, Index entries,
                     Index *row, Index *column, Number *value, void *data) {
  const model *self = data;
  if (value != NULL) {
    memcpy(value, self->value, entries * sizeof(double));
  } else {
    memcpy(row, self->row, entries * sizeof(int));
    memcpy(column, self->column, entries * sizeof(int));
  }
  return 1;
}

static Bool no_hessian(Index n, Number *x, Bool is_new, Number factor, Index m,
                       Number *u, Bool is_new_u, Index entries, Index *row,
                       Index *column, Number *value, void *data) {
  return 0;
}

SEXP run_ipopt(SEXP start, SEXP fn, SEXP gr, SEXP lower, SEXP upper, SEXP row,
               SEXP column, SEXP value, SEXP row_lower, SEXP row_upper,
               SEXP tol, SEXP seconds) {
  model data = {fn,         gr, Rf_length(value), INTEGER(row), INTEGER(column),
                REAL(value)};
  const int m = Rf_length(row_lower);
  SEXP x = PROTECT(Rf_duplicate(start));
  IpoptProblem problem = CreateIpoptProblem(
      Rf_length(x), REAL(lower), REAL(upper), m, m ? REAL(row_lower) : NULL,
      m ? REAL(row_upper) : NULL, data.entries, 0, 1, objective, rows, gradient,
      jacobian, no_hessian);
  AddIpoptStrOption(problem, "hessian_approximation", "limited-memory");
  AddIpoptStrOption(problem, "jac_c_constant", "yes");
  AddIpoptStrOption(problem, "jac_d_constant", "yes");
  AddIpoptStrOption(problem, "sb", "yes");
  AddIpoptIntOption(problem, "print_level", 0);
  /* Relaxed bounds would leave the domain of the logs and roots. */
  AddIpoptNumOption(problem, "bound_relax_factor", 0);
  AddIpoptNumOption(problem, "tol", Rf_asReal(tol));
  AddIpoptNumOption(problem, "max_cpu_time", Rf_asReal(seconds));
  double f = 0;
  IpoptSolve(problem, REAL(x), NULL, &f, NULL, NULL, NULL, &data);
  FreeIpoptProblem(problem);
  UNPROTECT(1);
  return x;
}
