/* Sparse derivatives of a tape's places. Each is a reverse sweep over only what
 * that place depends on. */
#ifndef LC_SLOPES_H
#define LC_SLOPES_H

#include "algebra/entries.h"
#include "tape/tape.h"

/* Work space, which lasts as long as the call from R. */
typedef struct {
  lc_tape *tape;
  lc_buffer owners, marks, heap, weights;
  int size;      /* of the heap */
  double weight; /* of the place whose operands are being visited */
  double visits;
  bool sweeps_densely; /* because sparse sweeps are impossible, or dearer */
} lc_slopes;

/* Fits the work space to a tape that has just been finished. */
void lc_slopes_prepare(lc_slopes *self, lc_tape *tape);

/* Appends the Jacobian of the outputs, as the rows from `first_row`. */
void lc_tape_jacobian(lc_slopes *self, int first_row, lc_entries *J);

/* An atom is a parameter, or a result that is not affine in its operands. Every
 * place is a constant plus a weighted sum of atoms. */

/* Appends those weights as a row, with places for columns. */
void lc_add_affine_row(lc_slopes *self, int place, int row, lc_entries *rows);

/* Overwrites the value of every place with that constant. */
void lc_keep_affine_constants(lc_tape *tape);

/* The instruction that computes a place which is not a parameter. */
const lc_instruction *lc_owner_of(const lc_slopes *self, int place);

#endif
