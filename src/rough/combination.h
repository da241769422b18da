/* A plateau that no single variable shows, because f responds to each of them
 * but not to some combination. */
#ifndef LC_COMBINATION_H
#define LC_COMBINATION_H

#include "model/model.h"

/* Whether f is constant along d, and then abruptly is not. A line that is
 * constant throughout is only a set of equally good answers. Any lower point is
 * left as the objective's best. */
bool lc_is_plateau_along(lc_model *model, const lc_iterate *at, double *d);

#endif
