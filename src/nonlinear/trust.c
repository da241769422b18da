#include "nonlinear/trust.h"

#include "model/gradient.h"
#include "nonlinear/subproblem.h"

/* The box grows to this many times a good step, and is cut to a rejected step
 * over the second number. A good step delivers this share of its promise. */
static const double BOX_GROWTH = 2.5, BOX_CUT = 3, GOOD_RATIO = 0.25;

/* A variable that starts at zero has only its scale to move by. Extents keep to
 * that until the steps and the whole point have become small. */
static void widen_extents(lc_sequence *self, const double *s) {
  const lc_iterate *at = &self->run.walk.at;
  const int n = self->run.walk.model.n;
  const double *scale = self->run.walk.model.region->scale;
  double *least = &self->trust.least_extent;
  if (s != NULL)
    *least = lc_clamp(lc_relative_norm(n, s, scale) +
                          lc_relative_norm(n, at->x, scale) / LC_SIZE_FLOOR,
                      *least / BOX_CUT, 1);
  for (int j = 0; j < n; j++)
    at->extent[j] = lc_max(at->extent[j], *least * scale[j]);
}

/* Where the slopes of f have collapsed, so has all that is in its units. */
static void renew_variation(lc_sequence *self) {
  const lc_iterate *at = &self->run.walk.at;
  const int n = self->run.walk.model.n;
  const double slopes =
      lc_dot_terms(n, at->g, at->extent) + LC_NEGLIGIBLE * fabs(at->f);
  if (!(slopes > 0)) return;
  const double share = lc_min(LC_DECADE * slopes / self->variation, 1);
  lc_scale(self->constraints.m, share, self->trust.u);
  lc_scale(self->constraints.m, share, self->trust.weight);
  self->trust.penalty *= share;
  self->promise *= share;
  if (self->programme != NULL)
    lc_scale(self->programme->m, share, self->programme->point + n);
  self->variation = slopes;
}

/* At the start the constraints have shown no range, so their allowances are far
 * too strict. */
static void keep_if_best(lc_sequence *self) {
  lc_run *run = &self->run;
  const lc_iterate *at = &run->walk.at;
  const int n = run->walk.model.n;
  const double violation =
      lc_worst_violation(self->linearised) >
              (run->walk.iterations == 0 ? LC_NEARLY_MET : 1)
          ? lc_total_violation(self->linearised)
          : 0;
  if (violation > self->least_violation ||
      (violation == self->least_violation && at->f >= self->best.f))
    return;
  self->least_violation = violation;
  lc_iterate_copy(n, at, &self->best);
  if (violation > 0 || self->ignores_f) return;
  run->host->best[0] = at->f * run->settings->fnscale;
  lc_copy(n, at->x, run->host->best + 1);
}

/* Takes in the walk's point after the move s, or a NULL s after a jump. */
static void arrive(lc_sequence *self, const double *s) {
  const lc_iterate *at = &self->run.walk.at;
  if (!self->ignores_f)
    self->linearised->growth = lc_growth_at(&self->run.trail, at);
  widen_extents(self, s);
  lc_linearised_renew(self->linearised, at);
  lc_second_order_learn(self->second, at, self->trust.u, s, !self->ignores_f);
  self->trust.is_stale = true;
  self->highest = lc_max(at->f, self->highest);
  self->lowest = lc_min(at->f, self->lowest);
  renew_variation(self);
  keep_if_best(self);
}

void lc_restart_steps(lc_sequence *self, int setbacks) {
  lc_trust *trust = &self->trust;
  trust->caution = pow(LC_DECADE, setbacks);
  trust->radius = 1 / trust->caution;
  trust->penalty = trust->relaxed = trust->poor_steps = 0;
  trust->probed_at = -1;
  trust->is_stale = true;
  self->promise = INFINITY;
  lc_secant_forget_own(self->second->secant, self->constraints.m);
  if (setbacks > 0) lc_secant_forget(self->second->secant);
  lc_fill(self->constraints.m, 0, trust->weight);
}

void lc_begin_steps(lc_sequence *self) {
  lc_walk *walk = &self->run.walk;
  lc_trust *trust = &self->trust;
  *trust = (lc_trust){.least_extent = 1};
  LC_VECTORS(self->constraints.m, &trust->unit, &trust->weight, &trust->u,
             &self->multiplier);
  self->programme = NULL;
  self->linearised = lc_linearised_new(&self->constraints);
  self->second = lc_second_order_new(self->linearised);
  self->interior = lc_interior_new(walk->model.region, walk->model.helper);
  self->best = lc_iterate_new(walk->model.n);
  self->least_violation = INFINITY;
  self->highest = self->lowest = walk->at.f;
  self->variation = 1;
  lc_restart_steps(self, 0);
  arrive(self, NULL);
  lc_interior_find(self->interior, walk->at.x, walk->at.extent, LC_SHORT_MOVE);
}

void lc_renew_point(lc_sequence *self) {
  lc_restart_steps(self, 1);
  if (lc_constraints_linearise(&self->constraints, self->run.walk.at.x))
    arrive(self, NULL);
}

/* What a trial point gained. */
typedef struct {
  double merit;
  /* If the constraints had been linear, and their curvature part of f. */
  double lagrangian;
  double error; /* the merit's loss to their curvature */
} gains;

static gains no_gain(void) {
  return (gains){-INFINITY, -INFINITY, INFINITY};
}

/* Sets walk.next. The constraints come first, since a step that they refuse
 * costs no call of f. */
static gains try_target(lc_sequence *self) {
  lc_walk *walk = &self->run.walk;
  const lc_constraints *constraints = &self->constraints;
  lc_iterate *to = &walk->next;
  const double *weight = self->trust.weight, *y = lc_step_multipliers(self);
  lc_copy(walk->model.n, walk->direction.target, to->x);
  if (!lc_model_restore(&walk->model, to->x) ||
      !lc_constraints_evaluate(&self->constraints, to->x))
    return (gains){NAN, NAN, NAN};
  if (!lc_is_within_reach(self->linearised)) return no_gain();
  to->f =
      self->ignores_f ? 0 : lc_objective_value(walk->model.objective, to->x);
  gains gain = {walk->at.f - to->f, walk->at.f - to->f, 0};
  for (int i = 0; i < constraints->m; i++) {
    const double before = lc_breach(self->linearised, i),
                 linear = lc_breach_after_step(self, i);
    const double after = fabs(lc_last_violation(constraints, i));
    gain.merit += weight[i] * (before - after);
    gain.lagrangian +=
        weight[i] * (before - linear) -
        y[i] * lc_departure(self->linearised, i, walk->direction.d);
    gain.error += weight[i] * after;
  }
  return gain;
}

/* Completes walk.next, which has x and f, and moves there. */
static bool move_on(lc_sequence *self, bool has_gradient, bool is_step) {
  lc_walk *walk = &self->run.walk;
  if (self->constraints.is_noisy)
    lc_constraints_discover_noise(&self->constraints, walk->next.x);
  if (!lc_constraints_linearise(&self->constraints, walk->next.x)) return false;
  lc_model_measure(&walk->model, &walk->next);
  if (!has_gradient && !self->ignores_f &&
      !lc_complete_point(&walk->model, &walk->at, &walk->next))
    return false;
  lc_advance(&self->run);
  arrive(self, is_step ? walk->s : NULL);
  return true;
}

/* `ratio` is the merit's gain over the promise, and `fit` the Lagrangian's. A
 * box far beyond the steps would loosen the barrier. */
static double next_radius(double radius, double length, double ratio,
                          double fit) {
  if (ratio < LC_POOR_GAIN && fit < 0.5) return length / 2;
  if (!(ratio > GOOD_RATIO && fit > 0.5)) return radius;
  const double kept =
      lc_min(lc_min(radius, 1), lc_max(LC_STRIDE * length, LC_NEARBY));
  return lc_clamp(BOX_GROWTH * length, kept, LC_STRETCH);
}

bool lc_try_step(lc_sequence *self) {
  lc_trust *trust = &self->trust;
  lc_walk *walk = &self->run.walk;
  const double length =
      lc_relative_norm(walk->model.n, walk->direction.d, walk->at.extent);
  const double promise = self->promise,
               blur = LC_ABOVE_NOISE * lc_sequence_noise(self, trust->weight);
  const double enough = LC_ARMIJO * lc_max(promise, 0) - blur;
  gains gain =
      walk->has_direction && promise >= -blur ? try_target(self) : no_gain();
  const double fit = (gain.lagrangian + blur) / (promise + blur);

  /* A step that only the constraints' curvature spoils is corrected. */
  int corrections = 0;
  for (double error = INFINITY;
       !(gain.merit >= enough) && fit >= LC_POOR_GAIN &&
       gain.error < error / 2 && corrections + 1 < LC_FEW_TRIES &&
       lc_correct_step(self);
       corrections++) {
    error = gain.error;
    gain = try_target(self);
  }

  const lc_step last = walk->step;
  const bool passes = gain.merit >= enough;
  walk->step = (lc_step){1, corrections, gain.merit > blur};
  lc_copy(self->constraints.m, lc_step_multipliers(self), trust->u);
  trust->is_stale = true;
  trust->was_rejected = !(passes && move_on(self, false, true));
  if (trust->was_rejected) {
    if (passes || isnan(gain.merit))
      lc_model_mark_singular(&walk->model, walk->at.x, walk->next.x, NULL);
    walk->step = last;
    trust->radius = (length > 0 ? length : trust->radius) / BOX_CUT;
    trust->poor_steps += fabs(promise) <= blur;
  } else {
    trust->radius = next_radius(trust->radius, length,
                                (gain.merit + blur) / (promise + blur), fit);
    trust->poor_steps = walk->step.resolved ? 0 : trust->poor_steps + 1;
  }
  if (trust->poor_steps < LC_PATIENCE && trust->radius > LC_PROBE_LEAST)
    return true;
  trust->poor_steps = 0;
  trust->radius = lc_max(trust->radius, LC_NEARBY);
  return false;
}

bool lc_jump_to(lc_sequence *self, const double *x, const lc_iterate *known) {
  lc_walk *walk = &self->run.walk;
  const int n = walk->model.n;
  if (lc_is_same(n, x, walk->at.x)) return true;
  if (!lc_constraints_evaluate(&self->constraints, x)) return false;
  if (known != NULL) {
    lc_iterate_copy(n, known, &walk->next);
  } else {
    lc_copy(n, x, walk->next.x);
    walk->next.f =
        self->ignores_f ? 0 : lc_objective_value(walk->model.objective, x);
  }
  walk->step = (lc_step){NAN, 0, true};
  return !isnan(walk->next.f) && move_on(self, known != NULL, false);
}
