#include "bridge/cholesky.h"

typedef struct {
  SEXP solver; /* an R list of the functions `factor` and `solve` */
  int order;
} handle;

/* The slots of a dgCMatrix. */
static SEXP slots(const lc_rows *columns) {
  const int entries = columns->start[columns->m],
            dim[] = {columns->n, columns->m};
  const char *names[] = {"p", "i", "x", "Dim", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(out, 0, lc_integer(columns->m + 1, columns->start));
  SET_VECTOR_ELT(out, 1, lc_integer(entries, columns->index));
  SET_VECTOR_ELT(out, 2, lc_numeric(entries, columns->value));
  SET_VECTOR_ELT(out, 3, lc_integer(2, dim));
  UNPROTECT(1);
  return out;
}

static void *open_solver(void *host, const lc_rows *columns) {
  handle *self = lc_allocate(1, sizeof *self);
  SEXP keeper = host, function = Rf_install("sparse_cholesky");
  self->order = columns->n;
  self->solver = lc_call_package(Rf_lang2(function, slots(columns)));
  SETCDR(keeper, Rf_cons(self->solver, CDR(keeper)));
  return self;
}

static bool factor(void *data, const lc_rows *columns) {
  const handle *self = data;
  SEXP function = lc_element(self->solver, "factor");
  return Rf_asLogical(lc_call_package(Rf_lang2(function, slots(columns)))) == 1;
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
