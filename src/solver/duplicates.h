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
  struct lc_row_key *parallel; /* the rows that are parallel to another */
  int m, count;
} lc_duplicates;

/* Sorts the rows, whatever their limits. The problem must outlive its use. */
lc_duplicates lc_duplicates_new(const lc_problem *problem);

/* Sets the first two members, for the problem's present limits. */
void lc_find_duplicates(lc_duplicates *self);

#endif
