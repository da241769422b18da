/* What can be resolved at a point, and so how long a probe of f must be. A
 * probe q has the slope g'q and the curvature q'H q. */
#ifndef LC_RESOLUTION_H
#define LC_RESOLUTION_H

#include "model/model.h"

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

/* The rounding of x, as a length in the curvature: eps sqrt(sum H_jj x_j^2). */
double lc_grain(const lc_model *model, const lc_iterate *at);

/* Whether f is zero but for that rounding, as in an exact fit. */
static inline bool lc_is_all_grain(const lc_model *model,
                                   const lc_iterate *at) {
  return sqrt(fabs(at->f)) <= LC_ABOVE_NOISE * lc_grain(model, at);
}

/* The least fall that can be told from the noise of f and the rounding of x. */
double lc_least_fall(const lc_model *model, const lc_iterate *at);

/* The resolution that resolves both, and covers a fall of `expected`. */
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
