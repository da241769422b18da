/* The Kuhn-Tucker conditions at a point, for given row multipliers. */
#ifndef LC_KKT_H
#define LC_KKT_H

#include "model/model.h"

typedef struct {
  double *row;      /* m: the multipliers, less those of rows that are slack */
  double *bound;    /* n: positive at an upper bound, negative at a lower */
  double *residual; /* n: g + A'row + bound */
  double stationarity; /* the largest residual */
  double gap;          /* sum of multiplier times slack, beyond rounding */
} lc_kkt;

lc_kkt lc_kkt_new(const lc_model *model);

/* A constraint may carry a multiplier if it is within `near` sizes of x. */
void lc_kkt_measure(lc_kkt *kkt, const lc_model *model, const lc_iterate *at,
                    const double *multiplier, double near);

/* An inverse diagonal Hessian, from the Hessian diagonal. Where there is
 * little, it lets the slope that the multipliers leave move a variable by its
 * extent. */
void lc_kkt_weights(const lc_kkt *kkt, const lc_model *model,
                    const lc_iterate *at, double *weight);

/* Updates the m + n flags of the inequalities and bounds that x meets exactly.
 * Returns whether any changed, and sets how many are met. */
bool lc_update_binding(const lc_model *model, const double *x, bool *binding,
                       int *count);

/* What x would gain by closing the slack of the constraints that bind at the
 * projector's point: the sum of multiplier times slack, beyond rounding. Sets
 * `residual` to g + A'u. */
double lc_slack_gain(const lc_region *region, const lc_projector *projector,
                     const double *x, const double *g, double *residual);

/* u'A (x - z), if positive: what f gains at x, over a point z on the same rows,
 * by leaning on their rounding. */
double lc_leaning(const lc_region *region, const double *multiplier,
                  const double *x, const double *z);

#endif
