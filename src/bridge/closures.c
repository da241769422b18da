#include "bridge/closures.h"

#include "bridge/clock.h"

/* A fresh vector each time, since the user's function may keep it. */
static SEXP point(const lc_closures *self, const double *x) {
  SEXP out = PROTECT(lc_numeric(self->n, x));
  if (!Rf_isNull(self->names)) Rf_setAttrib(out, R_NamesSymbol, self->names);
  UNPROTECT(1);
  return out;
}

static SEXP call_user(const lc_closures *self, const char *name,
                      const double *x) {
  SEXP function = Rf_install(name);
  SEXP call = PROTECT(Rf_lang3(function, point(self, x), R_DotsSymbol));
  SEXP out = Rf_eval(call, self->frame);
  UNPROTECT(1);
  return out;
}

/* R converts, or refuses, anything but doubles of the right length. */
static void read_numbers(SEXP returned, const char *source, int length,
                         double *out) {
  PROTECT(returned);
  if (TYPEOF(returned) != REALSXP || XLENGTH(returned) != length) {
    SEXP details = PROTECT(Rf_allocVector(VECSXP, 3));
    SET_VECTOR_ELT(details, 0, returned);
    SET_VECTOR_ELT(details, 1, Rf_mkString(source));
    SET_VECTOR_ELT(details, 2, Rf_ScalarInteger(length));
    returned = lc_call_package(Rf_lang2(Rf_install("as_returned"), details));
    UNPROTECT(1);
  }
  lc_copy(length, REAL(returned), out);
  UNPROTECT(1);
}

/* The first finite value decides whether fn carries its own gradient. */
static void cache_attribute(lc_closures *self, const double *x, SEXP returned,
                            double f) {
  SEXP attribute = Rf_getAttrib(returned, Rf_install("gradient"));
  if (self->source == LC_UNKNOWN) {
    if (!isfinite(f)) return;
    self->source = Rf_isNull(attribute) ? LC_ABSENT : LC_FROM_ATTRIBUTE;
    if (self->source == LC_ABSENT) return;
    PROTECT(attribute);
    self->cached_x = lc_doubles(self->n);
    self->cached_g = lc_doubles(self->n);
    UNPROTECT(1);
  }
  lc_copy(self->n, x, self->cached_x);
  if (Rf_isNull(attribute)) {
    lc_fill(self->n, NAN, self->cached_g);
  } else {
    read_numbers(attribute, "attribute", self->n, self->cached_g);
  }
}

static double value(void *data, const double *x) {
  lc_closures *self = data;
  double f = NAN;
  SEXP returned = PROTECT(call_user(self, "fn", x));
  read_numbers(returned, "fn", 1, &f);
  if (self->source == LC_UNKNOWN || self->source == LC_FROM_ATTRIBUTE) {
    cache_attribute(self, x, returned, f);
  }
  UNPROTECT(1);
  return f;
}

static bool gradient(void *data, const double *x, double *g) {
  lc_closures *self = data;
  if (self->source == LC_FROM_GR) {
    read_numbers(call_user(self, "gr", x), "gr", self->n, g);
    return true;
  }
  if (self->source != LC_FROM_ATTRIBUTE) return false;
  if (memcmp(x, self->cached_x, self->n * sizeof(double)) != 0) {
    self->repeated_calls++;
    value(self, x);
  }
  lc_copy(self->n, self->cached_g, g);
  return true;
}

static void values(void *data, int count, const double *points, double *out) {
  const lc_closures *self = data;
  SEXP list = PROTECT(Rf_allocVector(VECSXP, count));
  for (int k = 0; k < count; k++) {
    SET_VECTOR_ELT(list, k, point(self, points + (size_t)self->n * k));
  }
  SEXP returned = PROTECT(lc_call_package(Rf_lang2(self->batch, list)));
  for (int k = 0; k < count; k++) {
    read_numbers(VECTOR_ELT(returned, k), "fn", 1, out + k);
  }
  UNPROTECT(2);
}

static bool observe(void *data, const lc_record *record, const lc_iterate *at) {
  const lc_closures *self = data;
  if (lc_seconds() < self->observe_from) return false;
  const char *fields[] = {"iteration",    "par",     "value",   "gradient",
                          "stationarity", "binding", "restart", ""};
  SEXP state = PROTECT(Rf_mkNamed(VECSXP, fields));
  SET_VECTOR_ELT(state, 0, Rf_ScalarInteger(record->iteration));
  SET_VECTOR_ELT(state, 1, point(self, at->x));
  SET_VECTOR_ELT(state, 2, Rf_ScalarReal(record->value));
  SET_VECTOR_ELT(state, 3, point(self, at->g));
  SET_VECTOR_ELT(state, 4, Rf_ScalarReal(record->stationarity));
  SET_VECTOR_ELT(state, 5, Rf_ScalarInteger(record->binding));
  SET_VECTOR_ELT(state, 6, Rf_ScalarLogical(record->restart));
  const int stop =
      Rf_asLogical(lc_call_package(Rf_lang2(self->observer, state)));
  UNPROTECT(1);
  return stop == 1;
}

void lc_closures_attach(lc_closures *closures, lc_host *host) {
  host->function = (lc_function){
      value, gradient, Rf_isNull(closures->batch) ? NULL : values, closures};
  host->observe = Rf_isNull(closures->observer) ? NULL : observe;
}
