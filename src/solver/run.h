/* The state of one run, shared by the files of the solver. */
#ifndef LC_RUN_H
#define LC_RUN_H

#include "solver/presolve.h"
#include "solver/trail.h"
#include "steps/band.h"

typedef struct {
  const lc_settings *settings;
  const lc_host *host;
  lc_result *result;
  lc_presolve *presolve;
  double started;
  lc_watch watch;
  lc_workspace workspace;
  lc_objective objective;
  lc_walk walk;
  lc_judge *judge; /* NULL until the walk has a start */

  /* For the choice of rule. Each pointer may be NULL. */
  lc_matrix *matrix; /* the stated or measured Hessian */
  lc_rule *newton;   /* its rule, in use or waiting, while it is trusted */
  lc_pattern pattern;
  bool has_surveyed;
  int review_at;

  /* Optional, on the objective's domain: whether a nonlinear constraint changes
   * by a real share of itself between two points. */
  bool (*constraints_respond)(void *domain, const double *x, const double *z);

  bool *is_pinned; /* n, or NULL: fixed in the region because the rows fix it */

  /* For the review. */
  lc_trail trail;
  int verdicts, kink_due, fresh_starts;
  lc_region stated; /* the region, while its flat variables are held */
  bool is_holding;

  bool *binding;
  int binding_count;
  int idle; /* steps since f or the residual last improved */
  double least_stationarity;
  lc_buffer history, path;
  int counted_restarts, restarted_at;
} lc_run;

/* Prepares a run, which must not then be moved. False if presolve alone shows
 * the constraints to conflict. */
bool lc_open_run(lc_run *run, const lc_problem *problem,
                 const lc_settings *settings, const lc_host *host,
                 lc_result *result);

void lc_set_status(lc_run *run, lc_status status);

/* Completes the result, whether or not the run could be opened. */
void lc_close_run(const lc_run *run, const lc_problem *problem);

#endif
