/* Runs Ipopt on R functions, for the benchmark only. The rows are triplets
 * counted from 1, with two-sided limits. `lower_hessian` is a list of the rows
 * and columns of the Hessian's lower triangle and a function for its entries,
 * or NULL for limited memory. */
#define R_NO_REMAP
#include <Rinternals.h>

#include <IpStdCInterface.h>
#include <math.h>
#include <string.h>

typedef struct {
  SEXP fn, gr, lower_hessian;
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

static Bool hessian(Index n, Number *x, Bool is_new, Number factor, Index m,
                    Number *u, Bool is_new_u, Index entries, Index *row,
                    Index *column, Number *value, void *data) {
  SEXP lower = ((const model *)data)->lower_hessian;
  if (Rf_isNull(lower)) return 0;
  if (value == NULL) {
    memcpy(row, INTEGER(VECTOR_ELT(lower, 0)), entries * sizeof(int));
    memcpy(column, INTEGER(VECTOR_ELT(lower, 1)), entries * sizeof(int));
    return 1;
  }
  if (!call_r(VECTOR_ELT(lower, 2), n, x, entries, value)) return 0;
  for (int k = 0; k < entries; k++) value[k] *= factor;
  return 1;
}

SEXP run_ipopt(SEXP start, SEXP fn, SEXP gr, SEXP lower, SEXP upper, SEXP row,
               SEXP column, SEXP value, SEXP row_lower, SEXP row_upper,
               SEXP tol, SEXP seconds, SEXP lower_hessian) {
  const int curved =
      Rf_isNull(lower_hessian) ? 0 : Rf_length(VECTOR_ELT(lower_hessian, 0));
  model data = {fn,
                gr,
                lower_hessian,
                Rf_length(value),
                INTEGER(row),
                INTEGER(column),
                REAL(value)};
  const int m = Rf_length(row_lower);
  SEXP x = PROTECT(Rf_duplicate(start));
  IpoptProblem problem = CreateIpoptProblem(
      Rf_length(x), REAL(lower), REAL(upper), m, m ? REAL(row_lower) : NULL,
      m ? REAL(row_upper) : NULL, data.entries, curved, 1, objective, rows,
      gradient, jacobian, hessian);
  AddIpoptStrOption(problem, "hessian_approximation",
                    curved > 0 ? "exact" : "limited-memory");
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
