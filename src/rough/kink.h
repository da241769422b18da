/* Tells a kink, where the slope of f jumps, from a sharp curve. */
#ifndef LC_KINK_H
#define LC_KINK_H

#include "model/model.h"

/* Whether the second difference along the binding constraints shrinks like its
 * step, and not like the square. It takes about twenty calls. */
bool lc_is_on_kink(lc_model *model, const lc_iterate *at);

/* Whether the slope along a random ray is not the one that at->g gives. With gr
 * this takes no calls unless the measured curvature is enormous. */
bool lc_slope_is_broken(lc_model *model, const lc_iterate *at);

#endif
