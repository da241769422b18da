/* Where the nonzeros of a factor L will be. Neighbouring columns with nearly
 * the same rows form a panel, which is stored dense, row after row: first the
 * square of its own columns, then the rows below. */
#ifndef LC_PANELS_H
#define LC_PANELS_H

#include "algebra/memory.h"
#include "algebra/rows.h"

/* Two panels of this width fit in the fastest cache. */
enum { LC_WIDEST_PANEL = 32 };

typedef struct {
  int first, width; /* its columns */
  int height;       /* the number of rows below them */
  int next;         /* in a list of panels */
  size_t rows;      /* where those are listed, in increasing order */
  size_t values;
} lc_panel;

typedef struct {
  /* The principal submatrix in use: its order, the whole matrix's column for
   * each of its own, and the reverse, which is -1 for those left out. */
  int order, *whole, *local;
  int count;
  lc_panel *panel;
  int *owner; /* the panel of each column */
  lc_buffer rows;
  size_t entries;
  double products; /* the multiplications in a factorisation */

  const lc_rows *lower; /* as in lc_panels_plan() */
  const bool *filled;
  int *head, *seen, *listed, *fresh; /* work space, for each column */
} lc_panels;

lc_panels lc_panels_new(int order);

/* Row j of `lower` holds column j, from its diagonal down. `filled` marks the
 * entries that count, or is NULL for all. */
void lc_panels_plan(lc_panels *self, const lc_rows *lower, const bool *used,
                    const bool *filled);

static inline int *lc_panel_rows(const lc_panels *self, const lc_panel *panel) {
  return (int *)self->rows.data + panel->rows;
}

#endif
