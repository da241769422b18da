/* The evidence that f has no lower limit: a feasible ray along which it falls,
 * without levelling off, for as far as doubles can follow. */
#ifndef LC_RAY_H
#define LC_RAY_H

#include "model/model.h"

/* Whether x or f has gone so far that there is cause to look for a ray. */
bool lc_is_diverging(const lc_model *model, const lc_iterate *at);

/* Continues the way from `start` to `at`. Returns the ray, or NULL. */
double *lc_find_ray(lc_model *model, const double *start, const lc_iterate *at);

#endif
