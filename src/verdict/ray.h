/* The evidence that f has no lower limit: a feasible ray along which it falls,
 * without levelling off, for as far as doubles can follow. */
#ifndef LC_RAY_H
#define LC_RAY_H

#include "function/model.h"

/* Whether the point is so far beyond its scales that they no longer serve. */
bool lc_has_outgrown_scales(const lc_model *model, const lc_iterate *at);

/* Whether that, or the value of f, gives cause to look for a ray. */
bool lc_may_be_unbounded(const lc_model *model, const lc_iterate *at);

/* Continues the way from `start` to `at`. Returns the ray, or NULL. */
double *lc_find_ray(lc_model *model, const lc_iterate *start,
                    const lc_iterate *at);

#endif
