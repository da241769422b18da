/* Reads the problem and the controls, which R has already checked. */
#ifndef LC_UNPACK_H
#define LC_UNPACK_H

#include "bridge/sexp.h"
#include "driver/problem.h"

/* The rows of A come first, then those of Aeq. */
lc_problem lc_unpack_problem(SEXP problem, SEXP scale);

lc_settings lc_unpack_settings(SEXP control, const lc_problem *problem);

/* The name that R uses for a solver. */
const char *lc_solver_name(lc_solver_kind kind);

#endif
