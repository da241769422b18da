/* Where to call a function in order to difference it without leaving the
 * region. Direction j is the j-th axis, projected to keep the equalities. It is
 * followed both ways if there is room, else one way, else it is tilted toward
 * an interior point. */
#ifndef LC_STENCIL_H
#define LC_STENCIL_H

#include "model/model.h"
#include "projection/interior.h"

typedef struct {
  lc_model *model;
  lc_interior *interior;
  const lc_iterate *at;
  double *inward; /* n: from x to the interior point */
  bool has_inward;

  /* The directions that keep the equalities, and those that keep a face too.
   * `kept` is the one in use, or NULL if every direction will do. */
  lc_region subspace, face;
  const lc_region *kept;
  /* Each is NULL until needed. `weighted` prefers variables that have room, by
   * `weight`, and `orthogonal` is orthogonal in the units of the scales. */
  lc_projector *weighted, *orthogonal;
  double *weight, *work;
} lc_stencil;

/* The step p = h z + tilt * inward. The points are x + p and either x - p, if
 * it is central, or x + 2 p. */
typedef struct {
  double h, tilt;
  bool central;
} lc_plan;

lc_stencil *lc_stencil_new(lc_model *model, const lc_iterate *at);

/* Moves the stencil to a point, which must outlive its use. */
void lc_stencil_place(lc_stencil *stencil, const lc_iterate *at);

/* Turns the constraints within `reach` of the point into equalities too, until
 * the stencil is next placed. Directions then run along that face. */
void lc_stencil_keep_to_face(lc_stencil *stencil, const double *reach);

/* The way from the point to the interior, found when first asked for. */
const double *lc_stencil_inward(lc_stencil *stencil);

/* Projects z to keep the equalities. False on a numerical failure. */
bool lc_stencil_project(lc_stencil *stencil, double *z);

/* Sets z to direction j. False if the equalities leave none. */
bool lc_stencil_direction(lc_stencil *stencil, int j, double *z);

/* Plans a step of about h along z, which is overwritten with p. The plan has h
 * = 0 if there is no room at all. */
lc_plan lc_stencil_plan(lc_stencil *stencil, double *z, double h);

/* The same, but shortening the step rather than tilting it. */
lc_plan lc_stencil_plan_straight(lc_stencil *stencil, double *z, double h);

/* The plan that measures what tilts of up to this size add. Its error is shared
 * by all of them, so it keeps to the short end. Sets p. */
lc_plan lc_stencil_plan_inward(const lc_stencil *stencil, double tilt,
                               double *p);

/* Point 0 or 1 of a plan. */
void lc_stencil_point(const lc_stencil *stencil, lc_plan plan, const double *p,
                      int which, double *x);

/* Removes from a gradient its part across the equalities, which is unknown. */
void lc_stencil_reduce(lc_stencil *stencil, double *g);

#endif
