/* Minimises by values alone, for an f whose slopes mean nothing because it is
 * noisy or moves in jumps. Each generation is a normal cloud of points, with
 * the centre of the best part of the last, and its spread about the old
 * centre. */
#ifndef LC_CROSS_ENTROPY_H
#define LC_CROSS_ENTROPY_H

#include "model/model.h"

/* Searches a part of the model's region until the values differ by little more
 * than `noise`. Sets `centre` to the mean of the last few centres. */
void lc_cross_entropy(lc_model *model, const lc_region *part,
                      const lc_iterate *from, double noise, double *centre);

#endif
