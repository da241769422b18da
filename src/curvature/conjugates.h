/* Probes made conjugate to each other. The Hessian is diagonal in them, so it
 * is positive on their span exactly when each one curves up. */
#ifndef LC_CONJUGATES_H
#define LC_CONJUGATES_H

#include "curvature/probe.h"

typedef struct {
  int n, count;
  double *q, *Hq; /* n by count: the directions, and the Hessian times them */
  double *qHq;
} lc_conjugates;

lc_conjugates lc_conjugates_new(int n, int capacity);

/* Makes p conjugate to the directions that curve up, and keeps Hp, which may be
 * NULL, in step with it. */
void lc_conjugates_reduce(const lc_conjugates *set, double *p, double *Hp);

/* Reduces the step and response of a probe that has been fired, in place, and
 * adds them. Returns the curvature along the step. */
double lc_conjugates_add(lc_conjugates *set, lc_probe *probe);

#endif
