/* lcoptim's C interface: the default method, with a compiled objective.
 *
 * In DESCRIPTION put lcoptim under both LinkingTo and Imports, and import from
 * it in NAMESPACE so that it is loaded first. See help("lcoptim-c-api").
 *
 * Call it from R's main thread, inside a .Call. An interrupt, or an R error
 * raised by the objective, leaves by a long jump and leaks nothing. */
#ifndef LCOPTIM_H
#define LCOPTIM_H

#include <R_ext/Rdynload.h>

/* Later versions only append fields to the structs, and read the version that
 * a client was compiled with, so clients need not be rebuilt. */
#define LCOPTIM_API_VERSION 2

/* The values from 0 up are the `convergence` codes of lcoptim(). */
typedef enum {
  LCOPTIM_UNDEFINED_START = -2, /* fn or gr is not finite at the start */
  LCOPTIM_BAD_INPUT = -1,       /* `message` says what is wrong */
  LCOPTIM_OPTIMAL = 0,
  LCOPTIM_LIMIT = 1,
  LCOPTIM_STALLED = 2,
  LCOPTIM_STOPPED = 3,
  LCOPTIM_INFEASIBLE = 4,
  LCOPTIM_UNBOUNDED = 5,
  LCOPTIM_BAD_GRADIENT = 6
} lcoptim_status;

enum { LCOPTIM_GE = -1, LCOPTIM_EQ = 0, LCOPTIM_LE = 1 };

/* minimise fn(x) subject to A x (sense) rhs and lower <= x <= upper.
 * Start from a zeroed struct: a zero or NULL field means absent or default. */
typedef struct {
  int n;
  double (*fn)(int n, const double *x, void *data);
  void (*gr)(int n, const double *x, double *gradient, void *data);
  void *data;

  /* A has m rows. It is m by n and column-major, unless `row` and `column` give
   * the places, from 0, of its `entries` values. Repeated places are summed. */
  int m, entries;
  const double *A;
  const int *row, *column;
  const double *rhs;           /* m */
  const int *sense;            /* m, or NULL for all LCOPTIM_LE */
  const double *lower, *upper; /* n each */

  double tol;
  int maxit;

  /* From version 2: the Hessian, whose lower triangle is read. It fills an n by
   * n column-major H, unless `hessian_row` and `hessian_column` give the
   * places, from 0, of `hessian_entries` values. H arrives zeroed. */
  void (*hessian)(int n, const double *x, double *H, void *data);
  int hessian_entries;
  const int *hessian_row, *hessian_column;
} lcoptim_problem;

typedef struct {
  /* Optional arrays of the caller's, of lengths m, n and n, filled so that
   * gradient + A'row - lower + upper = 0. For an infeasible problem they hold
   * the certificate, which satisfies this with no gradient. */
  double *row_multipliers, *lower_multipliers, *upper_multipliers;

  double value;
  int iterations, fn_calls, gr_calls;
  const char *message; /* static */
} lcoptim_result;

typedef lcoptim_status (*lcoptim_entry)(int version,
                                        const lcoptim_problem *problem,
                                        double *x, lcoptim_result *result);

/* x holds the start, and receives the best point found. */
static inline lcoptim_status lcoptim_solve(const lcoptim_problem *problem,
                                           double *x, lcoptim_result *result) {
  const lcoptim_entry entry =
      (lcoptim_entry)(void (*)(void))R_GetCCallable("lcoptim", "lcoptim_solve");
  return entry(LCOPTIM_API_VERSION, problem, x, result);
}

#endif
