#include "nonlinear/standing.h"

/* The earlier tries after which a looser test will do. */
enum { LOOSE_FROM = 2 };

/* Puts a verified subproblem's multipliers in place of the direction's. False
 * if differences could not see some of those of the nonlinear rows. */
static bool adopt_multipliers(lc_sequence *self, const lc_result *found) {
  const lc_presolve *presolve = self->run.presolve;
  const int first = self->linearised->first, own = presolve->problem->rows.m;
  double *multiplier = self->run.walk.direction.multiplier;
  for (int k = 0; k < first + self->constraints.m; k++) {
    const double u =
        k < first ? lc_presolve_multiplier(presolve, k, found->multiplier.row)
                  : found->multiplier.row[own + k - first];
    if (!isnan(u)) multiplier[k] = u;
  }
  return lc_all_finite(self->constraints.m, found->multiplier.row + own);
}

/* The Jacobian's error, times u, must stay a small share of the gradient. */
bool lc_multipliers_are_moderate(const lc_sequence *self, const double *u) {
  const double variation = lc_sequence_variation(self);
  const double most =
      self->constraints.quality.is_exact ? 1 / LC_HALF_DIGITS : LC_CANCELLATION;
  return variation == 0 ||
         lc_dot_terms(self->constraints.m, u, self->linearised->unit) <=
             most * variation;
}

/* As in the verdict, which is looser once nothing else has helped. */
static double tolerated(const lc_sequence *self, int tries) {
  const double tol = self->run.settings->tol;
  return (tries >= LOOSE_FROM ? LC_LOOSE : 1) * LC_DECREASE * tol * tol *
             lc_sequence_scale(self) +
         LC_ABOVE_NOISE * lc_sequence_noise(self);
}

bool lc_best_is_as_good(const lc_sequence *self, const lc_result *found,
                        int tries) {
  const lc_iterate *best = &self->best;
  bool is_near = true;
  for (int j = 0; j < self->steps.n; j++)
    is_near &=
        fabs(best->x[j] - found->x[j]) <= LC_SHORT_MOVE * best->extent[j];
  return found->status == LC_OPTIMAL && is_near &&
         fabs(best->f - found->value) <= tolerated(self, tries);
}

/* Whether what is left of the excesses, at the old multipliers and the new, is
 * worth less than the verdict allows. */
static bool excesses_are_harmless(const lc_sequence *self, int tries) {
  const double *found = lc_step_multipliers(self);
  double worth = 0;
  for (int i = 0; i < self->constraints.m; i++) {
    worth += lc_max(fabs(found[i]), fabs(self->u[i])) *
             fabs(self->linearised->excess[i]);
  }
  return worth <= tolerated(self, tries);
}

static bool multipliers_held(const lc_sequence *self) {
  const double *found = lc_step_multipliers(self);
  double change = 0, size = 0;
  for (int i = 0; i < self->constraints.m; i++) {
    change += fabs(found[i] - self->u[i]) * self->linearised->unit[i];
    size += fabs(found[i]) * self->linearised->unit[i];
  }
  return change <= LC_AGREES_CLOSELY * size +
                       self->run.settings->tol * lc_sequence_scale(self);
}

/* Without gr the subproblem cannot look across its equalities, and nearly
 * dependent ones hide a direction from it. The gradient here sees that too. */
static bool explains_gradient(const lc_sequence *self) {
  const lc_walk *walk = &self->run.walk;
  const lc_iterate *at = &walk->at;
  const int n = walk->model.n;
  const double own = lc_weighted_norm(n, at->g, at->extent);
  /* At a minimum of zero the gradient is nothing but error. */
  const double error = lc_model_noise(&walk->model, at) / LC_CHECK_STEP +
                       LC_NEGLIGIBLE * (self->highest - self->lowest);
  return walk->has_direction &&
         lc_weighted_norm(n, walk->kkt.residual, at->extent) <=
             LC_AGREES_CLOSELY * (own + lc_sequence_scale(self)) + error;
}

/* The answer must meet the constraints themselves, with the multipliers that it
 * was given. On a second try those came from the same point, and differ only if
 * they are not unique. A failure is believed only the second time. */
bool lc_verdict_stands(lc_sequence *self, const lc_result *found, int tries) {
  const bool is_repeat = tries > 0;
  const bool is_met =
      lc_worst_violation(self->linearised) <= (is_repeat ? LC_LOOSELY_MET : 1);
  if (found->status != LC_OPTIMAL) return is_met && is_repeat;
  const bool has_multipliers =
      adopt_multipliers(self, found) || explains_gradient(self);
  return is_met && has_multipliers &&
         lc_multipliers_are_moderate(self, self->u) &&
         lc_multipliers_are_moderate(self, lc_step_multipliers(self)) &&
         excesses_are_harmless(self, tries) &&
         (is_repeat || multipliers_held(self));
}
