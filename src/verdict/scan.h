/* Searches by values alone, where the gradient may mislead. Each returns true
 * if it found a point `to` at which f is lower by more than `least_fall`. */
#ifndef LC_SCAN_H
#define LC_SCAN_H

#include "curvature/probe.h"

/* Ever longer steps along p, on the probe's face, until f responds. */
bool lc_scan_plateau(lc_probe *probe, const lc_iterate *at, const lc_kkt *kkt,
                     const double *p, double least_fall, lc_iterate *to);

/* Steps toward the interior. Differences cannot tell an infinite slope at the
 * boundary, as of a square root, from a finite one. */
bool lc_scan_inward(lc_model *model, const lc_iterate *at, double least_fall,
                    lc_iterate *to);

/* Doubles the whole way from the start, if that is so long that rounding may be
 * hiding the slope. */
bool lc_scan_onward(lc_model *model, const lc_iterate *start,
                    const lc_iterate *at, double least_fall, lc_iterate *to);

#endif
