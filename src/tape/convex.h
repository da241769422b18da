/* The maxima that enter a function with the right sign. Each can be replaced by
 * a variable that is at least each of its terms. */
#ifndef LC_CONVEX_H
#define LC_CONVEX_H

#include "algebra/memory.h"
#include "tape/tape.h"

/* After a reverse sweep of the sum of the outputs: marks the places of those
 * with which `sign` times every output rises, and returns how many there are.
 * Unless it `is_thorough` it takes only those whose kinks are sure to show in
 * the outputs, as that of |x| does not in |x|^3. */
int lc_find_convex_maxima(lc_tape *tape, double sign, bool is_thorough,
                          bool *is_chosen);

bool lc_has_maxima(const lc_tape *tape);

/* After a reverse sweep: whether `sign` times the sum of the outputs falls with
 * any of them. */
bool lc_has_concave_maxima(const lc_tape *tape, double sign);

/* Such a variable replaces the maximum, or else what that adds to its first
 * term, which is then its base. Of two affine terms, that leaves one row and a
 * bound. `degree` is as in shape.h. */
bool lc_suits_base(const lc_tape *tape, const lc_instruction *step, int k,
                   const unsigned char *degree);

/* The least value of that variable, at the tape's point. */
double lc_least_lifted(const lc_tape *tape, const lc_instruction *step, int k,
                       bool has_base);

/* Sets the place that stands for each result of the last instruction, which is
 * one of maxima. */
void lc_lift_maxima(lc_tape *tape, int *places);

/* A term of a lifted maximum, and the place of its base. */
typedef struct {
  int parameter, term, base;
  bool has_base;
} lc_piece;

/* Lists them all, and returns how many there are. */
int lc_list_pieces(const lc_tape *tape, lc_buffer *pieces);

#endif
