/* Turns the user's constraints into a region, and the region's multipliers back
 * into the user's. Rows are turned to <=, rows that can never bind or that
 * repeat an equality are dropped, and a row with one variable becomes a bound,
 * which then holds exactly. */
#ifndef LC_PRESOLVE_H
#define LC_PRESOLVE_H

#include "solver/duplicates.h"

typedef struct {
  const lc_problem *problem;
  lc_rows rows;
  lc_region region;
  int *source; /* the user's row behind each row of the region */
  lc_duplicates duplicates;
  /* The user's row behind each bound, or -1 for the user's own bound. */
  int *lower_source, *upper_source;
} lc_presolve;

lc_by_constraint lc_by_constraint_new(const lc_problem *problem);

/* The work that depends on the rows alone, and the room for the rest. */
void lc_presolve_prepare(lc_presolve *presolve, const lc_problem *problem);

/* Sets the region from the problem's present limits. False if they alone show
 * the constraints to conflict, with the proof in `certificate`. */
bool lc_presolve_limits(lc_presolve *presolve, lc_by_constraint *certificate);

/* The multiplier of the region's row k, from those of the user's rows. */
double lc_presolve_multiplier(const lc_presolve *presolve, int k,
                              const double *row);

/* `bound` is positive for upper bounds. Adds to `out`, times `factor`. */
void lc_presolve_expand(const lc_presolve *presolve, const double *row,
                        const double *bound, double factor,
                        lc_by_constraint *out);

#endif
