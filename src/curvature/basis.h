/* The whole curvature of a face, as a basis T with T'H T = I. Newton's step is
 * then -T T'g, and the fall still to come is |T'g|^2 / 2.
 *
 * T is the free part of an active-set solver's factor. The rest of that factor
 * is made conjugate to it, so that a projection gives the true multipliers, and
 * shows whether the face is the right one. */
#ifndef LC_BASIS_H
#define LC_BASIS_H

#include "curvature/newton.h"
#include "function/frame.h"

typedef struct {
  lc_frame *frame;
  bool *held;     /* m + n: the constraints whose face was measured */
  double *M, *W;  /* n by n: Q'H Q, and the change from Q to T */
  double *value;  /* n: the curvatures of Q W */
  bool *keep; /* n: the same, by place in the working set */
  double *doubtful, *target, *multiplier, *work;
  double negligible; /* a fall that the usual probes would cover */
  bool resolved;
  bool has_doubt;
  bool local; /* the probes were cut short by a gap to a bound */
 bool widened; /* they no longer may be */
} lc_basis;

lc_basis *lc_basis_new(lc_model *model);

/* Starts again from a diagonal guess. */
void lc_basis_reset(lc_basis *basis, const lc_iterate *at);

/* Measures T from whatever the factor holds, with probes long enough for a fall
 * of `expected`. Without gr it also renews at->g. False on failure. */
bool lc_basis_measure(lc_basis *basis, lc_iterate *at, double expected);

/* Replaces T by conjugate combinations of the probes, given M, in which a curvature below `zero` is known to be none. Returns false if probing those would resolve more. */
bool lc_basis_fold(lc_basis *basis, const lc_iterate *at, double zero);

/* Uses the last measurement at a point within its range. */
lc_newton lc_basis_newton(lc_basis *basis, const lc_iterate *at);

#endif
