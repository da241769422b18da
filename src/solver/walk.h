/* Where the iteration stands. */
#ifndef LC_WALK_H
#define LC_WALK_H

#include "model/kkt.h"
#include "steps/rule.h"

typedef struct {
  lc_model model;
  lc_rule *rule;
  lc_iterate start, at, next;
  lc_direction direction;
  bool has_direction;
  lc_kkt kkt;
  lc_step step;  /* the one that led to `at` */
  double *s, *y; /* its changes in x and in the gradient */
  int iterations;

} lc_walk;

#endif
