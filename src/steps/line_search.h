/* Armijo's search along a feasible direction. */
#ifndef LC_LINE_SEARCH_H
#define LC_LINE_SEARCH_H

#include "model/model.h"

typedef struct {
  const lc_region *region; /* holds x and `target` */
  double *target, *d;      /* n: the projected point, and the way to it */
  double *multiplier;      /* m: the estimates that came with it */
  double slope;            /* g'd, without the rounding of binding rows */
  double *kept;            /* n: work space for the search */
  int pivots;
} lc_direction;

lc_direction lc_direction_new(const lc_model *model);

typedef struct {
  double first;  /* the first trial length */
  double demand; /* f must fall by this much per unit of length */
  double shrink; /* the factor after a failure, or 0 to interpolate */
  /* A first trial that passes is improved on when interpolation asks for a
   * length outside these multiples of it. */
  double keep_from, keep_to;
  /* The step is Newton's own, so one that gains clearly more than it promised
   * shows a curvature that fades, as it does on leaving a pole. */
  bool may_fade;
} lc_search;

typedef struct {
  double length;
  int halvings;
  bool resolved; /* f fell by more than its noise */
} lc_step;

/* Sets `to` and returns a positive length, or returns 0 if no step helps. */
lc_step lc_line_search(lc_model *model, const lc_iterate *from,
                       const lc_direction *direction, lc_search search,
                       lc_iterate *to);

#endif
