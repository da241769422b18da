#include "verdict/verdict.h"

#include "algebra/memory.h"
#include "model/noise.h"
#include "verdict/diagnose.h"
#include "verdict/escape.h"
#include "verdict/ray.h"
#include "verdict/stopping.h"

/* Measurements in a row that may find no progress. Trace amounts take many
 * steps, none of which shows in f. */
enum { PATIENCE = 4, LOCAL_PATIENCE = 24 };

/* Newton's step must cut the fall to this share, or the curvature is stale. */
static const double CONTRACTION = 0.1;
/* A partial measurement is followed by diagonal steps, which converge only
 * linearly. They go on finishing a point that passes while they do this
 * well. */
static const double DIAGONAL_CONTRACTION = 0.5;

static const lc_verdict MOVED = {LC_RUNNING, true}, AGAIN = {LC_RUNNING, false};

static lc_verdict end(lc_status status) {
  return (lc_verdict){status, false};
}

lc_judge *lc_judge_new(lc_walk *walk, double tol, double most_iterations) {
  lc_judge *self = lc_allocate(1, sizeof *self);
  self->walk = walk;
  self->tol = tol;
  self->work = lc_doubles(walk->model.n);
  self->most_iterations = most_iterations;
  self->curvature = lc_curvature_new(&walk->model);
  /* On large rows a probe can cost a projection, and the rule is cheaper. */
  const bool early = self->curvature.whole || walk->model.m == 0;
  self->measure_below =
      lc_max(LC_NEAR_MINIMUM / (early ? 1 : LC_CLEAR_OF_NOISE),
             LC_DECREASE * tol * tol);
  self->measured_f = self->revisited_f = INFINITY;
  return self;
}

static void measure(lc_judge *self) {
  lc_walk *walk = self->walk;
  const bool ruled = walk->has_direction && !self->following;
  const double near_end = self->measure_below * lc_value_scale(walk);
  const double expected = ruled ? -walk->direction.slope : self->newton.fall;
  /* Long probes save a measurement, but would spoil differenced slopes. */
  const bool bold = walk->model.gradient.is_exact && self->failures == 0;
  const lc_request request = {
      .kkt = &walk->kkt,
      .metric = ruled ? walk->rule->metric : NULL,
      .expected = lc_min(expected, bold ? near_end : lc_relative_fall(self)),
      .tolerated = lc_tolerated_fall(self, false),
      .accepted = lc_tolerated_fall(self, true),
      .steps = walk->iterations,
      .stuck = self->measured_f - walk->at.f <= near_end};
  self->newton = lc_curvature_measure(&self->curvature, &walk->at, &request);
  const bool progress =
      self->measured_f - walk->at.f > lc_tolerated_fall(self, false);
  self->failures = progress ? 0 : self->failures + 1;
  self->measured_f = walk->at.f;
  self->measured_at = walk->iterations;
  self->measurements++;
  self->promised = 0;
}

/* Brings self->newton up to date, by the last measurement if that still holds.
 * Returns whether a further step can be expected to help. */
static bool consult_curvature(lc_judge *self) {
  lc_walk *walk = self->walk;
  const double before = self->newton.fall;
  bool stale = !self->following, contracting = true;
  if (self->following) {
    self->newton = lc_curvature_reuse(&self->curvature, &walk->at);
    const bool passes = lc_passes(self, false);
    const bool diagonal = passes && self->newton.coverage == LC_PARTIAL;
    contracting = self->newton.fall <=
                  (diagonal ? DIAGONAL_CONTRACTION : CONTRACTION) * before;
    stale = !(contracting && self->newton.slope < 0) && !passes;
  }
  if (stale) measure(self);
  if (self->newton.target != NULL) {
    lc_copy(walk->model.m, self->newton.multiplier, walk->direction.multiplier);
    lc_kkt_measure(&walk->kkt, &walk->model, &walk->at,
                   walk->direction.multiplier, self->tol);
  }
  const bool local = self->newton.coverage == LC_LOCAL;
  return stale ? self->failures < (local ? LOCAL_PATIENCE : PATIENCE)
               : contracting;
}

/* Lets the rule go on from what has been measured. */
static void hand_back(lc_judge *self) {
  lc_walk *walk = self->walk;
  const lc_projector *metric = lc_curvature_metric(&self->curvature);
  self->following = false;
  /* A diagonal will not mend the rule's hopes, so it must go further. */
  if (metric == NULL) self->measure_below /= LC_CLEAR_OF_NOISE;
  if (metric != NULL && self->newton.target != NULL &&
      walk->rule->accelerated) {
    walk->rule = lc_metric_rule_from(walk->rule, metric);
    return;
  }
  lc_kkt_weights(&walk->kkt, &walk->model, &walk->at, self->work);
  walk->rule->restart(walk->rule, self->work);
}

/* Whether the step gained half of what the measured quadratic would have. */
static bool bears_out(const lc_judge *self, double length) {
  const lc_walk *walk = self->walk;
  const double expected = -lc_min(length, 1) * self->newton.slope / 2;
  const double blur = LC_ABOVE_NOISE * lc_least_fall(&walk->model, &walk->at);
  return walk->at.f - walk->next.f + blur + self->newton.leaning >=
         expected / 2;
}

static bool take_newton_step(lc_judge *self) {
  lc_walk *walk = self->walk;
  const lc_newton *newton = &self->newton;
  lc_direction *direction = &walk->direction;
  if (newton->target == NULL) return false;
  direction->region = lc_model_step_region(&walk->model, walk->at.x);
  direction->slope = newton->slope;
  lc_copy(walk->model.n, newton->target, direction->target);
  lc_subtract(walk->model.n, newton->target, walk->at.x, direction->d);
  const lc_step step = lc_line_search(
      &walk->model, &walk->at, direction,
      lc_newton_search(walk->rule, &walk->at, direction), &walk->next);
  if (step.length == 0) return false;
  self->promised += step.length * step.length * newton->fall;
  self->following = bears_out(self, step.length) &&
                    self->promised + newton->unseen <= newton->range &&
                    newton->unseen <= lc_tolerated_fall(self, true);
  if (!self->following) hand_back(self);
  return true;
}

/* The test is passed. It remains to doubt the gradient, to look for a way down
 * that it does not show, and to ask whether only rounding passed the test. */
static lc_verdict conclude(lc_judge *self) {
  lc_walk *walk = self->walk;
  const bool untested = !self->gradient_agreed && walk->iterations > 0;
  if (lc_gradient_fails(self, &walk->at, walk->model.hessian_diagonal) ||
      (untested && lc_gradient_fails(self, &walk->start, NULL))) {
    return end(LC_BAD_GRADIENT);
  }
  if (lc_escape(self)) {
    self->following = false;
    walk->rule->restart(walk->rule, NULL);
    return MOVED;
  }
  return end(lc_rounding_hides(self) ? LC_LOST_IN_ROUNDING : LC_OPTIMAL);
}

/* The test is failed, and Newton's step does not help. */
static lc_verdict recover(lc_judge *self) {
  lc_walk *walk = self->walk;
  const bool noisier = lc_discover_noise(&walk->model, &walk->at);
  if (self->failures == 0 &&
      lc_gradient_fails(self, &walk->at, walk->model.hessian_diagonal)) {
    return end(LC_BAD_GRADIENT);
  }
  hand_back(self);
  if (lc_return_to_best(self)) return MOVED;
  if (noisier) return AGAIN;
  if (self->failures > 0 && lc_passes(self, true)) return conclude(self);
  if (self->failures < PATIENCE && self->newton.coverage != LC_LOCAL)
    return AGAIN;
  if (lc_curvature_widen(&self->curvature)) {
    self->failures = 0;
    return AGAIN;
  }
  if (lc_gradient_fails_in_full(self, &walk->at)) return end(LC_BAD_GRADIENT);
  if (lc_rounding_hides(self)) return end(LC_LOST_IN_ROUNDING);
  return end(walk->has_direction && !self->newton.broke_down
                 ? LC_STALLED
                 : LC_PROJECTION_FAILED);
}

/* An exact fit is stuck, although it still moves, once a long run has stopped
 * halving f between measurements and Newton's step promises little. */
static bool creeps_at_zero(const lc_judge *self, double last_measured_f) {
  const lc_walk *walk = self->walk;
  return walk->iterations > lc_overdue(walk->model.n) &&
         self->measured_f < last_measured_f &&
         last_measured_f < 2 * self->measured_f &&
         self->newton.fall <= LC_FLAT * walk->at.f && lc_is_exact_fit(self);
}

lc_verdict lc_verify(lc_judge *self) {
  const double measured_f = self->measured_f;
  const bool hopeful = consult_curvature(self);
  if (creeps_at_zero(self, measured_f) && lc_passes(self, true))
    return conclude(self);
  const bool passes = lc_passes(self, false);
  const bool may_step = self->walk->iterations < self->most_iterations;
  if (!passes && !may_step) return end(LC_ITERATION_LIMIT);
  if (hopeful && may_step && (!passes || lc_is_unfinished(self)) &&
      take_newton_step(self)) {
    return MOVED;
  }
  return passes ? conclude(self) : recover(self);
}

lc_status lc_judge_step(lc_judge *self) {
  if (lc_is_diverging(&self->walk->model, &self->walk->at)) return LC_DIVERGING;
  return lc_step_exposes_gradient(self) ? LC_BAD_GRADIENT : LC_RUNNING;
}

lc_evidence lc_judge_evidence(const lc_judge *self) {
  return self->evidence;
}

double *lc_judge_flattest(lc_judge *self, double slight) {
  const int n = self->walk->model.n;
  if (self->newton.target == NULL) return NULL;
  if (self->newton.doubtful != NULL) {
    lc_copy(n, self->newton.doubtful, self->work);
  } else if (!(lc_curvature_flattest(&self->curvature, &self->walk->at,
                                     self->work) < slight)) {
    return NULL;
  }
  return lc_norm(n, self->work) > 0 ? self->work : NULL;
}

lc_hessian lc_judge_hessian(lc_judge *self) {
  return lc_curvature_hessian(&self->curvature, &self->walk->at);
}

double lc_judge_error_of(lc_judge *self, const lc_symmetric *H) {
  return lc_curvature_error_of(&self->curvature, H);
}
