#include "nonlinear/step.h"

#include "model/gradient.h"
#include "nonlinear/subproblem.h"

/* In variations of f. An ordinary multiplier is about one. */
static const double PENALTY_FLOOR = 3;

static bool is_penalty_at_most(const lc_sequence *self) {
  return self->trust.penalty >= self->variation / LC_NEGLIGIBLE;
}

/* The penalty suffices if the step meets the linearised constraints, or mends
 * so much of them that f has little say. A constraint that is losing its slopes
 * would need an endless one, so it need only be mended in part. Sets
 * `relaxed`. */
static bool penalty_suffices(lc_sequence *self) {
  lc_trust *trust = &self->trust;
  const lc_linearised *linearised = self->linearised;
  const lc_elastic *qp = self->programme;
  const double slight = lc_sequence_tolerance(self, false) / LC_DECADE;
  double owed = 0, mended = 0, unpaid = 0, with_slopes = 0;
  for (int i = 0; i < self->constraints.m; i++) {
    const double price = trust->penalty / trust->unit[i],
                 left = lc_breach_after_step(self, i);
    owed += price * lc_breach(linearised, i);
    mended += price * (lc_breach(linearised, i) - left);
    if (left <= lc_min(lc_allowance(linearised, i),
                       slight / price + linearised->noise[i]))
      continue;
    unpaid += price * left;
    if (linearised->span[i] > trust->unit[i] / 2) with_slopes += price * left;
  }
  /* A gain in f may stand in for mending, but not for ever. */
  const bool is_early = self->run.walk.iterations < lc_overdue(qp->n);
  const bool is_mending = (mended > 0 || is_early) &&
                          unpaid <= LC_REAL_PART * trust->penalty &&
                          mended - qp->rise >= LC_DEEP_CUT * owed;
  trust->relaxed =
      (is_mending ? with_slopes : unpaid) <= 2 * qp->gap ? 0 : unpaid;
  return trust->relaxed == 0 || is_penalty_at_most(self) ||
         mended >=
             LC_DECADE * lc_dot_terms(qp->n, self->run.walk.at.g, qp->reach);
}

/* Whether the step's multipliers differ from the Hessian's by their size. */
static bool multipliers_have_changed(const lc_sequence *self) {
  const double *y = lc_step_multipliers(self), *u = self->trust.u,
               *unit = self->trust.unit;
  double change = 0;
  for (int i = 0; i < self->constraints.m; i++)
    change += fabs(y[i] - u[i]) * unit[i];
  return change > lc_dot_terms(self->constraints.m, u, unit) +
                      LC_SLIGHT_GAIN * self->variation;
}

/* Units keep still while the constraints conflict, so that their least
 * violation is at one place. A penalty far above the multipliers is eased. */
static void review_penalty(lc_sequence *self) {
  lc_trust *trust = &self->trust;
  const lc_linearised *linearised = self->linearised;
  const int m = self->constraints.m;
  for (int i = 0; i < m; i++) {
    const double unit = lc_unit(linearised, i) +
                        lc_min(linearised->bend[i], linearised->sound_unit[i]);
    trust->unit[i] =
        trust->relaxed > 0
            ? lc_clamp(trust->unit[i], unit / LC_DECADE, unit * LC_DECADE)
            : unit;
  }
  const double ample = LC_DECADE * lc_weighted_norm(m, trust->u, trust->unit);
  trust->penalty =
      lc_max(lc_min(ample, trust->penalty), PENALTY_FLOOR * self->variation);
  for (int i = 0; i < m; i++) {
    const double price = trust->penalty / trust->unit[i];
    trust->u[i] = lc_clamp(trust->u[i], -price, price);
  }
}

/* A weight is twice its multiplier, and falls only by halves, as Powell has it.
 * A constraint that does not bind still has some. */
static void set_promise(lc_sequence *self) {
  lc_trust *trust = &self->trust;
  const lc_linearised *linearised = self->linearised;
  const double *y = lc_step_multipliers(self);
  const int m = self->constraints.m;
  const double idle = LC_REAL_PART * trust->caution * self->variation / m;
  self->promise = -self->programme->rise;
  for (int i = 0; i < m; i++) {
    const double unit = trust->unit[i],
                 slack = -linearised->excess[i] -
                         lc_row_dot(&linearised->rows, i,
                                    self->run.walk.direction.d);
    const double least =
        lc_max(lc_max(2 * fabs(y[i]), fabs(trust->u[i])), idle / unit);
    trust->weight[i] = lc_min(lc_max(least, (least + trust->weight[i]) / 2),
                              trust->penalty / unit);
    self->promise += trust->weight[i] *
                     (lc_breach(linearised, i) - lc_breach_after_step(self, i));
    const bool binds = lc_constraint_is_equality(&self->constraints, i) ||
                       slack / unit < y[i] * unit / self->variation;
    self->multiplier[i] = binds ? y[i] : 0;
  }
}

/* The programme is solved again for a higher penalty, and for the Hessian at
 * its own multipliers if they are new. */
void lc_find_step(lc_sequence *self) {
  lc_trust *trust = &self->trust;
  lc_walk *walk = &self->run.walk;
  const bool is_first = self->promise == INFINITY;
  const int renewals = trust->is_stale ? 1 + (trust->relaxed > 0) : 0;
  review_penalty(self);
  if ((is_first || trust->was_rejected) &&
      trust->probed_at != walk->iterations) {
    trust->probed_at = walk->iterations;
    lc_second_order_probe(self->second, &self->constraints, &walk->at);
  }
  for (int round = 0; round < LC_MOST_PASSES; round++) {
    const bool is_estimate = is_first && round == 0;
    if (trust->is_stale) lc_renew_subproblem(self);
    walk->has_direction = lc_solve_subproblem(self, is_estimate);
    const bool suffices = is_estimate || penalty_suffices(self);
    if (!suffices) trust->penalty *= LC_STRIDE;
    trust->is_stale =
        is_estimate || (round < renewals && multipliers_have_changed(self));
    if (trust->is_stale)
      lc_copy(self->constraints.m, lc_step_multipliers(self), trust->u);
    if (!trust->is_stale && suffices) break;
    /* Some multipliers rise with the penalty, so the next solve starts midway.
     */
    if (!suffices)
      lc_scale(self->programme->m, sqrt(LC_STRIDE),
               self->programme->point + walk->model.n);
  }
  set_promise(self);
  if (self->promise <= LC_FINE_CHANGE * lc_sequence_scale(self) &&
      !self->ignores_f)
    lc_refine_gradient(&walk->model);
  lc_measure_lagrangian(self);
}

void lc_measure_lagrangian(lc_sequence *self) {
  lc_run *run = &self->run;
  lc_walk *walk = &run->walk;
  lc_iterate tilted = walk->at;
  lc_copy(walk->model.n, walk->at.g, tilted.g = walk->y);
  lc_rows_add_combination(&self->linearised->rows, self->multiplier, tilted.g);
  lc_kkt_measure(&walk->kkt, &walk->model, &tilted, walk->direction.multiplier,
                 run->settings->tol);
  lc_update_binding(&walk->model, walk->at.x, run->binding,
                    &run->binding_count);
  for (int i = 0; i < self->constraints.m; i++)
    run->binding_count += self->multiplier[i] > 0 &&
                          !lc_constraint_is_equality(&self->constraints, i);
}

bool lc_is_at_dead_end(const lc_sequence *self) {
  const lc_trust *trust = &self->trust;
  return trust->relaxed > 0 && is_penalty_at_most(self) &&
         fabs(self->promise) <=
             LC_FINE_CHANGE * lc_min(trust->radius, 1) * trust->relaxed;
}
