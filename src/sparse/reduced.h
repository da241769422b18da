/* The saddle matrix, less the variables that are eliminated by hand. Such a
 * variable has no couplings and a short column a, and adds -weight a a' to the
 * rows. What remains is held in a good order of elimination.
 *
 * Variable j is node j, and row i is node n + i. */
#ifndef LC_REDUCED_H
#define LC_REDUCED_H

#include "algebra/memory.h"
#include "sparse/ordering.h"

typedef struct {
  const lc_rows *rows;
  lc_rows columns;
  const lc_rows *coupling; /* symmetric, with no diagonal, or NULL */

  int early;         /* how many variables are eliminated by hand */
  int *node, *place; /* the order of the others, and its inverse or -1 */
  /* By columns, in that order. The first entry of each is its diagonal, and is
   * zero, as are those that only early variables fill. */
  lc_rows lower;
  /* Row j lists the entries of `lower` in which early variable j has a part,
   * with the values of -a a'. */
  lc_rows parts;

  lc_buffer index, value, part_index, part_value;
  int *slot, *next;
} lc_reduced;

lc_reduced lc_reduced_new(const lc_rows *rows);

/* Chooses the early variables and the order, for the present couplings. Unless
 * `kept` is NULL, the order is taken from it or left in it. */
void lc_reduced_arrange(lc_reduced *self, lc_ordering *kept);

/* Sets `lower` and `parts`, for couplings of the same pattern. */
void lc_reduced_fill(lc_reduced *self);

#endif
