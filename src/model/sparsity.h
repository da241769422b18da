/* Which constraints depend on each variable, and groups of variables that share
 * none. One difference then serves a whole group (Curtis, Powell and Reid). */
#ifndef LC_SPARSITY_H
#define LC_SPARSITY_H

#include "model/constraints.h"
#include "model/stencil.h"

typedef struct {
  lc_entries found; /* by variable and constraint */
  lc_rows columns;  /* the same: row j has the constraints of variable j */
  int *next;        /* n: in the same group, or LC_NONE */
  bool *is_first;   /* n: of its group */
} lc_sparsity;

/* Adds what a call for each variable shows, at a point near the stencil's where
 * no slope is zero by chance. False if groups would save too little. */
bool lc_find_sparsity(lc_sparsity *self, const lc_constraints *constraints,
                      lc_stencil *stencil);

#endif
