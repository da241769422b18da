/* How long work stays answerable to the user: for an interrupt, for the time
 * limit, and for the progress line. */
#ifndef LC_WATCH_H
#define LC_WATCH_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#include <R_ext/Utils.h>

/* A tuned BLAS is about this many times faster than our own loops. */
#define LC_TUNED_SPEED 4.0

typedef struct {
  double (*clock)(void); /* in seconds */
  double deadline;
  bool expired; /* from then on every loop gives up, and nothing is called */
  const bool *is_cancelled; /* optional: by the host, to the same effect */
  bool has_tuned_blas;      /* which beats our own loops on large blocks */
  double work; /* of the sparse factorisations so far, in multiplications */

  /* Optional: shows that work goes on, at the time `tick_due`. Returns the time
   * at which it is next due. */
  double (*tick)(void *data);
  double tick_due;
  void *data;
} lc_watch;

/* What the multiplications of large dense blocks are worth. */
static inline double lc_dense_work(const lc_watch *watch, double products) {
  return watch->has_tuned_blas ? products / LC_TUNED_SPEED : products;
}

/* Whether time remains. */
static inline bool lc_in_time(lc_watch *watch) {
  if (watch->is_cancelled != NULL && *watch->is_cancelled)
    watch->expired = true;
  if (watch->expired) return false;
  if (isinf(watch->deadline) && watch->tick == NULL) return true;
  const double now = watch->clock();
  if (watch->tick != NULL && now >= watch->tick_due) {
    watch->tick_due = watch->tick(watch->data);
  }
  watch->expired = now > watch->deadline;
  return !watch->expired;
}

/* The same, for a loop that calls no R function and so must heed interrupts. */
static inline bool lc_may_go_on(lc_watch *watch) {
  R_CheckUserInterrupt();
  return lc_in_time(watch);
}

#endif
