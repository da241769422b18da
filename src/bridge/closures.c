#include "bridge/closures.h"

#include "bridge/unpack.h"

/* A fresh vector each time, since the user's function may keep it. */
SEXP lc_closures_point(const lc_closures *self, const double *x) {
  SEXP out = PROTECT(lc_numeric(self->n, x));
  if (!Rf_isNull(self->names)) Rf_setAttrib(out, R_NamesSymbol, self->names);
  UNPROTECT(1);
  return out;
}

SEXP lc_closures_evaluate(lc_closures *self, SEXP call, bool is_attempt) {
  self->calls++;
  PROTECT(call);
  SEXP guard =
      is_attempt ? lc_call_package(Rf_install("attempt")) : self->guard;
  if (!Rf_isNull(PROTECT(guard))) call = Rf_lang2(guard, call);
  SEXP out = Rf_eval(PROTECT(call), self->frame);
  UNPROTECT(3);
  return out;
}

static SEXP call_user(lc_closures *self, const char *name, const double *x,
                      bool is_attempt) {
  SEXP function = Rf_install(name);
  SEXP call = Rf_lang3(function, lc_closures_point(self, x), R_DotsSymbol);
  return lc_closures_evaluate(self, call, is_attempt);
}

/* R converts, or refuses, what is not in the plainest form. */
static SEXP convert(const char *converter, SEXP returned, const char *source,
                    int length) {
  SEXP details = PROTECT(Rf_allocVector(VECSXP, 3));
  SET_VECTOR_ELT(details, 0, returned);
  SET_VECTOR_ELT(details, 1, Rf_mkString(source));
  SET_VECTOR_ELT(details, 2, Rf_ScalarInteger(length));
  SEXP converted = lc_call_package(Rf_lang2(Rf_install(converter), details));
  UNPROTECT(1);
  return converted;
}

void lc_read_numbers(SEXP returned, const char *source, int length,
                     double *out) {
  PROTECT(returned);
  if (TYPEOF(returned) != REALSXP || XLENGTH(returned) != length) {
    returned = convert("as_returned", returned, source, length);
  }
  lc_copy(length, REAL(returned), out);
  UNPROTECT(1);
}

/* The attribute, if it is the source of that derivative, else NULL. */
static SEXP attribute(SEXP returned, const char *name, double f,
                      lc_source *source) {
  if (*source == LC_FROM_FUNCTION || *source == LC_ABSENT) return NULL;
  SEXP found = Rf_getAttrib(returned, Rf_install(name));
  if (*source == LC_UNKNOWN && isfinite(f)) {
    *source = Rf_isNull(found) ? LC_ABSENT : LC_FROM_ATTRIBUTE;
  }
  if (*source != LC_FROM_ATTRIBUTE) return NULL;
  return Rf_isNull(found) ? Rf_ScalarReal(NAN) : found;
}

static void cache_attributes(lc_closures *self, const double *x, SEXP returned,
                             double f) {
  SEXP H = attribute(returned, "hessian", f, &self->hessian);
  if (H != NULL) SET_VECTOR_ELT(self->kept, LC_CACHED_HESSIAN, H);
  SEXP g = attribute(returned, "gradient", f, &self->gradient);
  if (g == NULL && H == NULL) return;
  PROTECT(g != NULL ? g : R_NilValue);
  if (self->cached_x == NULL) {
    self->cached_x = lc_doubles(self->n);
    self->cached_g = lc_doubles(self->n);
  }
  lc_copy(self->n, x, self->cached_x);
  if (g != NULL) lc_read_numbers(g, "attribute", self->n, self->cached_g);
  UNPROTECT(1);
}

static double value(void *data, const double *x, bool is_attempt) {
  lc_closures *self = data;
  double f = NAN;
  SEXP returned = PROTECT(call_user(self, "fn", x, is_attempt));
  lc_read_numbers(returned, "fn", 1, &f);
  cache_attributes(self, x, returned, f);
  UNPROTECT(1);
  return f;
}

static void renew_attributes(lc_closures *self, const double *x) {
  if (lc_is_same(self->n, x, self->cached_x)) return;
  self->repeated_calls++;
  value(self, x, false);
}

static bool gradient(void *data, const double *x, double *g) {
  lc_closures *self = data;
  if (self->gradient != LC_ABSENT) lc_fill(self->hidden, 0, g + self->n);
  if (self->gradient == LC_FROM_FUNCTION) {
    lc_read_numbers(call_user(self, "gr", x, false), "gr", self->n, g);
    return true;
  }
  if (self->gradient != LC_FROM_ATTRIBUTE) return false;
  renew_attributes(self, x);
  lc_copy(self->n, self->cached_g, g);
  return true;
}

static bool hessian(void *data, const double *x, lc_symmetric *H) {
  lc_closures *self = data;
  const bool called = self->hessian == LC_FROM_FUNCTION;
  const bool exists = called || self->hessian == LC_FROM_ATTRIBUTE;
  if (H == NULL || !exists) return exists;
  if (!called) renew_attributes(self, x);
  SEXP returned = called ? call_user(self, "hessian", x, false)
                         : VECTOR_ELT(self->kept, LC_CACHED_HESSIAN);
  SET_VECTOR_ELT(self->kept, LC_USED_HESSIAN, returned);
  if (self->hidden == 0 && lc_unpack_symmetric(returned, H)) return true;
  const char *source = called                                ? "hessian"
                       : self->gradient == LC_FROM_ATTRIBUTE ? "attribute"
                                                             : "stray";
  SEXP converted =
      PROTECT(convert("as_returned_hessian", returned, source, self->n));
  if (Rf_isNull(converted)) {
    self->hessian = LC_ABSENT;
  } else {
    SEXP turn = Rf_install(self->hidden > 0 ? "as_triplets" : "identity");
    lc_unpack_converted(PROTECT(lc_call_package(Rf_lang2(turn, converted))), H);
    UNPROTECT(1);
  }
  UNPROTECT(1);
  return self->hessian != LC_ABSENT;
}

static void values(void *data, int count, const double *points, double *out) {
  const lc_closures *self = data;
  SEXP list = PROTECT(Rf_allocVector(VECSXP, count));
  for (int k = 0; k < count; k++) {
    SET_VECTOR_ELT(
        list, k,
        lc_closures_point(self, points + ((size_t)self->n + self->hidden) * k));
  }
  SEXP returned = PROTECT(lc_call_package(Rf_lang2(self->batch, list)));
  for (int k = 0; k < count; k++) {
    lc_read_numbers(VECTOR_ELT(returned, k), "fn", 1, out + k);
  }
  UNPROTECT(2);
}

static bool observe(void *data, const lc_record *record, const lc_iterate *at) {
  lc_closures *self = data;
  if (lc_seconds() < self->observe_from) return false;
  self->calls++;
  const char *fields[] = {"iteration",    "par",     "value",   "gradient",
                          "stationarity", "binding", "restart", ""};
  SEXP state = PROTECT(Rf_mkNamed(VECSXP, fields));
  SET_VECTOR_ELT(state, 0, Rf_ScalarInteger(record->iteration));
  SET_VECTOR_ELT(state, 1, lc_closures_point(self, at->x));
  SET_VECTOR_ELT(state, 2, Rf_ScalarReal(record->value));
  SET_VECTOR_ELT(state, 3, lc_closures_point(self, at->g));
  SET_VECTOR_ELT(state, 4, Rf_ScalarReal(record->stationarity));
  SET_VECTOR_ELT(state, 5, Rf_ScalarInteger(record->binding));
  SET_VECTOR_ELT(state, 6, Rf_ScalarLogical(record->restart));
  const int stop =
      Rf_asLogical(lc_call_package(Rf_lang2(self->observer, state)));
  UNPROTECT(1);
  return stop == 1;
}

static double tick(void *data) {
  const lc_closures *self = data;
  return lc_seconds() + Rf_asReal(lc_call_package(Rf_lang1(self->ticker)));
}

void lc_closures_attach(lc_closures *closures, lc_host *host) {
  host->evaluator =
      (lc_evaluator){.value = value,
                     .gradient = gradient,
                     .values = Rf_isNull(closures->batch) ? NULL : values,
                     .data = closures,
                     .hessian = hessian};
  host->observe = Rf_isNull(closures->observer) ? NULL : observe;
  host->watch = (lc_watch){.clock = lc_seconds,
                           .tick = Rf_isNull(closures->ticker) ? NULL : tick,
                           .tick_due = closures->observe_from,
                           .data = closures};
}
