/* What can be resolved at a point, and so how long a probe of f must be. A
 * probe q has the slope g'q and the curvature q'H q. */
#ifndef LC_RESOLUTION_H
#define LC_RESOLUTION_H

#include "model/noise.h"

typedef struct {
  double curvature;    /* at which probes aim */
  double noise, grain; /* the errors of f and of x */
  double signal;       /* a curvature should be this many times its error */
  double terms;        /* the size of the terms of f */
} lc_resolution;

typedef struct {
  double slope, curvature;
  double noise;  /* the error in each of those */
  double value;  /* f(x + q), if there is no gr */
  bool has_room; /* if not, q was not tried */
  bool central;  /* x - q is feasible too */
  bool flat;     /* no length made the curvature stand clear of the noise */
} lc_probe;

/* The resolution that is clear of the noise and the grain, and covers a fall of
 * `expected`. */
lc_resolution lc_resolution_at(const lc_model *model, const lc_iterate *at,
                               double expected);

/* The shortest and the longest multiple of q that is of use as a probe. */
double lc_shortest_probe(int n, const double *x, const double *q);
double lc_longest_probe(const lc_model *model, const lc_iterate *at,
                        lc_resolution resolution, const double *q);

/* The error in the slope and in the curvature of a probe. */
double lc_probe_noise(const lc_model *model, const lc_iterate *at,
                      lc_resolution resolution, const double *q,
                      double curvature);

/* The curvature beside which a noise is well below LC_COUPLING_ERROR. */
static inline double lc_probe_unit(double noise) {
  return LC_ABOVE_NOISE * noise / LC_COUPLING_ERROR;
}

#endif
