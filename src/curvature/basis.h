/* The whole curvature of a face, as a basis T with T'H T = I. Newton's step is
 * then -T T'g, and the fall still to come is |T'g|^2 / 2.
 *
 * T is the free part of an active-set solver's factor. The rest of that factor
 * is made conjugate to it, so that a projection gives the true multipliers, and
 * shows whether the face is the right one. */
#ifndef LC_BASIS_H
#define LC_BASIS_H

#include "curvature/conjugation.h"
#include "curvature/newton.h"

typedef struct {
  lc_frame *frame;
  lc_conjugation conjugation;
  bool *held; /* m + n: the inequalities and bounds whose face was measured */
  const lc_region *hull; /* with implied equalities, or NULL until needed */
  bool *keep;            /* n: the same, by place in the working set */
  bool is_known;         /* the factor holds a T that was measured nearby */
  bool is_confirmed;     /* and it held at the last measurement */
  double negligible; /* a gain from slack that the usual probes would cover */
  bool local;        /* the probes were cut short by a gap to a bound */
  bool widened;      /* they no longer may be */
  bool is_quadratic; /* the last that crossed such a gap had no need to be */
  bool shortened;    /* differences got stuck across such a gap */
  double *target, *multiplier, *work;
} lc_basis;

lc_basis *lc_basis_new(lc_model *model, const lc_iterate *at);

/* Measures T from whatever the factor holds, with probes long enough for a fall
 * of `expected`. Without gr it also renews at->g. False on failure. */
bool lc_basis_measure(lc_basis *basis, lc_iterate *at, double expected);

/* Uses the last measurement at a point within its range. */
lc_newton lc_basis_newton(lc_basis *basis, const lc_iterate *at);

#endif
