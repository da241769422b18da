/* Looks for a way off a plateau, over many orders of magnitude. */
#ifndef LC_GRID_H
#define LC_GRID_H

#include "model/model.h"

/* Varies the flat variables, singly and then together, over sizes around both
 * their present and their first ones. What it finds is left as the objective's
 * best point. */
void lc_search_grid(lc_model *model, const lc_iterate *at, const bool *is_flat,
                    const double *first_size);

#endif
