/* The state of one run, shared by the files of the driver. */
#ifndef LC_RUN_H
#define LC_RUN_H

#include "driver/presolve.h"
#include "steps/saddle.h"

typedef struct {
  const lc_settings *settings;
  const lc_host *host;
  lc_result *result;
  lc_presolve *presolve;
  lc_objective objective;
  lc_model model;
  lc_rule *rule;

  lc_iterate start, at, next;
  lc_direction direction;
  bool has_direction;
  lc_kkt kkt;
  lc_step step;  /* the one that led to `at` */
  double *s, *y; /* its changes in x and in the gradient */
  bool *binding;
  int binding_count;

  /* The verdict's evidence. */
  lc_probe *probe;
  lc_explored explored;
  double *probed_x; /* where the curvature was measured */
  double probed_f;
  double probed_ratio; /* the residual ratio there, or Inf if there is none */
  double *terms, *weight;
  double revisited_f; /* the best trial value that the run has gone back to */
  int rescaled_at;    /* the iteration of the last measured restart */
  int failures;       /* since f last fell by more than its noise */
  int idle;           /* steps since f or the residual last improved */
  double least_stationarity;
  /* Among steps that curved up: s'y over its terms, and over |s|^2 in scales.
   */
  double least_cosine, least_bend;
  int suspicions, next_check; /* of the gradient */
  bool gradient_vouched;      /* some step changed f as the gradient said */

  int history_capacity, counted_restarts, restarted_at;
} lc_run;

#endif
