/* Calls the R functions that evaluate blocks of nonlinear constraints. */
#ifndef LC_BLOCKS_H
#define LC_BLOCKS_H

#include "bridge/closures.h"
#include "model/constraints.h"

enum { LC_BLOCK_FUNCTIONS, LC_BLOCK_VALUES };

typedef struct {
  const lc_closures *closures;
  SEXP prepare; /* R's function from a first point to the blocks */
  SEXP kept;    /* a protected list: their functions, and their last values */
  const int *first;
} lc_blocks;

lc_constraint_functions lc_blocks_functions(lc_blocks *blocks);

#endif
