/* Finds the inequalities that repeat an equality, or that are the two sides of
 * one. Either would make every projection degenerate. */
#ifndef LC_DUPLICATES_H
#define LC_DUPLICATES_H

#include "solver/problem.h"

typedef struct {
  bool *is_dropped; /* m: the row only repeats an equality */
  /* m: for an inequality that stands for an equality, its dropped opposite, and
   * else -1. */
  int *opposite;
} lc_duplicates;

lc_duplicates lc_find_duplicates(const lc_problem *problem);

#endif
