/* The Hessian of a tape, as G'W G. G has the gradient of each place that enters
 * a curved instruction, and W those instructions' second derivatives, times the
 * adjoints of their results. */
#ifndef LC_SECOND_H
#define LC_SECOND_H

#include "algebra/gram.h"
#include "tape/tape.h"

/* Work space, which lasts as long as the call from R. */
typedef struct {
  lc_tape *tape;
  lc_gram gram;
  /* By place. Its gradient is `multiple` times a `row` of G, so a chain of
   * functions of one number adds no rows. */
  lc_buffer needed, rows, multiples;
  int *row;
  double *multiple;
  /* The gradient that is being summed, while it is still such a multiple. */
  int sum_row;
  double sum_multiple;
  double adjoint;           /* of the result whose pairs are being visited */
  lc_buffer inputs, slopes; /* of a factorisation */
} lc_second;

/* After a reverse sweep, sets `gram`, for n variables of which the parameters
 * are the first. Unless `only` is NULL, it counts only the second derivatives
 * of the results which that marks. False, and sooner, if the gram's work
 * exceeds the most. */
bool lc_take_second(lc_second *self, lc_tape *tape, int n, const bool *only,
                    double most_work);

#endif
