/* The one differencer, for f and for the constraints. It calls a function along
 * each direction of a stencil, in batches, and its owner chooses the steps and
 * keeps the quotients. */
#ifndef LC_DIFFERENCES_H
#define LC_DIFFERENCES_H

#include "model/stencil.h"

/* The outputs at the points of a plan. A first-order one has no `second`. */
typedef struct {
  lc_plan plan;
  const double *first, *second;
  bool is_last; /* the direction will not be tried again */
} lc_sample;

/* How to difference. Later tries of a direction are of the second order. */
typedef struct {
  void *data;
  /* The step along direction j, which is p. */
  double (*step)(void *data, int j, const double *p, int order);
  /* Takes in a sample. False if the direction needs another try. */
  bool (*accept)(void *data, int j, const lc_sample *sample);
  int order, tries;
  bool is_straight; /* a step that has no room is shortened, and not tilted */
  /* Optional: sets p for the stencil's direction j, or returns false. */
  bool (*direction)(void *data, int j, double *p);
} lc_scheme;

/* Sets the outputs at the `count` columns of `points`. False if no more calls
 * may follow. */
typedef bool lc_sampler(void *data, int count, const double *points,
                        double *out);

typedef struct {
  lc_stencil *stencil;
  lc_sampler *sampler;
  void *data;
  int outputs, batch, *queue;
  bool *moves; /* n: whether the stencil last had direction j */
  lc_plan *plans;
  double *points, *values, *p;
} lc_differencer;

lc_differencer *lc_differencer_new(lc_model *model, const lc_iterate *at,
                                   lc_sampler *sampler, void *data,
                                   int outputs);

/* One for f, whose batches a cluster can share. */
lc_differencer *lc_objective_differencer(lc_model *model, const lc_iterate *at);

/* Samples every direction at the stencil's point. False if a limit stopped
 * it. */
bool lc_difference(lc_differencer *self, lc_scheme scheme);

/* Tilted quotients include some of the slope toward the interior. This measures
 * it, for tilts of up to the given size. */
lc_sample lc_sample_inward(lc_differencer *self, double tilt);

/* The derivative of output i over the plan's step, given its value at x. */
static inline double lc_first_difference(const lc_sample *sample, int i,
                                         double at_x) {
  if (sample->second == NULL) return sample->first[i] - at_x;
  const double a = sample->first[i], b = sample->second[i];
  return sample->plan.central ? (a - b) / 2 : 2 * (a - at_x) - (b - at_x) / 2;
}

static inline double lc_second_difference(const lc_sample *sample, int i,
                                          double at_x) {
  const double a = sample->first[i], b = sample->second[i];
  return sample->plan.central ? (a - at_x) + (b - at_x) : (b - a) - (a - at_x);
}

#endif
