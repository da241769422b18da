/* The scales of the variables are a hypothesis, which f confirms or corrects.
 * A function that returns true has changed them. The model must then be
 * renewed, and the run go on from the objective's best point. */
#ifndef LC_SCALES_H
#define LC_SCALES_H

#include "driver/run.h"

/* A start that was far outside says little about the sizes at x, its
 * projection, and the dust in x says nothing. */
void lc_rescale_after_projection(lc_run *run, double *x);

/* A tiny start may be in tiny units, or may stand for zero. Asks f which, or
 * if the walk has no value takes it for zero. */
bool lc_test_tiny_scales(lc_run *run);

/* Guesses the scales anew, from the best point. */
void lc_rescale(lc_run *run);

/* For a point that has outgrown its scales. */
bool lc_grow_scales(lc_run *run);

/* Smaller scales, if f changes within so small a share of the present ones that
 * a verdict could have missed it, and else NULL. */
const double *lc_find_finer_scales(lc_run *run);

/* False if the best point cannot meet the rows in these scales. */
bool lc_adopt_scales(lc_run *run, const double *scale);

#endif
