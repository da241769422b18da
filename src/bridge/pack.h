/* Copies a result into an R list, which R/result-new.R completes. */
#ifndef LC_PACK_H
#define LC_PACK_H

#include "bridge/sexp.h"
#include "nonlinear/outer.h"

/* `problem` is the R list that was solved. It supplies the names. `stated` is
 * the last Hessian that the user returned, or NULL. So may `report` be. */
SEXP lc_pack_result(const lc_result *result, const lc_constraint_report *report,
                    const lc_problem *solved, SEXP problem, SEXP stated);

#endif
