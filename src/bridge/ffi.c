#include "bridge/ffi.h"

#include "bridge/blocks.h"

#include "bridge/closures.h"
#include "bridge/pack.h"
#include "bridge/taped.h"
#include "bridge/unpack.h"
#include "solver/nearest.h"
#include "solver/solve.h"

static lc_source source(SEXP frame, const char *name) {
  return Rf_isNull(Rf_eval(Rf_install(name), frame)) ? LC_UNKNOWN
                                                     : LC_FROM_FUNCTION;
}

static lc_solver *prepare(SEXP problem, SEXP control) {
  const lc_problem unpacked =
      lc_unpack_problem(problem, lc_element(control, "parscale"));
  const lc_settings settings = lc_unpack_settings(control, &unpacked);
  return lc_solver_prepare(&unpacked, &settings);
}

static lc_solver *update(SEXP handle, SEXP problem, SEXP control,
                         bool goes_on) {
  lc_solver *solver = R_ExternalPtrAddr(handle);
  const lc_problem limits =
      lc_unpack_limits(problem, lc_element(control, "parscale"));
  if (solver == NULL || limits.rows.n != solver->problem.rows.n ||
      limits.rows.m != solver->problem.rows.m)
    Rf_error("the solver was not prepared for this problem");
  const lc_settings settings = lc_unpack_settings(control, &solver->problem);
  lc_solver_update(solver, &limits, &settings, goes_on);
  return solver;
}

static SEXP evaluate(void *call) {
  return Rf_eval(call, R_BaseEnv);
}

static void invalidate(void *handle) {
  R_ClearExternalPtr(handle);
}

SEXP ffi_with_solver(SEXP problem, SEXP control, SEXP body) {
  lc_solver *solver = prepare(problem, control);
  lc_solver_reserve(solver);
  SEXP handle = PROTECT(R_MakeExternalPtr(solver, R_NilValue, R_NilValue));
  SEXP call = PROTECT(Rf_lang2(body, handle));
  SEXP out = R_ExecWithCleanup(evaluate, call, invalidate, handle);
  UNPROTECT(2);
  return out;
}

SEXP ffi_solve(SEXP problem, SEXP control, SEXP hooks, SEXP best) {
  SEXP prepared = lc_element(control, "prepared"),
       frame = lc_element(hooks, "frame");
  const bool goes_on = Rf_asLogical(lc_element(prepared, "goes_on")) == 1;
  lc_solver *solver =
      Rf_isNull(prepared)
          ? prepare(problem, control)
          : update(lc_element(prepared, "handle"), problem, control, goes_on);
  const lc_problem *unpacked = &solver->problem;
  const int hidden = unpacked->hidden + unpacked->lifted;
  lc_taped taped = {0};
  lc_closures *closures = &taped.closures;
  *closures = (lc_closures){
      .n = unpacked->rows.n - hidden,
      .hidden = hidden,
      .frame = frame,
      .names = lc_element(hooks, "names"),
      .batch = lc_element(hooks, "batch"),
      .observer = lc_element(hooks, "observe"),
      .ticker = lc_element(hooks, "tick"),
      .guard = lc_element(hooks, "guard"),
      .observe_from = lc_seconds() + Rf_asReal(lc_element(hooks, "delay")),
      .gradient = source(frame, "gr"),
      .hessian = source(frame, "hessian"),
      .prepare = lc_element(hooks, "curves"),
      .is_abandoned = &taped.is_abandoned,
      .kept = PROTECT(Rf_allocVector(VECSXP, LC_KEPT_LENGTH))};
  lc_host host = {.best = REAL(best)};
  lc_closures_attach(closures, &host);
  host.watch.has_tuned_blas = Rf_asLogical(lc_element(hooks, "tuned")) == 1;

  if (!Rf_isNull(closures->prepare)) lc_blocks_attach(&host.evaluator);
  lc_taped_attach(&taped, lc_element(hooks, "recording"), unpacked, &host);
  lc_constraint_report report = {0};
  lc_result result = host.evaluator.lay_out == NULL
                         ? lc_solve(solver, &host)
                         : lc_solve_nonlinear(solver, &host, &report);
  const lc_provenance provenance = lc_taped_confirm(&taped, &result);
  if (goes_on) result.hints = (lc_hints){0}; /* the solver has kept them */
  result.value_calls += closures->repeated_calls;
  SEXP packed = lc_pack_result(&result, &report, provenance, unpacked, problem,
                               VECTOR_ELT(closures->kept, LC_USED_HESSIAN));
  UNPROTECT(1);
  return packed;
}

SEXP ffi_project(SEXP problem, SEXP control) {
  lc_solver *solver = prepare(problem, control);
  lc_watch watch = {.clock = lc_seconds,
                    .deadline = lc_seconds() + solver->settings.most_seconds};
  const lc_result result = lc_nearest_point(solver, &watch);
  return lc_pack_result(&result, NULL, (lc_provenance){0}, &solver->problem,
                        problem, R_NilValue);
}
