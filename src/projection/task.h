/* One projection in a sparse metric, and an estimate of its answer. The steps
 * of sparse.c hand these to each other. */
#ifndef LC_TASK_H
#define LC_TASK_H

#include "projection/region.h"

/* minimise g'(z - x) + (z - x)' B (z - x) / 2 over the region. */
typedef struct {
  const lc_region *region;
  const double *x, *g; /* g may be NULL for zero */
  /* B = diag(1 / weight) + coupling, which is symmetric or NULL. */
  const double *weight;
  const lc_rows *coupling;
  bool is_rough;    /* as in lc_projector */
  bool is_for_face; /* an estimate need only show which constraints bind */
} lc_task;

/* The point is v, clipped to the bounds. Beyond a bound, v stands off by its
 * weight times the bound's multiplier. */
typedef struct {
  double *v; /* n */
  double *u; /* m: the multipliers of the rows */
} lc_estimate;

/* out += B d. Zeros in d cost nothing. */
static inline void lc_add_metric_times(const lc_task *task, const double *d,
                                       double *out) {
  for (int j = 0; j < task->region->n; j++) out[j] += d[j] / task->weight[j];
  if (task->coupling != NULL) lc_rows_add_combination(task->coupling, d, out);
}

#endif
