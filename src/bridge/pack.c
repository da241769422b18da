#include "bridge/pack.h"

#include "bridge/unpack.h"

/* A named list under construction. Each value is stored as soon as it is made,
 * so only the list itself needs protection. */
typedef struct {
  SEXP list, names;
  int count;
} builder;

/* The four kinds of constraint: rows of A, rows of Aeq, lower and upper. */
typedef struct {
  int length[4];
  SEXP names[4];
} layout;

/* The caller must protect the list. */
static builder builder_new(int length) {
  SEXP list = PROTECT(Rf_allocVector(VECSXP, length));
  Rf_setAttrib(list, R_NamesSymbol, Rf_allocVector(STRSXP, length));
  UNPROTECT(1);
  return (builder){list, Rf_getAttrib(list, R_NamesSymbol), 0};
}

static SEXP put(builder *out, const char *name, SEXP value) {
  SET_VECTOR_ELT(out->list, out->count, value);
  SET_STRING_ELT(out->names, out->count++, Rf_mkChar(name));
  return value;
}

static SEXP named(SEXP x, SEXP names) {
  if (Rf_isNull(names)) return x;
  PROTECT(x);
  Rf_setAttrib(x, R_NamesSymbol, names);
  UNPROTECT(1);
  return x;
}

/* What is unknown is NaN in C and NA in R. */
static SEXP numbers(R_xlen_t n, const double *x) {
  if (x == NULL) return R_NilValue;
  SEXP out = Rf_allocVector(REALSXP, n);
  double *to = REAL(out);
  for (R_xlen_t j = 0; j < n; j++) to[j] = isnan(x[j]) ? NA_REAL : x[j];
  return out;
}

static SEXP flags(int n, const bool *x) {
  if (x == NULL) return R_NilValue;
  SEXP out = Rf_allocVector(LGLSXP, n);
  for (int j = 0; j < n; j++) LOGICAL(out)[j] = x[j];
  return out;
}

static SEXP labelled(SEXP x, int count, const char *const *labels) {
  PROTECT(x);
  SEXP names = PROTECT(Rf_allocVector(STRSXP, count));
  for (int k = 0; k < count; k++)
    SET_STRING_ELT(names, k, Rf_mkChar(labels[k]));
  Rf_setAttrib(x, R_NamesSymbol, names);
  UNPROTECT(2);
  return x;
}

/* A matrix whose rows are stored one after another in x. */
static SEXP by_rows(int rows, int n, const double *x, SEXP row_names,
                    SEXP names) {
  if (x == NULL) return R_NilValue;
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, rows, n));
  double *to = REAL(out);
  for (size_t k = 0; k < (size_t)rows * n; k++) {
    to[k / n + rows * (k % n)] = isnan(x[k]) ? NA_REAL : x[k];
  }
  if (!Rf_isNull(names)) {
    SEXP both = PROTECT(Rf_allocVector(VECSXP, 2));
    SET_VECTOR_ELT(both, 0, row_names);
    SET_VECTOR_ELT(both, 1, names);
    Rf_setAttrib(out, R_DimNamesSymbol, both);
    UNPROTECT(1);
  }
  UNPROTECT(1);
  return out;
}

static const char *const COUNTS[] = {"function", "gradient"};
static const char *const RESIDUALS[] = {"stationarity", "feasibility",
                                        "complementarity"};
static const char *const KINDS[] = {"A", "Aeq", "lower", "upper"};

static SEXP by_kind(const layout *shape, const lc_by_constraint *x) {
  const double *part[] = {x->row, x->row + shape->length[0], x->lower,
                          x->upper};
  builder out = builder_new(4);
  PROTECT(out.list);
  for (int k = 0; k < 4; k++) {
    named(put(&out, KINDS[k], numbers(shape->length[k], part[k])),
          shape->names[k]);
  }
  UNPROTECT(1);
  return out.list;
}

static SEXP flags_by_kind(const layout *shape, const bool *x) {
  builder out = builder_new(4);
  PROTECT(out.list);
  for (int k = 0; k < 4; x += shape->length[k++]) {
    named(put(&out, KINDS[k], flags(shape->length[k], x)), shape->names[k]);
  }
  UNPROTECT(1);
  return out.list;
}

static SEXP history(const lc_result *result) {
  const int rows = result->history_length;
  builder out = builder_new(11);
  PROTECT(out.list);
  int *iteration =
      INTEGER(put(&out, "iteration", Rf_allocVector(INTSXP, rows)));
  double *value = REAL(put(&out, "value", Rf_allocVector(REALSXP, rows)));
  double *kkt = REAL(put(&out, "stationarity", Rf_allocVector(REALSXP, rows)));
  double *step = REAL(put(&out, "step", Rf_allocVector(REALSXP, rows)));
  double *distance = REAL(put(&out, "distance", Rf_allocVector(REALSXP, rows)));
  int *halvings = INTEGER(put(&out, "halvings", Rf_allocVector(INTSXP, rows)));
  int *pivots = INTEGER(put(&out, "pivots", Rf_allocVector(INTSXP, rows)));
  int *binding = INTEGER(put(&out, "binding", Rf_allocVector(INTSXP, rows)));
  int *fn = INTEGER(put(&out, "fn_calls", Rf_allocVector(INTSXP, rows)));
  int *gr = INTEGER(put(&out, "gr_calls", Rf_allocVector(INTSXP, rows)));
  int *restart = LOGICAL(put(&out, "restart", Rf_allocVector(LGLSXP, rows)));
  for (int k = 0; k < rows; k++) {
    const lc_record *record = &result->history[k];
    iteration[k] = record->iteration;
    value[k] = record->value;
    kkt[k] = record->stationarity;
    step[k] = k > 0 && !isnan(record->length) ? record->length : NA_REAL;
    distance[k] = k > 0 ? record->distance : NA_REAL;
    halvings[k] = k > 0 ? record->halvings : NA_INTEGER;
    pivots[k] = record->pivots;
    binding[k] = record->binding;
    fn[k] = record->value_calls;
    gr[k] = record->gradient_calls;
    restart[k] = record->restart;
  }
  const int automatic[] = {NA_INTEGER, -rows};
  Rf_setAttrib(out.list, R_RowNamesSymbol,
               lc_integer(rows > 0 ? 2 : 0, automatic));
  Rf_setAttrib(out.list, R_ClassSymbol, Rf_mkString("data.frame"));
  UNPROTECT(1);
  return out.list;
}

static void put_range(builder *out, const char *fewest, const char *most,
                      lc_range range) {
  put(out, fewest, Rf_ScalarInteger(range.seen ? range.fewest : NA_INTEGER));
  put(out, most, Rf_ScalarInteger(range.seen ? range.most : NA_INTEGER));
}

static SEXP statistics(const lc_result *result) {
  builder out = builder_new(10);
  PROTECT(out.list);
  put(&out, "iterations", Rf_ScalarInteger(result->iterations));
  put(&out, "restarts", Rf_ScalarInteger(result->restarts));
  put_range(&out, "fewest_directions", "most_directions", result->directions);
  put_range(&out, "fewest_halvings", "most_halvings", result->halvings);
  put_range(&out, "fewest_pivots", "most_pivots", result->pivots);
  put(&out, "binding", Rf_ScalarInteger(result->binding_count));
  put(&out, "seconds", Rf_ScalarReal(result->seconds));
  UNPROTECT(1);
  return out.list;
}

static SEXP faults(const lc_gradient_faults *found, int n) {
  if (found->count == 0) return R_NilValue;
  builder out = builder_new(3);
  PROTECT(out.list);
  put(&out, "par", numbers(n, found->x));
  put(&out, "given", numbers(n, found->given));
  put(&out, "error", numbers(n, found->error));
  UNPROTECT(1);
  return out.list;
}

/* A row for each direction. */
static SEXP curvature(const lc_hessian *hessian, int n) {
  if (hessian->directions == NULL) return R_NilValue;
  const int count = hessian->count;
  builder out = builder_new(3);
  PROTECT(out.list);
  put(&out, "extent", numbers(n, hessian->extent));
  put(&out, "directions",
      by_rows(count, n, hessian->directions, R_NilValue, R_NilValue));
  put(&out, "coupling",
      by_rows(count, count, hessian->coupling, R_NilValue, R_NilValue));
  UNPROTECT(1);
  return out.list;
}

/* The basis keeps only the rows that are not zero, which `free` numbers. */
static SEXP hints(const lc_hints *found, int n) {
  if (found->extent == NULL) return R_NilValue;
  builder out = builder_new(found->basis != NULL ? 4 : 2);
  PROTECT(out.list);
  put(&out, "extent", numbers(n, found->extent));
  put(&out, "weight", numbers(n, found->weight));
  if (found->basis != NULL) {
    int moving[LC_SMALL_PROBLEM], count = 0;
    for (int j = 0; j < n; j++) {
      bool moves = false;
      for (int k = 0; k < found->face && !moves; k++)
        moves = found->basis[j + n * k] != 0;
      if (moves) moving[count++] = j + 1;
    }
    put(&out, "free", lc_integer(count, moving));
    double *to =
        REAL(put(&out, "basis", Rf_allocMatrix(REALSXP, count, found->face)));
    for (int e = 0; e < count * found->face; e++)
      to[e] = found->basis[moving[e % count] - 1 + n * (e / count)];
  }
  UNPROTECT(1);
  return out.list;
}

/* The Jacobian is given row by row, with columns counted from 0. `product` is J
 * x. */
static SEXP constraints(const lc_constraint_report *report, const double *x) {
  if (report == NULL || report->multiplier == NULL) return R_NilValue;
  const lc_rows *rows = &report->rows;
  const int m = report->m, entries = rows->start[m];
  builder out = builder_new(10);
  PROTECT(out.list);
  put(&out, "noise", numbers(m, report->noise));
  put(&out, "multipliers", numbers(m, report->multiplier));
  put(&out, "slack", numbers(m, report->slack));
  put(&out, "binding", flags(m, report->binding));
  put(&out, "broken", flags(m, report->is_broken));
  int *length = INTEGER(put(&out, "lengths", Rf_allocVector(INTSXP, m)));
  double *product = REAL(put(&out, "product", Rf_allocVector(REALSXP, m)));
  for (int i = 0; i < m; i++) {
    length[i] = lc_row_length(rows, i);
    product[i] = lc_row_dot(rows, i, x);
  }
  put(&out, "index", lc_integer(entries, rows->index));
  put(&out, "value", numbers(entries, rows->value));
  put(&out, "faulty", Rf_ScalarInteger(report->faulty + 1));
  UNPROTECT(1);
  return out.list;
}

static const char *status_name(lc_status status) {
  static const char *const names[] = {[LC_OPTIMAL] = "optimal",
                                      [LC_ITERATION_LIMIT] = "maxit",
                                      [LC_CALL_LIMIT] = "max_calls",
                                      [LC_TIME_LIMIT] = "max_time",
                                      [LC_STALLED] = "stalled",
                                      [LC_NOISY] = "noise",
                                      [LC_ON_KINK] = "on_kink",
                                      [LC_NEAR_KINK] = "near_kink",
                                      [LC_LOST_IN_ROUNDING] = "rounding",
                                      [LC_AT_POLE] = "pole",
                                      [LC_PROJECTION_FAILED] =
                                          "projection_failed",
                                      [LC_STOPPED] = "stopped",
                                      [LC_INFEASIBLE] = "infeasible",
                                      [LC_UNMET] = "unmet",
                                      [LC_UNBOUNDED] = "unbounded",
                                      [LC_BAD_GRADIENT] = "bad_gradient",
                                      [LC_UNDEFINED_START] = "undefined_start"};
  return names[status];
}

/* Whether it is a verified answer, with no Hessian and nothing to remark. */
static bool is_ordinary(const lc_result *result) {
  return result->status == LC_OPTIMAL && result->hessian.H == NULL &&
         !result->states_hessian && result->is_flat == NULL &&
         result->is_runaway == NULL;
}

SEXP lc_pack_result(const lc_result *result, const lc_constraint_report *report,
                    lc_provenance provenance, const lc_problem *solved,
                    SEXP problem, SEXP stated) {
  const int n = solved->rows.n;
  SEXP b = lc_element(problem, "b"), beq = lc_element(problem, "beq");
  SEXP names = Rf_getAttrib(lc_element(problem, "par"), R_NamesSymbol);
  const layout shape = {{Rf_length(b), Rf_length(beq), n, n},
                        {Rf_getAttrib(b, R_NamesSymbol),
                         Rf_getAttrib(beq, R_NamesSymbol), names, names}};
  const int counts[] = {result->value_calls, result->gradient_calls};
  const double kkt[] = {result->stationarity, result->infeasibility,
                        result->complementarity};

  builder out = builder_new(31);
  PROTECT(out.list);
  /* R takes the first sixteen by their places. */
  named(put(&out, "par", numbers(n, result->x)), names);
  put(&out, "value", numbers(1, &result->value));
  put(&out, "counts", labelled(lc_integer(2, counts), 2, COUNTS));
  put(&out, "multipliers", by_kind(&shape, &result->multiplier));
  named(put(&out, "gradient", numbers(n, result->gradient)), names);
  put(&out, "slack", by_kind(&shape, &result->slack));
  put(&out, "binding", flags_by_kind(&shape, result->binding));
  put(&out, "kkt", labelled(numbers(3, kkt), 3, RESIDUALS));
  put(&out, "history", history(result));
  put(&out, "path",
      by_rows(result->history_length, n, result->path, R_NilValue, names));
  put(&out, "statistics", statistics(result));
  put(&out, "projection", Rf_mkString(lc_projector_name(result->projection)));

  put(&out, "curvature", curvature(&result->hessian, n));
  put(&out, "hints", hints(&result->hints, n));
  put(&out, "derivatives",
      Rf_mkString(provenance.is_differenced    ? "differences"
                  : provenance.is_recorded     ? "exact"
                  : result->gradient_calls > 0 ? "supplied"
                                               : "none"));
  put(&out, "is_abandoned", Rf_ScalarLogical(provenance.is_abandoned));
  put(&out, "is_ordinary", Rf_ScalarLogical(is_ordinary(result)));
  put(&out, "outcome", Rf_mkString(status_name(result->status)));
  put(&out, "hessian", by_rows(n, n, result->hessian.H, names, names));

  put(&out, "stated", result->states_hessian ? stated : R_NilValue);
  put(&out, "hessian_error", numbers(1, &result->hessian_error));
  put(&out, "hessian_is_late", Rf_ScalarLogical(result->hessian_is_late));
  put(&out, "noise", numbers(1, &result->noise));
  put(&out, "flat", flags(n, result->is_flat));
  put(&out, "flat_is_joint", Rf_ScalarLogical(result->flat_is_joint));
  put(&out, "is_programme", Rf_ScalarLogical(result->is_programme));
  put(&out, "runaway", flags(n, result->is_runaway));
  const lc_evidence *evidence = &result->evidence;
  named(put(&out, "ray", numbers(n, result->ray)),
        result->ray ? names : R_NilValue);
  put(&out, "rounding", numbers(n, evidence->rounding));
  put(&out, "faults", faults(&evidence->faults, n));
  put(&out, "curves", constraints(report, result->x));
  UNPROTECT(1);
  return out.list;
}
