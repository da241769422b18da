/* The stopping test. Each variable's residual is judged against the measured
 * rate at which its own gradient changes, so the test is free of the units of
 * f, of the rows and of the variables, and of where the run began. */
#ifndef LC_STOPPING_H
#define LC_STOPPING_H

#include "driver/run.h"

/* A decrease in f that is too small to matter. */
double lc_negligible_fall(const lc_run *run);

/* Whether the direction rule expects no more progress. */
bool lc_is_settled(const lc_run *run);

/* The worst ratio of a residual to what `tol` allows, so at most 1 at a
 * Kuhn-Tucker point. With `blurred`, residuals that could lower f by no more
 * than its noise are allowed too. Needs the probe's curvature.
 *
 * `reach` receives the longest move, in sizes, that a failing residual asks
 * for. */
double lc_residual_ratio(lc_run *run, double tol, bool blurred, double *reach);

/* Takes in the step just made, for lc_is_ill_conditioned(). */
void lc_note_curvature(lc_run *run);

/* Whether the steps, or the probe's curvatures, suggest a narrow valley. */
bool lc_is_ill_conditioned(const lc_run *run);

/* A step downhill in the variables that pass the test only by hardly changing
 * f, as they would if their scale were far too small, or in all of them if the
 * start itself passes. NULL if there are none. */
const double *lc_flat_direction(lc_run *run);

/* An inverse diagonal metric from the probe's curvature. */
const double *lc_measured_weights(lc_run *run);

#endif
