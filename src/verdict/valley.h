/* Newton's step on the face, from one probe for each of its dimensions.
 *
 * At the bottom of a narrow valley every residual is small beside its own
 * curvature, yet f may fall far along the valley. Each probe is made conjugate
 * to the others before it is fired, so the last ones run along the valley and
 * measure its slight curvature directly. */
#ifndef LC_VALLEY_H
#define LC_VALLEY_H

#include "curvature/probe.h"

/* For more variables the probes would cost more than the run. */
enum { LC_LARGEST_VALLEY = 120 };

/* True if it found a point `to` where f is lower by over `least_fall`. */
bool lc_follow_valley(lc_probe *probe, const lc_iterate *at, const lc_kkt *kkt,
                      double least_fall, lc_iterate *to);

#endif
