/* Compares the user's gradient with the user's function.
 *
 * Along a short segment on which the slope is monotone, the change in f lies
 * between the changes that the slopes at the two ends predict. Only a change
 * outside that range counts against the gradient, so curvature, kinks and
 * singular slopes do not. */
#ifndef LC_GRADIENT_CHECK_H
#define LC_GRADIENT_CHECK_H

#include "model/model.h"

/* Whether the gradient fails on one random segment, for one or two calls.
 * `curvature` bounds the second derivatives, or is NULL. */
bool lc_gradient_is_suspect(lc_model *model, const lc_iterate *at,
                            const double *curvature);

typedef struct {
  int count;
  double *x;     /* n: where the entries were compared */
  double *given; /* n: the user's gradient there */
  double *error; /* n: given less measured, zero for entries that agree */
} lc_gradient_faults;

/* Tests the entries at an interior point near `at`, for at most about 2 n
 * calls. */
lc_gradient_faults lc_find_gradient_faults(lc_model *model,
                                           const lc_iterate *at);

#endif
