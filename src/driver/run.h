/* The state of one run, shared by the files of the driver. */
#ifndef LC_RUN_H
#define LC_RUN_H

#include "driver/presolve.h"
#include "verdict/saddle.h"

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

  /* The last probe: where it was, and the residual ratio there, or Inf. */
  lc_probe *probe;
  double *probed_x, probed_f, probed_ratio;
  double *terms, *weight; /* n: work space of the stopping test */

  /* Progress. */
  int rescaled_at; /* the iteration of the last measured restart */
  int failures;    /* since f last fell by more than its noise */
  int idle;        /* steps since f or the residual last improved */
  double least_stationarity;

  /* Cues for the second look. */
  lc_explored explored;
  double least_cosine; /* s'y over its terms, among steps that curved up */
  double least_bend;   /* s'y over |s|^2 in scales, among the same */
  double revisited_f;  /* the best trial value that the run has gone back to */

  /* Cues for checking the gradient. */
  int suspicions, next_check;
  bool gradient_vouched; /* some step changed f as the gradient said */

  int history_capacity, counted_restarts, restarted_at;
} lc_run;

#endif
