/* The state of one run, shared by the files of the solver. */
#ifndef LC_RUN_H
#define LC_RUN_H

#include "solver/solver.h"
#include "solver/trail.h"
#include "steps/band.h"

/* Where Newton's steps stand: see newton_phase.h. */
typedef struct {

  double measure_below; /* the rule stops at this share of the scale of f */
  /* Where the curvature was last measured, and the fall promised since. */
  double measured_f, promised;
  int measured_at;
  bool following; /* the last step was Newton's, and stayed within range */
  int failures;   /* measurements since f last fell by more than is tolerated */
} lc_phase;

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
  lc_phase phase;

  lc_projector *hinted; /* NULL, or the dense metric that the hints give */
  bool hinted_is_measured;

  /* For the choice of rule. Each pointer may be NULL. */
  lc_matrix *matrix; /* the stated, measured or exact Hessian */
  lc_rule *newton;   /* its rule, in use or waiting, while it is trusted */
  lc_pattern pattern;
  bool has_surveyed;
  int review_at;
  lc_structure structure; /* of f, if it has been read */
  double exact_due;       /* the work at which its Hessian is next considered */
  double entry_fall;      /* of a programme, from the start to its entry */

  /* Optional, on the objective's domain: whether a nonlinear constraint changes
   * by a real share of itself between two points. */
  bool (*constraints_respond)(void *domain, const double *x, const double *z);

  bool *is_pinned; /* n, or NULL: fixed in the region because the rows fix it */

  /* For the review. */
  lc_trail trail;
  int verdicts, kink_due, fresh_starts;
  lc_region stated; /* the region, while its flat variables are held */
  const bool *is_held;

  bool *binding;
  int binding_count;
  int idle; /* steps since f or the residual last improved */
  double least_stationarity;
  lc_buffer history, path;
  int counted_restarts, restarted_at;
} lc_run;

/* Opens a run, which must not then be moved. False if presolve alone shows the
 * constraints to conflict. */
bool lc_open_run(lc_run *run, lc_solver *solver, const lc_host *host,
                 lc_result *result);

void lc_set_status(lc_run *run, lc_status status);

/* Moves to walk.next, which then holds the point that was left, and sets s. */
void lc_advance(lc_run *run);

/* The problem, settings and host for a run within this one. It has the same
 * region, scales and deadline, and minimises the evaluator's f as it stands. */
typedef struct {
  lc_problem problem;
  lc_settings settings;
  lc_host host;
} lc_inner;

lc_inner lc_inner_run(const lc_run *run, const double *start,
                      lc_evaluator evaluator);

#endif
