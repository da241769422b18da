/* R's API, and the few helpers that the bridge shares. */
#ifndef LC_SEXP_H
#define LC_SEXP_H

#ifndef R_NO_REMAP
#define R_NO_REMAP
#endif
#ifndef STRICT_R_HEADERS
#define STRICT_R_HEADERS
#endif
#include <Rinternals.h>
#include <sys/time.h>

#include "algebra/memory.h"
#include "algebra/vector.h"

/* Wall-clock time. C99's own clock() counts processor time, which stands still
 * while fn waits for a cluster or another program. */
static inline double lc_seconds(void) {
  struct timeval now;
  gettimeofday(&now, NULL);
  return (double)now.tv_sec + 1e-6 * (double)now.tv_usec;
}

/* The element of a named list, or NULL. */
static inline SEXP lc_element(SEXP list, const char *name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  if (Rf_isNull(names)) return R_NilValue;
  const SEXP *entry = STRING_PTR_RO(names);
  for (R_xlen_t k = 0, count = XLENGTH(names); k < count; k++) {
    const char *text = CHAR(entry[k]);
    if (text[0] == name[0] && strcmp(text, name) == 0)
      return VECTOR_ELT(list, k);
  }
  return R_NilValue;
}

static inline SEXP lc_slot(SEXP object, const char *name) {
  return R_do_slot(object, Rf_install(name));
}

static inline SEXP lc_numeric(R_xlen_t n, const double *x) {
  SEXP out = Rf_allocVector(REALSXP, n);
  if (n > 0) memcpy(REAL(out), x, n * sizeof(double));
  return out;
}

static inline SEXP lc_integer(R_xlen_t n, const int *x) {
  SEXP out = Rf_allocVector(INTSXP, n);
  if (n > 0) memcpy(INTEGER(out), x, n * sizeof(int));
  return out;
}

/* Each makes an element of a list, and returns its data. */

static inline double *lc_put_numbers(SEXP list, int at, R_xlen_t count) {
  return REAL(SET_VECTOR_ELT(list, at, Rf_allocVector(REALSXP, count)));
}

static inline int *lc_put_integers(SEXP list, int at, R_xlen_t count) {
  return INTEGER(SET_VECTOR_ELT(list, at, Rf_allocVector(INTSXP, count)));
}

/* Evaluates a call, which need not be protected, among the package's own R
 * functions. */
static inline SEXP lc_call_package(SEXP call) {
  PROTECT(call);
  SEXP name = PROTECT(Rf_mkString("lcoptim"));
  SEXP package = PROTECT(R_FindNamespace(name));
  SEXP out = Rf_eval(call, package);
  UNPROTECT(3);
  return out;
}

#endif
