/* Tests a basis T that was measured before, for a few gradients in place of one
 * for each column.
 *
 * If T'H T = I, a probe q = h T v has T'H q = h v. For a random v, a direction
 * that is flat or curves down escapes that test with a chance of about 1 in 30,
 * wherever T came from. Four in a row leave about one in a million. */
#ifndef LC_CONFIRMATION_H
#define LC_CONFIRMATION_H

#include "curvature/frame.h"

/* Whether the free part of the frame's factor passes. With `mending`, it is
 * first corrected if only a few directions are wrong. If it passes, the frame
 * has its `face` and no probes, and the model its Hessian diagonal. */
bool lc_confirm_basis(lc_frame *frame, const lc_iterate *at, bool mending);

#endif
