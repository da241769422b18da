/* Finds the inequalities that repeat an equality, or that are the two sides of
 * one. Either would make every projection degenerate. */
#ifndef LC_REPEATS_H
#define LC_REPEATS_H

#include "driver/problem.h"

typedef struct {
  bool *is_dropped; /* m: the row only repeats an equality */
  /* m: for an inequality that stands for an equality, its dropped opposite, and
   * else -1. */
  int *opposite;
} lc_repeats;

lc_repeats lc_find_repeats(const lc_problem *problem);

#endif
