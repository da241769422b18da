/* The problem as the steps see it, and what they have learnt about it. */
#ifndef LC_MODEL_H
#define LC_MODEL_H

#include "model/objective.h"
#include "projection/projector.h"

typedef struct {
  double *x, f, *g;
  double *size;   /* |x_j|, with a small floor: the unit of tolerances */
  double *extent; /* |x_j|, with its scale as floor: the unit of long moves */
} lc_iterate;

typedef struct {
  int n, m;
  const lc_region *region;
  lc_objective *objective;
  lc_quality gradient;                /* settled by the first one */
  struct lc_differences *differences; /* private to gradient.c */
  /* NULL, or measured probes that give a better gradient than the axes do. */
  void *probes;
  bool (*follow_probes)(void *probes, lc_iterate *at);

  /* The solver for every projection other than the direction's. */
  lc_projector_kind kind;
  lc_workspace *workspace;
  lc_projector *helper;
  lc_projector *light; /* NULL, or a sparse one for random steps */

  /* Bounds at which fn or gr was not finite. They are approached by steps that
   * keep a share of the gap. NULL until one is met. */
  bool *singular;
  lc_region step_region;

  double noise, noise_f;    /* the measured error of f, and f at that place */
  double *hessian_diagonal; /* n: 0 where it is unknown */
  double *row_slopes; /* n: |A|'|u| at the last probes, or 0 if f dwarfs it */
  double start_f;     /* f where the run began */
  uint32_t random;
} lc_model;

lc_model lc_model_new(const lc_region *region, lc_objective *objective,
                      lc_projector_kind kind, lc_workspace *workspace);

/* A solver of the model's kind, for its region or another with the same
 * rows. */
lc_projector *lc_model_new_projector(const lc_model *model,
                                     const lc_region *region);

/* A model of another function, with an exact gradient, on the same region. Its
 * gate has no limit on calls. */
lc_model *lc_model_of(const lc_model *model, lc_evaluator evaluator,
                      int hidden);

lc_iterate lc_iterate_new(int n);
void lc_iterate_copy(int n, const lc_iterate *from, lc_iterate *to);

/* Sets `size` and `extent` from x. */
void lc_model_measure(const lc_model *model, lc_iterate *at);

/* Sets all of `at` but its gradient to the best point so far. */
void lc_model_take_best(const lc_model *model, lc_iterate *at);

/* The error to expect in f. */
double lc_model_noise(const lc_model *model, const lc_iterate *at);

/* The same, but no more than rounding explains. A jump can pass for noise. */
double lc_rounding_of(const lc_model *model, const lc_iterate *at);

/* How much f changes if each variable in turn moves by its unit. */
double lc_model_variation(const lc_model *model, const lc_iterate *at,
                          const double *unit);

/* The region into which a step from x may go. */
const lc_region *lc_model_step_region(lc_model *model, const double *x);

/* Marks as singular the bounds that `trial` has reached from x. If g is given
 * and some entries are finite, those variables are not to blame. */
void lc_model_mark_singular(lc_model *model, const double *x,
                            const double *trial, const double *g);

/* Mends the rounding that a long step or an inexact projection left in x. */
bool lc_model_restore(lc_model *model, double *x);

/* The same, and then f there, or NaN. */
double lc_restored_value(lc_model *model, double *x);

/* f at out = x + t d. */
double lc_value_along(lc_model *model, const double *x, double t,
                      const double *d, double *out);

/* A random feasible step from x, about `length` times `unit`, that leaves as
 * many inequalities and bounds as it can. */
bool lc_model_random_step(lc_model *model, const double *x, const double *unit,
                          double length, double *step);

/* The same, within a part of the region. */
bool lc_model_step_within(lc_model *model, const lc_region *region,
                          const double *x, const double *unit, double length,
                          double *step);

/* A random direction of about an extent, along every constraint that is within
 * `reach` extents. False if there is none. */
bool lc_model_draw_on_face(lc_model *model, const lc_iterate *at, double reach,
                           double *d);

#endif
