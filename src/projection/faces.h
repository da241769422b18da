/* Projection in a coupled metric by steps from face to face. Each finds the
 * least point of one face, and then holds every constraint that this breaks, or
 * releases every one that pulls. Near the answer that takes a step or two. */
#ifndef LC_FACES_H
#define LC_FACES_H

#include "projection/task.h"
#include "sparse/saddle.h"

typedef struct lc_faces lc_faces;

/* Its steps may cost this many of the barrier's: in place of it, and after it.
 */
enum { LC_FACES_BEFORE = 8, LC_FACES_AFTER = 2 };

/* It overwrites the factor in `saddle`. */
lc_faces *lc_faces_new(const lc_region *region, lc_saddle *saddle);

/* Starts on the face of the estimate. True, with the estimate replaced, if it
 * finds the answer before its work exceeds `budget`, in the units of
 * lc_saddle_cost(). Adds its steps to `steps`. */
bool lc_faces_run(lc_faces *self, const lc_task *task, double budget,
                  lc_estimate estimate, int *steps);

#endif
