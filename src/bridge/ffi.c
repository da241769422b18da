#include "bridge/ffi.h"

#include "bridge/cholesky.h"
#include "bridge/clock.h"
#include "bridge/closures.h"
#include "bridge/pack.h"
#include "bridge/unpack.h"
#include "driver/solve.h"

SEXP ffi_solve(SEXP problem, SEXP control, SEXP hooks, SEXP best) {
  const lc_problem unpacked =
      lc_unpack_problem(problem, lc_element(control, "parscale"));
  const lc_settings settings = lc_unpack_settings(control, &unpacked);
  lc_closures closures = {
      .n = unpacked.rows.n,
      .frame = lc_element(hooks, "frame"),
      .names = Rf_getAttrib(lc_element(problem, "par"), R_NamesSymbol),
      .batch = lc_element(hooks, "batch"),
      .observer = lc_element(hooks, "observer"),
      .observe_from = lc_seconds() + Rf_asReal(lc_element(hooks, "delay")),
      .source =
          Rf_asLogical(lc_element(hooks, "has_gr")) ? LC_FROM_GR : LC_UNKNOWN};
  SEXP keeper = PROTECT(Rf_cons(R_NilValue, R_NilValue));
  lc_host host = {.cholesky = lc_matrix_cholesky(keeper),
                  .clock = lc_seconds,
                  .best = REAL(best)};
  lc_closures_attach(&closures, &host);

  lc_result result = lc_solve(&unpacked, &settings, &host);
  result.value_calls += closures.repeated_calls;
  UNPROTECT(1);
  return lc_pack_result(&result, &unpacked, problem);
}

SEXP ffi_project(SEXP problem, SEXP control) {
  const lc_problem unpacked = lc_unpack_problem(problem, R_NilValue);
  const lc_settings settings = lc_unpack_settings(control, &unpacked);
  SEXP keeper = PROTECT(Rf_cons(R_NilValue, R_NilValue));
  const lc_cholesky cholesky = lc_matrix_cholesky(keeper);
  const lc_result result = lc_nearest_point(&unpacked, &settings, &cholesky);
  UNPROTECT(1);
  return lc_pack_result(&result, &unpacked, problem);
}
