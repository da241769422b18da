/* The factors that a dual active-set method updates, for a metric B and the
 * normals N of `count` working constraints:
 *
 *   J J' = inverse of B,    J' N = [R; 0],    R upper triangular.
 *
 * The first `count` columns of J, called J1, move onto the constraints, and the
 * others, J2, move along them. Every change costs O(n^2). */
#ifndef LC_FACTOR_H
#define LC_FACTOR_H

#include <stdbool.h>

#include "algebra/rows.h"

typedef struct {
  int n, count;
  double *J, *R; /* n by n, column-major */
  double *work;  /* n */
} lc_factor;

lc_factor lc_factor_new(int n);

/* B = diag(1 / weight), with no working constraints. */
void lc_factor_reset(lc_factor *factor, const double *weight);

/* B = diag(1 / weight) + coupling, with no working constraints. False, with
 * nothing changed, unless B is positive definite. */
bool lc_factor_couple(lc_factor *factor, const double *weight,
                      const lc_rows *coupling);

/* out[k] = J_k'v for the columns k in [first, last). */
void lc_factor_coordinates(const lc_factor *factor, int first, int last,
                           const double *v, double *out);

/* out += a sum w[k] J_k over the columns k in [first, last). */
void lc_factor_combine(const lc_factor *factor, int first, int last, double a,
                       const double *w, double *out);

/* Overwrite v with R^-1 v, and with R^-T v. */
void lc_factor_solve(const lc_factor *factor, double *v);
void lc_factor_solve_transposed(const lc_factor *factor, double *v);

/* The shortest direction, in B, that leaves working constraint k and keeps the
 * others: -J1 R^-T e_k. Sets `out`, unless that is NULL, to it at unit length,
 * and returns the length that it had. */
double lc_factor_edge(const lc_factor *factor, int k, double *out);

/* Appends the normal a, given w = J'a with J2'a not zero. Destroys w. */
void lc_factor_add(lc_factor *factor, double *w);

/* Removes the normal at `position`. */
void lc_factor_drop(lc_factor *factor, int position);

/* J *= a */
void lc_factor_scale(lc_factor *factor, double a);

/* The BFGS update for the step s = J w, given q = J'y and s'y > 0. Destroys
 * q. */
void lc_factor_bfgs(lc_factor *factor, const double *w, double *q, double sy);

#endif
