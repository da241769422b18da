/* Feasible probes along the columns of a metric's factor. Each is as long as it
 * takes for f to curve by a set resolution, so no length depends on the units,
 * the origin or the correlation of the variables.
 *
 * The constraints in the metric's working set are held. Inner probes span their
 * face. Each outer probe leaves one held inequality. For each probe q the point
 * x + 2 q is feasible, and so by convexity is x + q + q' for any two. */
#ifndef LC_FRAME_H
#define LC_FRAME_H

#include "algebra/dense.h"
#include "curvature/projected_probes.h"
#include "curvature/resolution.h"

/* Which probes to lay. */
typedef enum {
  LC_FOR_FACE,     /* the inner ones */
  LC_FOR_GRADIENT, /* all, though an outer one need only show its slope */
  LC_FOR_HESSIAN
} lc_purpose;

typedef struct lc_frame {
  lc_model *model;
  lc_projector *metric;
  lc_region face; /* the region, with the held constraints as equalities */
  lc_resolution resolution;
  bool by_values; /* probes call f, and not its gradient */
  bool refined;   /* differenced slopes are taken to a higher order */

  lc_purpose purpose;
  int count, inner; /* the inner probes come first */
  lc_probe *probes;
  bool is_cut; /* an inner one is flat, but could not be made longer */
  /* n by count: the probes Q, H Q, and the V with V'Q = I, which is not set for
   * LC_FOR_FACE. */
  double *step, *response, *dual;

  /* From column `inner` on: what the face has beyond the inner probes' span. */
  double *closed;

  lc_cover *cover;   /* NULL until it is needed */
  bool is_projected; /* some of the present probes are */

  double *x, *q, *work;
} lc_frame;

lc_frame *lc_frame_new(lc_model *model);

/* Lays the probes at frame->resolution. False if f is undefined along one. */
bool lc_frame_lay(lc_frame *frame, const lc_iterate *at, lc_purpose purpose);

/* Sets `face` alone, and leaves no probes. */
void lc_frame_hold(lc_frame *frame, const lc_iterate *at);

/* The length of an inner direction in the metric that projected the probes, or
 * Inf if none was projected. */
double lc_frame_length(const lc_frame *frame, const double *t);

/* Multiplies every probe by `share`, at most 1, and measures it again. */
bool lc_frame_shorten(lc_frame *frame, const lc_iterate *at, double share);

/* With gr, and for one call of it: whether the gradient changes along the inner
 * probes in proportion to their length. */
bool lc_frame_is_quadratic(lc_frame *frame, const lc_iterate *at);

/* Sets at->g from the slopes. Later gradients are taken along such probes
 * too. */
void lc_frame_adopt(lc_frame *frame, lc_iterate *at);

/* The error of that gradient along e. */
double lc_frame_doubt(const lc_frame *frame, const double *e);

/* Sets M = Q'H Q, count by count, and `response`. Without `whole`, only the
 * rows and columns of inner probes are measured. False if any is not finite. */
bool lc_frame_couple(lc_frame *frame, const lc_iterate *at, bool whole,
                     double *M);

#endif
