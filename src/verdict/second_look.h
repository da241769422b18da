/* Looks for a clearly lower point where the gradient shows none. A look
 * returns true if it left one in self->walk->next. */
#ifndef LC_SECOND_LOOK_H
#define LC_SECOND_LOOK_H

#include "verdict/judge.h"

/* Takes in the step just made, which may give cause to look for a valley. */
void lc_note_curvature(lc_judge *self);

/* Among the points already tried and, without a true gradient, inward. */
bool lc_look_by_values(lc_judge *self);

/* There, and along plateaus, narrow valleys and saddles. Each search runs only
 * if the run gives cause. Needs the probe's curvature. */
bool lc_second_look(lc_judge *self);

#endif
