/* One of the user's functions, evaluated from its tape wherever that is sure to
 * agree with it, and otherwise by calling it. */
#ifndef LC_REPLAY_H
#define LC_REPLAY_H

#include "bridge/closures.h"
#include "tape/slopes.h"

typedef struct {
  lc_closures *closures;
  const lc_problem *problem;
  SEXP recording; /* as from new_recording() in R, which keeps it alive */
  int n, m;       /* parameters and outputs */
  /* Its tape was made beforehand, with further parameters in place of maxima.
   * The function has the same value only where those are least. */
  bool is_lifted;
  double sign; /* 1 if lower values are better, -1 if higher, else 0 */
  /* Calls the function itself. */
  void (*call)(void *data, int block, const double *x, bool is_attempt,
               double *y);
  int block;
  bool *is_abandoned; /* set if the run has relied on a tape that is given up */

  lc_tape *tape;     /* NULL until there is a record */
  bool is_refused;   /* it has none, and is not to be tried again */
  bool is_relied_on; /* the run has had first derivatives from it */
  bool is_unchecked; /* the record has not yet been compared with a call */
  bool is_stale;     /* the data have changed since the record was made */
  bool is_replayed;  /* the next two describe `x` */
  bool holds;        /* the tape has the values there, within its guards */
  bool is_called;    /* `y` is from a call there */
  bool is_smooth; /* where the slopes were last taken, seen from the region */
  bool has_met_pole; /* on a bound */
  double *x, *y, *weights, *inside, *on_bound;
  int recordings, derivatives, calls_seen;
  lc_slopes slopes;
} lc_replay;

/* Completes a replay whose members up to `is_abandoned` are set, but for n,
 * `is_lifted` and `sign`. */
void lc_replay_open(lc_replay *self);

/* Abandons the run if the function is to be solved across the kinks of
 * tape/convex.h, and has any. It must have been linearised. */
void lc_replay_seek_kinks(lc_replay *self);

/* Sets the values y at x. */
void lc_replay_values(lc_replay *self, const double *x, bool is_attempt,
                      double *y);

/* Readies the tape for derivatives at x, recording it if need be, and leaves
 * the adjoints of a weighted sum of the outputs. False if that cannot be done.
 */
bool lc_replay_linearise(lc_replay *self, const double *x);

/* The same without a call, and so at any x. It records only a function that
 * never compares the parameters, since that cannot tell where it is. */
bool lc_replay_unseen(lc_replay *self, const double *x);

/* Abandons the tape unless it agrees with the function at the answer, and the
 * verdict can rest on its slopes there. */
void lc_replay_confirm(lc_replay *self, const lc_result *result);

#endif
