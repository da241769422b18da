/* Copies a result into an R list, which R/result-new.R completes. */
#ifndef LC_PACK_H
#define LC_PACK_H

#include "bridge/sexp.h"
#include "nonlinear/outer.h"

/* Where the derivatives that the user did not give came from. */
typedef struct {
  bool is_recorded, is_differenced; /* for any function */
  bool is_abandoned; /* a tape was given up, so the run must go on without it */
} lc_provenance;

/* `problem` is the R list that was solved. It supplies the names. `stated` is
 * the last Hessian that the user returned, or NULL. So may `report` be. */
SEXP lc_pack_result(const lc_result *result, const lc_constraint_report *report,
                    lc_provenance provenance, const lc_problem *solved,
                    SEXP problem, SEXP stated);

#endif
