/* The gradient of f: the evaluator's if it has one, and else by feasible
 * differences. */
#ifndef LC_GRADIENT_H
#define LC_GRADIENT_H

#include "model/differences.h"

/* Sets at->g, given x, f and the sizes. On entry it holds a nearby gradient, or
 * zeros. False if the new one is not finite. */
bool lc_gradient(lc_model *model, lc_iterate *at);

/* The same, but at->g is left as it was on failure. */
bool lc_renew_gradient(lc_model *model, lc_iterate *at);

/* The same, for a point at which f may be smooth only within `radius`
 * extents. */
bool lc_local_gradient(lc_differencer *differencer, lc_iterate *at,
                       double radius);

/* Sets all of `at` from its x. An exact gradient needs neither f nor the sizes,
 * which are then left alone unless `with_value`. */
bool lc_evaluate(lc_model *model, lc_iterate *at, bool with_value);

/* Sets the sizes and the gradient of `to`, which has x and f. `near` is a point
 * close by. */
bool lc_complete_point(lc_model *model, const lc_iterate *near, lc_iterate *to);

/* From now on prefers accuracy to cost. Returns whether that is a change. */
bool lc_refine_gradient(lc_model *model);

/* Removes from g any part that a gradient leaves unknown. */
void lc_reduce_gradient(lc_model *model, double *g);

/* Whether a gradient leaves out the slope across some row. */
bool lc_gradient_omits_rows(const lc_model *model);

#endif
