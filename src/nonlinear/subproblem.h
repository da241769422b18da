/* The two linearly constrained problems that the solver is given to solve. */
#ifndef LC_SUBPROBLEM_H
#define LC_SUBPROBLEM_H

#include "nonlinear/sequence.h"

typedef struct {
  lc_result result;
  lc_rows rows; /* the linearised ones that it kept */
} lc_subproblem;

/* Robinson's subproblem at the present point, from `start`. It ends as
 * LC_STOPPED if it goes so far that the linearisation no longer holds. */
lc_subproblem lc_solve_lagrangian(lc_sequence *sequence, const double *start);

/* Minimises the squared violations from `start`, and ends as LC_STOPPED once
 * they have fallen to the share `goal`. The inequalities are first tightened by
 * the share `margin` of their violations. */
lc_result lc_minimise_violation(lc_sequence *sequence, const double *start,
                                double goal, double margin);

#endif
