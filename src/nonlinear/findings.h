/* Fills in the result of a run with nonlinear constraints. */
#ifndef LC_FINDINGS_H
#define LC_FINDINGS_H

#include "nonlinear/lagrangian.h"

/* The nonlinear constraints at the result, in the user's own signs. */
typedef struct {
  int m; /* 0 if the run never reached them */
  double *multiplier, *slack;
  const double *noise; /* NULL unless they are noisy */
  bool *binding, *is_broken;
  lc_rows rows; /* their Jacobian, on whose tangents the result was verified */
  int faulty;   /* the one that the result's faults belong to, or -1 for gr */
} lc_constraint_report;

void lc_report_sequence(lc_sequence *self, const lc_verdicts *verdicts,
                        lc_constraint_report *report);

#endif
