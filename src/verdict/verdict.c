#include "verdict/verdict.h"

#include "algebra/memory.h"
#include "curvature/hessian.h"
#include "function/differences.h"
#include "function/noise.h"
#include "verdict/diagnose.h"
#include "verdict/second_look.h"
#include "verdict/stopping.h"

/* The rule's metric is wrong if the measured one asks for this much more. */
static const double MISJUDGED = 1e3;
/* Curvature still holds this many sizes from where it was measured. */
static const double NEARBY = 1e-2;

enum { RESTARTS_BEFORE_STALL = 3, STEPS_BETWEEN_RESCALES = 3 };

static const lc_verdict FOLLOW = {LC_RUNNING, LC_FOLLOW_DIRECTION};
static const lc_verdict AGAIN = {LC_RUNNING, LC_NEW_DIRECTION};
static const lc_verdict ESCAPE = {LC_RUNNING, LC_TAKE_NEXT};

static lc_verdict end(lc_status status) {
  return (lc_verdict){status, LC_NEW_DIRECTION};
}

static void refresh_gradient(lc_judge *self) {
  lc_iterate_copy(self->walk->model.n, &self->walk->at, &self->walk->next);
  if (lc_gradient(&self->walk->model, &self->walk->next)) {
    lc_copy(self->walk->model.n, self->walk->next.g, self->walk->at.g);
  }
}

/* No verdict rests on first-order differences, or on the noise of another
 * place. True if either had to be renewed. */
static bool sharpen(lc_judge *self) {
  lc_differences *differences = self->walk->model.differences;
  const bool coarse = differences != NULL && !differences->precise;
  if (!coarse && !lc_noise_is_stale(&self->walk->model, &self->walk->at))
    return false;
  lc_measure_noise(&self->walk->model, &self->walk->at);
  if (differences != NULL) {
    differences->precise = true;
    refresh_gradient(self);
  }
  return true;
}

static double probe_here(lc_judge *self, double *reach) {
  lc_probe_curvature(self->probe, &self->walk->at, &self->walk->kkt);
  lc_copy(self->walk->model.n, self->walk->at.x, self->probed_x);
  self->probed_f = self->walk->at.f;
  self->probed_ratio = lc_residual_ratio(self, self->tol, false, reach);
  return self->probed_ratio;
}

static bool probed_nearby(lc_judge *self) {
  if (isinf(self->probed_ratio)) return false;
  lc_subtract(self->walk->model.n, self->walk->at.x, self->probed_x,
              self->weight);
  return lc_relative_norm(self->walk->model.n, self->weight,
                          self->walk->at.size) <= NEARBY;
}

static lc_verdict restart_as_measured(lc_judge *self) {
  self->walk->rule->restart(self->walk->rule, lc_measured_weights(self));
  self->rescaled_at = self->walk->iterations;
  return AGAIN;
}

/* The Kuhn-Tucker conditions hold for this gradient. It remains to doubt the
 * gradient, and to look for a way down that it does not show. */
static lc_verdict conclude(lc_judge *self) {
  const bool untested = !self->gradient_vouched && self->walk->iterations > 0;
  if (lc_gradient_fails(self, &self->walk->at, self->probe->curvature) ||
      (untested && lc_gradient_fails(self, &self->walk->start, NULL))) {
    return end(LC_BAD_GRADIENT);
  }
  return lc_second_look(self) ? ESCAPE : end(LC_OPTIMAL);
}

static bool passes_loosely(lc_judge *self, double tol) {
  double reach = 0;
  lc_kkt_measure(&self->walk->kkt, &self->walk->model, &self->walk->at,
                 self->walk->direction.multiplier, sqrt(tol));
  return lc_residual_ratio(self, tol, true, &reach) <= 1;
}

/* Noisy steps spoil a rule's metric, and with it the multipliers. */
static bool renew_multipliers(lc_judge *self) {
  if (self->walk->rule->memory == 0) return false;
  restart_as_measured(self);
  return self->walk->rule->direction(self->walk->rule, &self->walk->at,
                                     &self->walk->direction);
}

/* The last test, for a run that can go no further. */
static lc_verdict conclude_loosely(lc_judge *self, double latitude) {
  const double tol = latitude * self->tol;
  if (passes_loosely(self, tol) ||
      (renew_multipliers(self) && passes_loosely(self, tol))) {
    return conclude(self);
  }
  return end(lc_gradient_fails_in_full(self, &self->walk->at) ? LC_BAD_GRADIENT
                                                              : LC_STALLED);
}

/* Old curvature can reject a point. It can accept one only if the residual was
 * already small where it was measured, and f has hardly fallen since: near a
 * log's singularity, a short way changes it beyond recognition. */
static bool was_converging(const lc_judge *self) {
  return self->probed_ratio <= LC_LOOSE &&
         self->probed_f - self->walk->at.f <= LC_WEAK * fabs(self->walk->at.f);
}

lc_verdict lc_verify(lc_judge *self) {
  if (sharpen(self)) return AGAIN;
  double reach = 0, ratio = 0;
  if (self->walk->rule->has_own_test) {
    probe_here(self, &reach);
    return conclude_loosely(self, LC_LOOSE_THESIS);
  }

  const bool reusable = probed_nearby(self);
  if (reusable) ratio = lc_residual_ratio(self, self->tol, false, &reach);
  if (!reusable || (ratio <= 1 && !was_converging(self))) {
    ratio = probe_here(self, &reach);
  }
  if (ratio <= 1) return conclude(self);

  const double planned = lc_relative_norm(
      self->walk->model.n, self->walk->direction.d, self->walk->at.size);
  if (reach > MISJUDGED * planned &&
      self->walk->iterations >= self->rescaled_at + STEPS_BETWEEN_RESCALES) {
    if (reusable) probe_here(self, &reach);
    return restart_as_measured(self);
  }
  return FOLLOW;
}

/* Whether f is much noisier than the failed step assumed. */
static bool discover_noise(lc_judge *self) {
  const double assumed = lc_model_noise(&self->walk->model, &self->walk->at);
  lc_measure_noise(&self->walk->model, &self->walk->at);
  if (lc_model_noise(&self->walk->model, &self->walk->at) <= 2 * assumed)
    return false;
  if (self->walk->model.differences != NULL) refresh_gradient(self);
  return true;
}

lc_verdict lc_recover(lc_judge *self) {
  if (!self->walk->has_direction) {
    if (self->walk->rule->memory == 0 &&
        self->failures++ > RESTARTS_BEFORE_STALL) {
      return end(LC_PROJECTION_FAILED);
    }
    self->walk->rule->restart(self->walk->rule, NULL);
    return AGAIN;
  }
  if (sharpen(self)) return AGAIN;

  double reach = 0;
  if (probe_here(self, &reach) <= 1) return conclude(self);
  if (self->failures++ == 0) {
    const bool noisier = discover_noise(self);
    if (lc_gradient_fails(self, &self->walk->at, self->probe->curvature)) {
      return end(LC_BAD_GRADIENT);
    }
    if (noisier) return AGAIN;
    if (lc_look_by_values(self)) return ESCAPE;
  }
  if (self->failures <= RESTARTS_BEFORE_STALL) return restart_as_measured(self);
  return discover_noise(self) ? AGAIN : conclude_loosely(self, LC_LOOSE);
}

lc_judge *lc_judge_new(lc_walk *walk, double tol) {
  lc_judge *self = lc_allocate(1, sizeof *self);
  self->walk = walk;
  self->tol = tol;
  self->probe = lc_probe_new(&walk->model);
  self->probe->start_f = walk->start.f;
  self->explored = lc_explored_new(walk->model.region);
  self->probed_x = lc_doubles(walk->model.n);
  self->terms = lc_doubles(walk->model.n);
  self->weight = lc_doubles(walk->model.n);
  self->probed_ratio = self->revisited_f = INFINITY;
  self->least_cosine = self->least_bend = INFINITY;
  self->rescaled_at = -STEPS_BETWEEN_RESCALES;
  return self;
}

void lc_judge_forgive(lc_judge *self) {
  self->failures = 0;
}

lc_status lc_judge_step(lc_judge *self, bool along_direction) {
  if (along_direction) lc_note_curvature(self);
  lc_explored_note(&self->explored, self->walk->s);
  if (!along_direction) self->probed_ratio = INFINITY;
  if (self->walk->step.resolved) self->failures = 0;
  if (lc_step_diverges(self)) return LC_UNBOUNDED;
  return lc_step_exposes_gradient(self) ? LC_BAD_GRADIENT : LC_RUNNING;
}

lc_evidence lc_judge_evidence(const lc_judge *self) {
  return self->evidence;
}

void lc_judge_hessian(const lc_judge *self, double *H) {
  lc_hessian(self->probe, &self->walk->at, H);
}
