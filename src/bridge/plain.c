/* Most problems arrive as plain doubles of the right sizes. Recognising that in
 * C saves R's checks, which would cost as much as solving a small problem. */
#include "bridge/ffi.h"

#include <limits.h>

static bool has(SEXP x, SEXP attribute) {
  return !Rf_isNull(Rf_getAttrib(x, attribute));
}

static bool is_doubles(SEXP x) {
  return TYPEOF(x) == REALSXP && !Rf_isObject(x) && XLENGTH(x) > 0 &&
         XLENGTH(x) <= INT_MAX;
}

static bool is_bare_vector(SEXP x) {
  return is_doubles(x) && !has(x, R_DimSymbol) && !has(x, R_NamesSymbol);
}

static bool is_finite(SEXP x) {
  return lc_all_finite(Rf_length(x), REAL(x));
}

static bool are_plain_rows(SEXP matrix, SEXP rhs, int n) {
  if (Rf_isNull(matrix)) return Rf_isNull(rhs);
  return is_doubles(matrix) && is_bare_vector(rhs) && Rf_isMatrix(matrix) &&
         Rf_nrows(matrix) == Rf_length(rhs) && Rf_ncols(matrix) == n &&
         !has(matrix, R_DimNamesSymbol) && is_finite(matrix) && is_finite(rhs);
}

static bool is_plain_bound(SEXP bound, int n) {
  return is_bare_vector(bound) && (XLENGTH(bound) == 1 || XLENGTH(bound) == n);
}

static SEXP recycle(SEXP bound, int n) {
  if (XLENGTH(bound) == n) return bound;
  SEXP out = Rf_allocVector(REALSXP, n);
  lc_fill(n, REAL(bound)[0], REAL(out));
  return out;
}

static bool leave_room(const double *lower, const double *upper, int n) {
  for (int j = 0; j < n; j++) {
    if (!(lower[j] <= upper[j] && lower[j] < INFINITY &&
          upper[j] > -INFINITY)) {
      return false;
    }
  }
  return true;
}

SEXP ffi_plain_problem(SEXP par, SEXP A, SEXP b, SEXP dir, SEXP Aeq, SEXP beq,
                       SEXP lower, SEXP upper) {
  if (!is_bare_vector(par) || !is_finite(par)) return R_NilValue;
  const int n = Rf_length(par);
  if (!are_plain_rows(A, b, n) || !are_plain_rows(Aeq, beq, n) ||
      !is_plain_bound(lower, n) || !is_plain_bound(upper, n) ||
      TYPEOF(dir) != STRSXP || XLENGTH(dir) != 1 || has(dir, R_NamesSymbol) ||
      strcmp(CHAR(STRING_ELT(dir, 0)), "<=") != 0) {
    return R_NilValue;
  }
  const char *names[] = {"par", "A",     "b",     "sense", "Aeq",
                         "beq", "lower", "upper", ""};
  SEXP problem = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(problem, 0, par);
  SET_VECTOR_ELT(problem, 1, A);
  SET_VECTOR_ELT(problem, 2, b);
  if (!Rf_isNull(b)) {
    int *sense =
        INTEGER(SET_VECTOR_ELT(problem, 3, Rf_allocVector(INTSXP, XLENGTH(b))));
    for (int i = 0, m = Rf_length(b); i < m; i++) sense[i] = 1;
  }
  SET_VECTOR_ELT(problem, 4, Aeq);
  SET_VECTOR_ELT(problem, 5, beq);
  const double *low = REAL(SET_VECTOR_ELT(problem, 6, recycle(lower, n)));
  const double *high = REAL(SET_VECTOR_ELT(problem, 7, recycle(upper, n)));
  UNPROTECT(1);
  return leave_room(low, high, n) ? problem : R_NilValue;
}

SEXP ffi_values_in(SEXP call) {
  int *place = lc_ints(Rf_length(call)), count = 0;
  for (int k = 1; !Rf_isNull(call); call = CDR(call), k++) {
    if (!Rf_isLanguage(CAR(call)) && !Rf_isSymbol(CAR(call)))
      place[count++] = k;
  }
  return lc_integer(count, place);
}
