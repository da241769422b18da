/* Turns the user's constraints into a region, and the region's multipliers back
 * into the user's. Rows are turned to <=, rows that can never bind are dropped,
 * and a row with one variable becomes a bound, which then holds exactly. */
#ifndef LC_PRESOLVE_H
#define LC_PRESOLVE_H

#include "driver/problem.h"

typedef struct {
  const lc_problem *problem;
  lc_rows rows;
  lc_region region;
  int *source; /* the user's row behind each row of the region */
  /* The user's row behind each bound, or -1 for the user's own bound. */
  int *lower_source, *upper_source;
} lc_presolve;

lc_by_constraint lc_by_constraint_new(const lc_problem *problem);

/* NULL if this alone shows the constraints to conflict, with the proof in
 * `certificate`. */
lc_presolve *lc_presolve_new(const lc_problem *problem,
                             lc_by_constraint *certificate);

/* `bound` is positive for upper bounds. Adds to `out`, times `factor`. */
void lc_presolve_expand(const lc_presolve *presolve, const double *row,
                        const double *bound, double factor,
                        lc_by_constraint *out);

#endif
