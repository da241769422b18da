/* Calls the user's R functions. Any of them may leave by a long jump, which is
 * safe because R owns all the solver's memory. */
#ifndef LC_CLOSURES_H
#define LC_CLOSURES_H

#include "bridge/sexp.h"
#include "solver/problem.h"

/* Where a derivative comes from. The first finite value of fn settles it. */
typedef enum {
  LC_FROM_FUNCTION,
  LC_UNKNOWN,
  LC_FROM_ATTRIBUTE,
  LC_ABSENT
} lc_source;

/* The places in a protected list of what must outlast a call. */
typedef enum {
  LC_CACHED_HESSIAN, /* an attribute of the last value of fn */
  LC_USED_HESSIAN,
  LC_BLOCK_FUNCTIONS,
  LC_BLOCK_RECORDINGS,
  LC_BLOCK_RESIZE,
  LC_BLOCK_VALUES, /* the last of each */
  LC_KEPT_LENGTH
} lc_kept;

typedef struct {
  int n, hidden; /* the variables that the user sees, and those after them */
  SEXP frame;    /* holds fn, gr, hessian and ... */
  SEXP names;    /* of the parameters */
  SEXP batch, observer, ticker; /* R functions, or NULL */
  SEXP guard;       /* NULL, or an R function through which every call goes */
  SEXP prepare;     /* NULL, or R's function from a first point to the blocks */
  const int *first; /* as in their layout */
  double observe_from; /* the time at which the observer starts */

  lc_source gradient, hessian;
  /* The attributes of the last value of fn, which was at `cached_x`. */
  double *cached_x, *cached_g;
  SEXP kept; /* by lc_kept */

  int calls;          /* of any R function that could change the data */
  int repeated_calls; /* of fn, for its attributes alone */
  bool *is_abandoned; /* with constraints: set to cancel the run */
} lc_closures;

/* The user's part of x, as a new R vector. */
SEXP lc_closures_point(const lc_closures *self, const double *x);

/* Evaluates a call of the user's, which need not be protected. */
SEXP lc_closures_evaluate(lc_closures *self, SEXP call, bool is_attempt);

/* Reads what `source` returned, or raises an error that names it. */
void lc_read_numbers(SEXP returned, const char *source, int length,
                     double *out);

/* Makes `host` call `closures`. */
void lc_closures_attach(lc_closures *closures, lc_host *host);

#endif
