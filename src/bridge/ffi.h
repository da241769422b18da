/* The routines that R reaches through .Call. */
#ifndef LC_FFI_H
#define LC_FFI_H

#include "bridge/sexp.h"

/* `hooks` is a list of the frame that holds fn, gr and ..., whether there is a
 * gr, and the optional batch evaluator and observer. `best` is written in
 * place, so that R can read it while an error passes through. */
SEXP ffi_solve(SEXP problem, SEXP control, SEXP hooks, SEXP best);

SEXP ffi_project(SEXP problem, SEXP control);

#endif
