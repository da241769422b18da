/* The stopping test. Each variable's residual is judged against the measured
 * rate at which its own gradient changes, so the test is free of the units of
 * f, of the rows and of the variables, and of where the run began. */
#ifndef LC_STOPPING_H
#define LC_STOPPING_H

#include "verdict/judge.h"

/* A decrease in f that is too small to matter. */
double lc_negligible_fall(const lc_judge *self);

/* Sets self->terms to the size of the terms of each residual, and returns the
 * largest change in f that any variable off its bounds stands for. */
double lc_measure_terms(lc_judge *self);

/* The worst ratio of a residual to what `tol` allows, so at most 1 at a
 * Kuhn-Tucker point. With `blurred`, residuals that could lower f by no more
 * than its noise are allowed too. Needs the probe's curvature.
 *
 * `reach` receives the longest move, in sizes, that a failing residual asks
 * for. */
double lc_residual_ratio(lc_judge *self, double tol, bool blurred,
                         double *reach);

/* An inverse diagonal metric from the probe's curvature. */
const double *lc_measured_weights(lc_judge *self);

#endif
