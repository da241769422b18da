/* The interface of the direction rules. A rule decides how earlier steps shape
 * the next projection, and how the search along it begins. */
#ifndef LC_RULE_H
#define LC_RULE_H

#include "steps/line_search.h"
#include "steps/matrix.h"

/* A step that has been taken. */
typedef struct {
  const lc_iterate *to;
  const double *s, *y; /* the changes in x and in the gradient */
  double length;       /* s over the direction */
  bool same_face;      /* the binding set did not change */
  bool resolved;       /* f fell by more than its noise */
} lc_move;

typedef struct lc_rule lc_rule;

/* The first member of each rule's own struct. */
struct lc_rule {
  /* Projects onto out->region. False on a numerical failure. */
  bool (*direction)(lc_rule *self, const lc_iterate *at, lc_direction *out);
  lc_search (*search)(lc_rule *self, const lc_iterate *at,
                      const lc_direction *direction);
  void (*update)(lc_rule *self, const lc_move *move);
  /* Forgets all earlier steps. `weight` suggests an inverse diagonal Hessian to
   * start from, or is NULL. */
  void (*restart)(lc_rule *self, const double *weight);

  lc_model *model;
  int memory;   /* steps taken in since the last restart */
  int restarts; /* times that they were discarded */
  /* For a rule with a stopping test of its own: whether the last direction met
   * it. */
  bool has_own_test, test_met;
  bool accelerated;
  bool is_spent; /* it asks to be replaced */
  /* Its steps are still gaining digits, more cheaply than probes would. */
  bool is_converging;
  double last_slope;
  lc_projector *metric; /* a dense guess at the curvature, or NULL */

  bool is_measured; /* it has only been updated since it was measured */
};

/* `matrix`, which may be NULL, seeds the metric from time to time. */
lc_rule *lc_metric_rule(lc_model *model, lc_matrix *matrix);
lc_rule *lc_newton_rule(lc_model *model, lc_matrix *matrix,
                        lc_projector_kind kind);
/* `matrix` is that of Gauss and Newton. */
lc_rule *lc_squares_rule(lc_model *model, lc_matrix *matrix);
lc_rule *lc_limited_memory_rule(lc_model *model);

/* The cost of one of that rule's largest factorisations. */
double lc_newton_rule_cost(lc_rule *rule);

/* The metric rule, going on from a measured metric in the place of `rule`. */
lc_rule *lc_metric_rule_from(lc_rule *rule, lc_projector *metric);

/* Gives a metric rule a matrix to seed it from now on. */
void lc_metric_rule_consult(lc_rule *rule, lc_matrix *matrix);

/* Shared by the rules. */

/* Counts a restart and empties the memory. */
void lc_rule_forget(lc_rule *rule);

/* Sets is_converging: whether a direction has at most this share of the slope
 * of the last. */
void lc_rule_note_slope(lc_rule *rule, double slope, double share);

/* Completes `out` from a projection of x - alpha g. */
void lc_rule_adopt(const lc_rule *rule, const lc_iterate *at,
                   const lc_projector *projector, double alpha,
                   lc_direction *out);

/* The inverse diagonal metric whose first step spans the range of x itself,
 * from -|x_j| to |x_j|. */
void lc_rule_first_weights(const lc_rule *rule, const lc_iterate *at,
                           double *weight);

/* The search of a rule whose full step is usually right. */
lc_search lc_newton_search(lc_rule *rule, const lc_iterate *at,
                           const lc_direction *direction);

/* If f is separable, its inverse Hessian is diag(s_j / y_j). Moves `weight`
 * there. `misfit` receives the share of the move that the old weights failed to
 * predict, and the result the share that no positive diagonal explains. */
double lc_fit_diagonal(int n, const lc_move *move, double *weight,
                       double *misfit);

#endif
