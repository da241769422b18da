/* The scales of the variables are a hypothesis, which f confirms or corrects.
 * After they change, the model must be renewed. */
#ifndef LC_SCALES_H
#define LC_SCALES_H

#include "solver/run.h"

/* Smaller scales hold the rows more tightly, so x may have to move. False, with
 * the scales as they were, if it cannot. */
bool lc_set_scales(lc_run *run, const double *scale, double *x);

/* The same for the best point, which must keep a value. */
bool lc_adopt_scales(lc_run *run, const double *scale);

/* A start that was far outside says little about the sizes at x, its
 * projection, and the dust in x says nothing. */
void lc_rescale_after_projection(lc_run *run, double *x);

/* Guesses the scales anew, from the best point. */
void lc_rescale(lc_run *run);

/* For a best point that has outgrown its scales. */
bool lc_grow_scales(lc_run *run);

/* Smaller scales, if f changes within so small a share of the present ones that
 * a verdict could have missed it, and else NULL. */
const double *lc_find_finer_scales(lc_run *run);

#endif
