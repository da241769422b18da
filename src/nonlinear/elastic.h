/* The step's programme, for rows A with the room h:
 *
 *   minimise  g'd + d'H d / 2 + sum cost_i(a_i'd - h_i),  lower <= d <= upper.
 *
 * A row is known by the limits on its multiplier y. Those of a linear
 * inequality are 0 and Inf, and finite ones charge that much for each unit by
 * which the row is broken. H need not be definite.
 *
 * Mehrotra's method follows the barrier path only until the duality gap is a
 * small share of what the step promises. So a long step stops short of the
 * bounds, and gives every constraint a multiplier for its curvature. */
#ifndef LC_ELASTIC_H
#define LC_ELASTIC_H

#include "projection/region.h"
#include "sparse/refinement.h"

/* The n variables and then the m rows are the nodes. */
typedef struct {
  int n, m;
  lc_rows rows;
  const lc_symmetric *H;

  /* The caller sets these, by node. A node with equal limits is left out. */
  double *lower, *upper; /* on d, then on y */
  double *constant;      /* g, then h */
  /* Added to the diagonal of H. A row with no limits adds a a' / diagonal. */
  double *diagonal;
  double *reach; /* how far d may go, then how far that can move a'd */
  /* The barrier's weight on a row's penalty, beside that on a slack.
   * Multipliers that are not unique end this many times nearer zero. */
  double lean;

  double *point; /* d, then y. Each solve starts from the last y. */
  double gap;    /* that it left */
  double rise;   /* g'd + d'H d / 2 */
  int steps;     /* that it took */

  struct lc_path *path; /* private */
} lc_elastic;

/* The rows may change in place, with a new edition. */
lc_elastic *lc_elastic_new(lc_rows rows, const lc_symmetric *H,
                           lc_watch *watch);

/* Takes in H again, after it has changed. */
void lc_elastic_renew(lc_elastic *self);

/* The gap is closed to a share of the promise, which is the less as that is
 * small beside `scale`, or else to `least`. False on a numerical failure. */
bool lc_elastic_solve(lc_elastic *self, double scale, double least);

/* Whether the objective is strictly convex where the rows that are used hold as
 * equalities. */
bool lc_elastic_is_convex(lc_elastic *self);

#endif
