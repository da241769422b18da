#include "bridge/unpack.h"

#include "solver/solver.h"

lc_triplets lc_unpack_triplets(SEXP matrix) {
  SEXP values = lc_element(matrix, "v");
  return (lc_triplets){.count = Rf_length(values),
                       .base = 1,
                       .row = INTEGER(lc_element(matrix, "i")),
                       .column = INTEGER(lc_element(matrix, "j")),
                       .value = REAL(values)};
}

static lc_rows unpack_rows(SEXP matrix, int n) {
  if (TYPEOF(matrix) == REALSXP) {
    return lc_rows_from_dense(Rf_nrows(matrix), n, REAL(matrix));
  }
  if (Rf_isNull(matrix)) return lc_rows_new(0, n, 0);
  return lc_rows_from_triplets(Rf_asInteger(lc_element(matrix, "nrow")), n,
                               lc_unpack_triplets(matrix));
}

static bool is_square(SEXP dim, int n) {
  return TYPEOF(dim) == INTSXP && XLENGTH(dim) == 2 && INTEGER(dim)[0] == n &&
         INTEGER(dim)[1] == n;
}

bool lc_unpack_symmetric(SEXP matrix, lc_symmetric *H) {
  const int n = H->coupling.m;
  if (TYPEOF(matrix) == REALSXP) {
    if (!is_square(Rf_getAttrib(matrix, R_DimSymbol), n)) return false;
    lc_symmetric_from_dense(H, REAL(matrix));
    return true;
  }
  const bool compressed =
      Rf_isS4(matrix) &&
      (Rf_inherits(matrix, "dgCMatrix") || Rf_inherits(matrix, "dsCMatrix"));
  if (!compressed || !is_square(lc_slot(matrix, "Dim"), n)) return false;
  const int *start = INTEGER(lc_slot(matrix, "p"));
  const int *row = INTEGER(lc_slot(matrix, "i"));
  lc_symmetric_from_columns(H, start, row, REAL(lc_slot(matrix, "x")));
  return true;
}

void lc_unpack_converted(SEXP matrix, lc_symmetric *H) {
  if (TYPEOF(matrix) == REALSXP) {
    lc_symmetric_from_dense(H, REAL(matrix));
  } else {
    lc_symmetric_from_triplets(H, lc_unpack_triplets(matrix));
  }
}

/* While fn runs, R may move the data of a vector that it keeps in a wrapper. */
static const double *copy(SEXP numbers) {
  return Rf_isNull(numbers) ? NULL
                            : lc_copy_of(XLENGTH(numbers), REAL(numbers));
}

/* R has checked their sizes. */
static lc_hints unpack_hints(SEXP hints) {
  if (Rf_isNull(hints)) return (lc_hints){0};
  SEXP basis = lc_element(hints, "basis");
  return (lc_hints){.extent = copy(lc_element(hints, "extent")),
                    .weight = copy(lc_element(hints, "weight")),
                    .gradient = copy(lc_element(hints, "gradient")),
                    .multiplier = copy(lc_element(hints, "multipliers")),
                    .basis = copy(basis),
                    .face = Rf_isNull(basis) ? 0 : Rf_ncols(basis)};
}

lc_problem lc_unpack_limits(SEXP problem, SEXP scale) {
  SEXP b = lc_element(problem, "b"), beq = lc_element(problem, "beq");
  const int top = Rf_length(b), bottom = Rf_length(beq);
  double *rhs = lc_doubles((size_t)top + bottom);
  if (top > 0) lc_copy(top, REAL(b), rhs);
  if (bottom > 0) lc_copy(bottom, REAL(beq), rhs + top);
  SEXP par = lc_element(problem, "par");
  return (lc_problem){.rows = {.m = top + bottom, .n = Rf_length(par)},
                      .rhs = rhs,
                      .lower = copy(lc_element(problem, "lower")),
                      .upper = copy(lc_element(problem, "upper")),
                      .start = copy(par),
                      .scale = copy(scale),
                      .hidden = Rf_length(lc_element(problem, "hidden")),
                      .lifted = Rf_length(lc_element(problem, "lifted")),
                      .hints =
                          unpack_hints(lc_element(problem, "start_hints"))};
}

lc_problem lc_unpack_problem(SEXP problem, SEXP scale) {
  lc_problem out = lc_unpack_limits(problem, scale);
  const lc_rows top = unpack_rows(lc_element(problem, "A"), out.rows.n);
  const lc_rows bottom = unpack_rows(lc_element(problem, "Aeq"), out.rows.n);
  int *sense = lc_ints(out.rows.m);
  if (top.m > 0)
    memcpy(sense, INTEGER(lc_element(problem, "sense")), top.m * sizeof(int));
  out.rows = lc_rows_stack(&top, &bottom);
  out.sense = sense;
  return out;
}

static double number(SEXP control, const char *name) {
  return Rf_asReal(lc_element(control, name));
}

static bool is(SEXP control, const char *name, const char *choice) {
  return strcmp(CHAR(STRING_ELT(lc_element(control, name), 0)), choice) == 0;
}

const char *lc_projector_name(lc_projector_kind kind) {
  return kind == LC_ACTIVE_SET ? "active_set"
         : kind == LC_LEMKE    ? "lemke"
                               : "dual_newton";
}

lc_settings lc_unpack_settings(SEXP control, const lc_problem *problem) {
  lc_settings settings = {
      .method = is(control, "method", "basic")       ? LC_BASIC
                : is(control, "method", "conjugate") ? LC_CONJUGATE
                                                     : LC_ACCELERATED,
      .tol = number(control, "tol"),
      .fnscale = number(control, "fnscale"),
      .most_iterations = number(control, "maxit"),
      .most_calls = number(control, "max_calls"),
      .most_seconds = number(control, "max_time"),
      .thesis = {.alpha = number(control, "alpha"),
                 .beta = number(control, "beta"),
                 .sigma = number(control, "sigma"),
                 .epsilon = number(control, "epsilon"),
                 .restart_tol = number(control, "restart_tol"),
                 .stop_tol = number(control, "stop_tol")},
      .check_gradient = number(control, "check_gradient") != 0,
      .hessian = number(control, "hessian") != 0,
      .stated_hessian = true};
  settings.projection = lc_choose_projection(
      problem->rows.n, problem->rows.m, problem->rows.start[problem->rows.m],
      settings.method);
  for (lc_projector_kind kind = LC_ACTIVE_SET; kind <= LC_LEMKE; kind++) {
    if (!is(control, "projection", lc_projector_name(kind))) continue;
    settings.projection = kind;
    settings.projection_is_forced = true;
  }
  return settings;
}
