/* The one linear system of the sparse projection, for the rows A and a metric B
 * = diag(1 / weight) + coupling:
 *
 *   [ B   A'         ] [ p ]   [ primal ]
 *   [ A  -diag(regularisation) ] [ q ] = [ dual   ].
 *
 * With B positive definite and a positive dual regularisation, it has an L D L'
 * factor in any order, so the order is chosen once, for sparsity alone. */
#ifndef LC_SADDLE_H
#define LC_SADDLE_H

#include "algebra/symmetric.h"
#include "algebra/watch.h"
#include "sparse/ordering.h"

/* The cost of visiting a node or an entry, in a dense block's
 * multiplications. */
#define LC_NODE_COST 400.0
#define LC_ENTRY_COST 20.0

typedef struct lc_saddle lc_saddle;

/* B has the couplings of H, or none if that is NULL. So may `kept` be. */
lc_saddle *lc_saddle_new(const lc_rows *rows, const lc_symmetric *H,
                         lc_ordering *kept, lc_watch *watch);

/* Takes in H again, after it has changed. */
void lc_saddle_renew(lc_saddle *self);

const lc_rows *lc_saddle_coupling(const lc_saddle *self);

/* The least regularisation that keeps the factor accurate for row i: `ridge`
 * times sum a_ij^2 weight_j, and more where the row precedes its variables. */
double lc_saddle_ridge(const lc_saddle *self, int i, const double *weight,
                       double ridge);

/* A zero in `weight` or `regularisation` leaves out that variable or row. False
 * if time runs out. */
bool lc_saddle_factor(lc_saddle *self, const double *weight,
                      const double *regularisation);

/* Those of the last factor. */
const double *lc_saddle_weights(const lc_saddle *self);
const double *lc_saddle_regularisation(const lc_saddle *self);

/* Whether every pivot of the last factor had the sign and size that it
 * should. */
bool lc_saddle_is_sound(const lc_saddle *self);

/* From now on a weight or regularisation may be negative, and B indefinite. */
void lc_saddle_allow_any_signs(lc_saddle *self);

/* Then, whether B + A' diag(1 / regularisation) A was positive definite. */
bool lc_saddle_is_convex(const lc_saddle *self);

/* Overwrites both sides with the solution, which is zero where left out. A NULL
 * `primal` stands for zeros, and saves finding p. */
void lc_saddle_solve(lc_saddle *self, double *primal, double *dual);

/* The multiplications of the last factorisation and a few solves, and of one
 * with nothing left out. The second loses the factor. */
double lc_saddle_cost(const lc_saddle *self);
double lc_saddle_whole_cost(lc_saddle *self);

#endif
