/* Feasible probes along the columns of a metric's factor. Each is as long as it
 * takes for f to bend by a set level, so no length depends on the units, the
 * origin or the correlation of the variables.
 *
 * The constraints in the metric's working set are held. Inner probes span their
 * face. Each outer probe leaves one held inequality. */
#ifndef LC_FRAME_H
#define LC_FRAME_H

#include "function/model.h"

/* For a probe q from x. The point x + 2 q is feasible, and so by convexity is
 * x + q + q' for any other probe. */
typedef struct {
  bool has_room; /* if not, q was not tried, and the rest is zero */
  double slope, bend; /* g'q and q'H q */
  double noise;       /* the error in each of those */
  double value;       /* f(x + q), if there is no gr */
  bool central;       /* x - q is feasible too */
  bool flat;          /* no length made the bend stand clear of the noise */
} lc_probe;

/* The bend beside which a noise is well below LC_COUPLING_ERROR. */
static inline double lc_probe_unit(double noise) {
  return LC_ABOVE_NOISE * noise / LC_COUPLING_ERROR;
}

typedef struct lc_frame {
  lc_model *model;
  lc_projector *metric;
  lc_region face; /* the region, with the held constraints as equalities */
  lc_level level;
  bool refined; /* differenced slopes are taken to a higher order */

  int count, inner; /* the inner probes come first */
  lc_probe *probes;
  /* n by count: the probes Q, H Q, and the V with V'Q = I, which is set only without gr or by lc_frame_shorten(). */
  double *step, *response, *dual;

  /* From column `inner` on: what the face has beyond the inner probes' span. */
  double *closed;

  /* For probes that must bend: orthonormal directions in the metric, which no
   * probe covers yet, and their duals. */
  bool tracking;
  double *open, *open_dual;
  lc_projector *bender;
  lc_region moves;

  lc_iterate end;
  double *q, *work;
} lc_frame;

/* Which probes to lay. */
typedef enum {
  LC_FOR_FACE,     /* the inner ones */
  LC_FOR_GRADIENT, /* all, though an outer one need only show its slope */
  LC_FOR_HESSIAN
} lc_purpose;

lc_frame *lc_frame_new(lc_model *model);

/* Lays the probes at frame->level. False if f is undefined along one. */
bool lc_frame_lay(lc_frame *frame, const lc_iterate *at, lc_purpose purpose);

/* The length of an inner direction in the metric that bent the probes, or Inf if none was bent. */
double lc_frame_length(const lc_frame *frame, const double *t);

/* Multiplies every probe by `share`, at most 1, and measures it again. */
bool lc_frame_shorten(lc_frame *frame, const lc_iterate *at, double share);

/* Sets at->g from the slopes. */
void lc_frame_gradient(lc_frame *frame, lc_iterate *at);

/* The error of that gradient along e. */
double lc_frame_doubt(const lc_frame *frame, const double *e);

/* Sets M = Q'H Q, count by count, and `response`. Without `whole`, only the
 * rows and columns of inner probes are measured. False if any is not finite. */
bool lc_frame_couple(lc_frame *frame, const lc_iterate *at, bool whole,
                     double *M);

static inline double *lc_column(double *matrix, int n, int k) {
  return matrix + (size_t)n * k;
}

#endif
