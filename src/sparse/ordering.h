/* An order of elimination that keeps a sparse factor small, by the approximate
 * minimum degree method of Amestoy, Davis and Duff (1996). */
#ifndef LC_ORDERING_H
#define LC_ORDERING_H

#include "algebra/rows.h"

/* An order that outlasts one factor, for matrices of one pattern. */
typedef struct {
  int *node;
  bool is_known;
} lc_ordering;

/* `lower` holds a triangle of the matrix, with the diagonal first in each of
 * its rows. Sets order[k] to the node that is eliminated k-th. */
void lc_order_nodes(const lc_rows *lower, int *order);

#endif
