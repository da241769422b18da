/* The routines that init.c registers. */
#ifndef LC_FFI_H
#define LC_FFI_H

#include "bridge/sexp.h"

#include <lcoptim.h>

/* `hooks` is a list of the frame that holds fn, gr, hessian and ..., and of the
 * optional functions in lc_closures. `best` is written in place, so that R can
 * read it while an error passes through. */
SEXP ffi_solve(SEXP problem, SEXP control, SEXP hooks, SEXP best);

/* Calls the R function `body` with a handle on a prepared solver, for the
 * `control` of ffi_solve(). The solver's memory is this call's, so the handle
 * dies with it. */
SEXP ffi_with_solver(SEXP problem, SEXP control, SEXP body);

SEXP ffi_project(SEXP problem, SEXP control);

/* The list that as_problem() in R would return, if the arguments need no
 * conversion, no matching of names and no complaint. Otherwise NULL. */
SEXP ffi_plain_problem(SEXP par, SEXP A, SEXP b, SEXP dir, SEXP Aeq, SEXP beq,
                       SEXP lower, SEXP upper);

/* The places in a call that hold a value, and not code or NULL. */
SEXP ffi_values_in(SEXP call);

/* The routine behind inst/include/lcoptim.h. */
lcoptim_status lc_api_solve(int version, const lcoptim_problem *problem,
                            double *x, lcoptim_result *result);

#endif
