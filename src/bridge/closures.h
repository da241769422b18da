/* Calls the user's R functions. Any of them may leave by a long jump, which is
 * safe because R owns all the solver's memory. */
#ifndef LC_CLOSURES_H
#define LC_CLOSURES_H

#include "bridge/sexp.h"
#include "driver/problem.h"

typedef struct {
  int n;
  SEXP frame;           /* holds fn, gr and ... */
  SEXP names;           /* of the parameters */
  SEXP batch, observer; /* R functions, or NULL */
  double observe_from;  /* the time at which the observer starts */

  enum { LC_FROM_GR, LC_UNKNOWN, LC_FROM_ATTRIBUTE, LC_ABSENT } source;
  double *cached_x, *cached_g; /* the last "gradient" attribute */
  int repeated_calls;          /* of fn, for its attribute alone */
} lc_closures;

/* Makes `host` call `closures`. */
void lc_closures_attach(lc_closures *closures, lc_host *host);

#endif
