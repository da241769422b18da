#include "bridge/cholesky.h"

typedef struct {
  SEXP solver; /* an R list of the functions `factor` and `solve` */
  int order, entries;
} handle;

static void *open_solver(void *host, const lc_rows *columns) {
  handle *self = lc_allocate(1, sizeof *self);
  self->order = columns->n;
  self->entries = columns->start[columns->m];
  SEXP start = PROTECT(lc_integer(columns->m + 1, columns->start));
  SEXP index = PROTECT(lc_integer(self->entries, columns->index));
  SEXP order = PROTECT(Rf_ScalarInteger(self->order));
  self->solver = lc_call_package(
      Rf_lang4(Rf_install("sparse_cholesky"), start, index, order));
  SEXP keeper = host;
  SETCDR(keeper, Rf_cons(self->solver, CDR(keeper)));
  UNPROTECT(3);
  return self;
}

static bool factor(void *data, const double *values, double ridge) {
  const handle *self = data;
  SEXP entries = PROTECT(lc_numeric(self->entries, values));
  SEXP shift = PROTECT(Rf_ScalarReal(ridge));
  const int factored = Rf_asLogical(lc_call_package(
      Rf_lang3(lc_element(self->solver, "factor"), entries, shift)));
  UNPROTECT(2);
  return factored == 1;
}

static void solve(void *data, double *v) {
  const handle *self = data;
  SEXP rhs = PROTECT(lc_numeric(self->order, v));
  SEXP solution =
      lc_call_package(Rf_lang2(lc_element(self->solver, "solve"), rhs));
  lc_copy(self->order, REAL(solution), v);
  UNPROTECT(1);
}

lc_cholesky lc_matrix_cholesky(SEXP keeper) {
  return (lc_cholesky){open_solver, factor, solve, keeper};
}
