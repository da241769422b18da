/* What the projectors of one run share: the watch, and the sparse solver's
 * large work space, which none of them needs between projections. */
#ifndef LC_WORKSPACE_H
#define LC_WORKSPACE_H

#include "sparse/refinement.h"

typedef struct {
  lc_watch *watch;
  const lc_rows *rows;
  lc_ordering *ordering; /* NULL, or where the solver keeps that of `saddle` */
  /* Each is NULL until it is needed. */
  lc_saddle *saddle; /* for a diagonal metric */
  struct lc_barrier *barrier;
  struct lc_dual_search *search;
  lc_refinement *refinement;
  const void *owner; /* who made the factor that `saddle` holds */
} lc_workspace;

/* The shared system, whose factor `owner` is about to replace. */
static inline lc_saddle *lc_workspace_claim(lc_workspace *self,
                                            const void *owner) {
  if (self->saddle == NULL) {
    self->saddle = lc_saddle_new(self->rows, NULL, self->ordering, self->watch);
    self->refinement = lc_refinement_new(self->rows);
  }
  self->owner = owner;
  return self->saddle;
}

#endif
