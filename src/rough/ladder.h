/* Looks for a way off a plateau, over many orders of magnitude. */
#ifndef LC_LADDER_H
#define LC_LADDER_H

#include "function/model.h"

/* Varies the flat variables, singly and then together. What it finds is left as
 * the objective's best point. */
void lc_climb_ladder(lc_model *model, const lc_iterate *at,
                     const bool *is_flat);

#endif
