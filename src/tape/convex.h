/* The maxima that enter a function with the right sign. Each can be replaced by
 * a variable that is at least each of its terms. */
#ifndef LC_CONVEX_H
#define LC_CONVEX_H

#include "algebra/entries.h"
#include "tape/tape.h"

/* After a reverse sweep of the sum of the outputs: marks the places of those
 * with which `sign` times every output rises, and returns how many there are.
 * Unless it `is_thorough` it takes only those whose kinks are sure to show in
 * the outputs, as that of |x| does not in |x|^3. */
int lc_find_convex_maxima(lc_tape *tape, double sign, bool is_thorough,
                          bool *is_chosen);

bool lc_has_maxima(const lc_tape *tape);

/* The parameter that stands for a maximum, or else the place itself. */
int lc_lifted_place(const lc_tape *tape, int place);

/* Appends each term of those maxima: the parameter for a row, and the term's
 * place for a column. */
void lc_list_pieces(const lc_tape *tape, lc_entries *pieces);

#endif
