#include "bridge/ffi.h"

#include "bridge/blocks.h"

#include "bridge/closures.h"
#include "bridge/pack.h"
#include "bridge/unpack.h"
#include "solver/nearest.h"
#include "solver/solve.h"

static lc_source source(SEXP hooks, const char *flag) {
  return Rf_asLogical(lc_element(hooks, flag)) ? LC_FROM_FUNCTION : LC_UNKNOWN;
}

SEXP ffi_solve(SEXP problem, SEXP control, SEXP hooks, SEXP best) {
  const lc_problem unpacked =
      lc_unpack_problem(problem, lc_element(control, "parscale"));
  const lc_settings settings = lc_unpack_settings(control, &unpacked);
  lc_closures closures = {
      .n = unpacked.rows.n - unpacked.hidden,
      .hidden = unpacked.hidden,
      .frame = lc_element(hooks, "frame"),
      .names = lc_element(hooks, "names"),
      .batch = lc_element(hooks, "batch"),
      .observer = lc_element(hooks, "observer"),
      .ticker = lc_element(hooks, "ticker"),
      .guard = lc_element(hooks, "guard"),
      .observe_from = lc_seconds() + Rf_asReal(lc_element(hooks, "delay")),
      .gradient = source(hooks, "has_gr"),
      .hessian = source(hooks, "has_hessian"),
      .prepare = lc_element(hooks, "curves"),
      .kept = PROTECT(Rf_allocVector(VECSXP, LC_KEPT_LENGTH))};
  lc_host host = {.best = REAL(best)};
  lc_closures_attach(&closures, &host);

  if (!Rf_isNull(closures.prepare)) lc_blocks_attach(&host.evaluator);
  lc_solver *solver = lc_solver_prepare(&unpacked, &settings);
  lc_constraint_report report = {0};
  lc_result result = host.evaluator.lay_out == NULL
                         ? lc_solve(solver, &host)
                         : lc_solve_nonlinear(solver, &host, &report);
  result.value_calls += closures.repeated_calls;
  SEXP packed = lc_pack_result(&result, &report, &unpacked, problem,
                               VECTOR_ELT(closures.kept, LC_USED_HESSIAN));
  UNPROTECT(1);
  return packed;
}

SEXP ffi_project(SEXP problem, SEXP control) {
  const lc_problem unpacked = lc_unpack_problem(problem, R_NilValue);
  const lc_settings settings = lc_unpack_settings(control, &unpacked);
  lc_watch watch = {.clock = lc_seconds,
                    .deadline = lc_seconds() + settings.most_seconds};
  const lc_result result =
      lc_nearest_point(lc_solver_prepare(&unpacked, &settings), &watch);
  return lc_pack_result(&result, NULL, &unpacked, problem, R_NilValue);
}
