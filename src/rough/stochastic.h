/* An f that differs between calls at one point, as a simulation does. */
#ifndef LC_STOCHASTIC_H
#define LC_STOCHASTIC_H

#include "model/model.h"

/* The change between calls that is too small to matter to a verdict. */
double lc_harmless_change(const lc_model *model, const lc_iterate *at);

/* Whether f is the same at a second call. */
bool lc_value_repeats(lc_model *model, const lc_iterate *at);

/* Makes the objective's best point one near the minimum of the mean of f, with
 * that mean as its value. Returns the standard deviation of f there. */
double lc_minimise_mean(lc_model *model, const lc_iterate *at);

#endif
