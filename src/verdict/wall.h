/* A wall is a limit that only fn knows of: beyond it f is undefined, or jumps
 * up. Probes that meet one are cut short or take it for curvature, so a point
 * can pass the stopping test there on any slope. */
#ifndef LC_WALL_H
#define LC_WALL_H

#include "verdict/judge.h"

typedef enum {
  LC_NO_WALL,       /* none is near, or f curves up before it */
  LC_LEVEL_BY_WALL, /* as on a plateau */
  LC_SHORT_OF_WALL, /* f slopes to it, and can still fall by a real share */
  LC_AT_WALL        /* f slopes to it, and has next to no room left */
} lc_wall;

/* Where none is near, this takes four calls of fn at most. */
lc_wall lc_find_wall(lc_judge *self);

#endif
