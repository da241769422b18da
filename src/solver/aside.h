/* A short run beside the main one, to put its verdict to a test. It goes
 * through the main run's gate, which counts its calls and keeps any better
 * point. */
#ifndef LC_ASIDE_H
#define LC_ASIDE_H

#include "solver/run.h"

typedef struct {
  const double *x;
  double f, noise; /* f is NaN if there was no point to start from */
  bool is_verified;
} lc_aside;

/* Minimises from `start` in these scales. The variable `held`, unless it is -1,
 * stays at its start. */
lc_aside lc_minimise_aside(lc_run *run, const double *start,
                           const double *scale, int held);

#endif
