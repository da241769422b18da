#include "bridge/scopes.h"

#include <stdio.h>

#include <R_ext/Utils.h>

/* R passes over a variable that is not a function when it looks for one to
 * call. So the variables are in one environment, and the functions in its
 * parent. */
typedef struct {
  SEXP variables, functions, parent, resolve, delay;
} scope;

/* These only steer the evaluation, and need no stand-in. */
static bool is_syntax(const char *name) {
  static const char *const syntax[] = {"{",  "(",   "<-",       "=",     "[",
                                       "if", "for", "function", "return"};
  for (size_t k = 0; k < sizeof syntax / sizeof *syntax; k++) {
    if (syntax[k][0] == name[0] && strcmp(syntax[k], name) == 0) return true;
  }
  return false;
}

static void bind(const scope *self, SEXP symbol, bool is_called) {
  SEXP home = is_called ? self->functions : self->variables;
  const char *name = CHAR(PRINTNAME(symbol));
  if (symbol == R_MissingArg || strcmp(name, "...") == 0 ||
      (is_called && is_syntax(name)) || R_existsVarInFrame(home, symbol))
    return;
  SEXP text = PROTECT(Rf_ScalarString(PRINTNAME(symbol)));
  SEXP flag = PROTECT(Rf_ScalarLogical(is_called));
  SEXP value = PROTECT(Rf_lang4(self->resolve, text, self->parent, flag));
  SEXP call = PROTECT(Rf_lang5(self->delay, text, value, R_BaseEnv, home));
  Rf_eval(call, R_BaseEnv);
  R_LockBinding(symbol, home);
  UNPROTECT(4);
}

/* In f(g(x)) <- value, R also calls `f<-` and `g<-`. */
static void bind_replacements(const scope *self, SEXP target) {
  if (TYPEOF(target) == STRSXP && XLENGTH(target) == 1)
    bind(self, Rf_installTrChar(STRING_ELT(target, 0)), false);
  for (; TYPEOF(target) == LANGSXP; target = CADR(target)) {
    if (TYPEOF(CAR(target)) != SYMSXP) continue;
    const char *name = CHAR(PRINTNAME(CAR(target)));
    const size_t size = strlen(name) + sizeof "<-";
    char *replacement = lc_allocate(size, 1);
    if (snprintf(replacement, size, "%s<-", name) > 0)
      bind(self, Rf_install(replacement), true);
  }
}

static bool is_assignment(SEXP head) {
  const char *name = CHAR(PRINTNAME(head));
  return strcmp(name, "<-") == 0 || strcmp(name, "=") == 0 ||
         strcmp(name, "<<-") == 0;
}

static void bind_all(const scope *self, SEXP code) {
  R_CheckStack();
  if (TYPEOF(code) == SYMSXP) bind(self, code, false);
  if (TYPEOF(code) == LANGSXP && TYPEOF(CAR(code)) == SYMSXP) {
    bind(self, CAR(code), true);
    if (is_assignment(CAR(code))) bind_replacements(self, CADR(code));
    code = CDR(code);
  }
  for (; TYPEOF(code) == LANGSXP || TYPEOF(code) == LISTSXP; code = CDR(code))
    bind_all(self, CAR(code));
}

SEXP ffi_enclose(SEXP code, SEXP parent, SEXP resolve) {
  scope self = {.parent = parent, .resolve = resolve};
  self.delay = PROTECT(Rf_findFun(Rf_install("delayedAssign"), R_BaseEnv));
  self.functions = PROTECT(R_NewEnv(parent, TRUE, 0));
  self.variables = PROTECT(R_NewEnv(self.functions, TRUE, 0));
  bind_all(&self, code);
  R_LockEnvironment(self.functions, FALSE);
  R_LockEnvironment(self.variables, FALSE);
  UNPROTECT(3);
  return self.variables;
}

static bool holds_code(SEXP x) {
  R_CheckStack();
  for (; TYPEOF(x) == LANGSXP || TYPEOF(x) == LISTSXP; x = CDR(x)) {
    if (holds_code(CAR(x))) return true;
  }
  if (TYPEOF(x) != VECSXP)
    return Rf_isFunction(x) || TYPEOF(x) == ENVSXP || TYPEOF(x) == S4SXP;
  for (R_xlen_t k = 0, count = XLENGTH(x); k < count; k++) {
    if (holds_code(VECTOR_ELT(x, k))) return true;
  }
  return false;
}

SEXP ffi_holds_code(SEXP x) {
  return Rf_ScalarLogical(holds_code(x));
}
