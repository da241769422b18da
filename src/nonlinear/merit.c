#include "nonlinear/merit.h"

#include "model/gradient.h"

typedef struct lc_merit {
  /* m each: the penalties, the slacks and their changes in a full step. */
  double *penalty, *slack, *slack_change;
  double *ceiling; /* m: the most that a step may leave each violation */
  bool has_ceiling;
  double easing; /* as a share of the variation of f: see set_penalties() */
  double reach;  /* a step may break a constraint by this many of its units */
} lc_merit;

/* Both at first. */
static const double FIRST_EASING = 1e-2, FIRST_REACH = 2;

/* With only the least penalties, the merit's minimum is well short of a full
 * step. They are set this many times higher. */
static const double MARGIN = 3;

lc_merit *lc_merit_new(int m) {
  lc_merit *self = lc_allocate(1, sizeof *self);
  *self = (lc_merit){.easing = FIRST_EASING, .reach = FIRST_REACH};
  LC_VECTORS(m, &self->penalty, &self->slack, &self->slack_change,
             &self->ceiling);
  return self;
}

void lc_merit_restart(lc_sequence *sequence, bool is_wary) {
  lc_merit *self = sequence->merit;
  lc_fill(sequence->constraints.m, 0, self->penalty);
  self->easing = FIRST_EASING;
  self->has_ceiling = false;
  if (is_wary)
    self->reach = lc_max(self->reach / LC_STRIDE, LC_NEAR_LIMIT / LC_DECADE);
}

/* Each slack minimises the merit, and ends where the linearised row has it. */
static void set_slacks(const lc_sequence *sequence) {
  const lc_linearised *linearised = sequence->linearised;
  lc_merit *self = sequence->merit;
  for (int i = 0; i < sequence->constraints.m; i++) {
    const double excess = linearised->excess[i], penalty = self->penalty[i];
    const double pull = penalty > 0 ? sequence->u[i] / penalty : 0;
    const double rate =
        lc_linearised_rate(linearised, i, sequence->run.walk.direction.d);
    if (lc_constraint_is_equality(&sequence->constraints, i)) continue;
    self->slack[i] = lc_max(-excess - pull, 0);
    self->slack_change[i] = lc_max(-excess - rate, 0) - self->slack[i];
  }
}

static double residual(const lc_sequence *sequence, const double *excess, int i,
                       double length) {
  const lc_merit *self = sequence->merit;
  return lc_is_left_out(sequence->linearised, i)
             ? 0
             : excess[i] + self->slack[i] + length * self->slack_change[i];
}

static double merit_at(const lc_sequence *sequence, double f,
                       const double *excess, double length) {
  const double *target = lc_step_multipliers(sequence), *u = sequence->u;
  double sum = 0;
  for (int i = 0; i < sequence->constraints.m; i++) {
    const double r = residual(sequence, excess, i, length);
    sum += r * (u[i] + length * (target[i] - u[i]) +
                sequence->merit->penalty[i] * r / 2);
  }
  return f + sum;
}

/* g'd, without the rounding of the linear equalities. */
static double slope_of_f(const lc_walk *walk) {
  const lc_region *linear = walk->model.region;
  const lc_direction *direction = &walk->direction;
  double slope = lc_dot(linear->n, walk->at.g, direction->d);
  for (int i = 0; i < linear->m; i++) {
    if (!linear->is_equality[i]) continue;
    slope +=
        direction->multiplier[i] * lc_row_dot(linear->rows, i, direction->d);
  }
  return slope;
}

/* Raises the penalties, evenly in the constraints' units, until the merit falls
 * at half the rate d'B d. One that is far larger than needed is lowered, but
 * ever more reluctantly, so that the merit settles. Returns the slope. */
static double set_penalties(const lc_sequence *sequence) {
  const lc_walk *walk = &sequence->run.walk;
  const lc_linearised *linearised = sequence->linearised;
  const double *target = lc_step_multipliers(sequence), *u = sequence->u;
  lc_merit *self = sequence->merit;
  double slope = slope_of_f(walk), curvature = -slope, fourth = 0;
  for (int i = 0; i < sequence->constraints.m; i++) {
    const double r = residual(sequence, linearised->excess, i, 0);
    curvature -=
        target[i] * lc_linearised_rate(linearised, i, walk->direction.d);
    slope += (target[i] - 2 * u[i]) * r;
    fourth += pow(r / linearised->unit[i], 4);
  }
  const double need =
      fourth > 0 ? MARGIN * lc_max(slope + fabs(curvature) / 2, 0) / fourth : 0;
  const double easing =
      self->easing * lc_dot_terms(walk->model.n, walk->at.g, walk->at.extent);
  bool eased = false;
  for (int i = 0; i < sequence->constraints.m; i++) {
    const double r = residual(sequence, linearised->excess, i, 0);
    const double unit = linearised->unit[i], share = r / unit;
    const double least = need * share * share / unit / unit;
    const double ample = least + easing / unit / unit;
    double *penalty = &self->penalty[i];
    if (*penalty > 4 * ample) {
      *penalty = sqrt(*penalty) * sqrt(ample);
      eased = true;
    }
    *penalty = lc_max(*penalty, least);
    slope -= *penalty * r * r;
  }
  if (eased) self->easing *= 2;
  return slope;
}

/* The merit may have no lower limit far from the constraints. The units grow
 * with the distance, so the ceilings are renewed only close to them. */
void lc_merit_set_ceilings(const lc_sequence *sequence) {
  const lc_constraints *constraints = &sequence->constraints;
  const lc_linearised *linearised = sequence->linearised;
  lc_merit *self = sequence->merit;
  for (int i = 0; i < constraints->m; i++) {
    const double now =
        fabs(lc_violation(constraints, i, linearised->excess[i]));
    const double most = now + self->reach * linearised->unit[i];
    const bool is_close = now <= LC_NEAR_LIMIT * linearised->unit[i];
    self->ceiling[i] = is_close || !self->has_ceiling
                           ? most
                           : lc_clamp(self->ceiling[i], now, most);
  }
  self->has_ceiling = true;
}

bool lc_is_under_ceilings(const lc_sequence *sequence) {
  const lc_constraints *constraints = &sequence->constraints;
  for (int i = 0; i < constraints->m; i++) {
    const double violation =
        fabs(lc_violation(constraints, i, constraints->excess[i]));
    if (violation > sequence->merit->ceiling[i]) return false;
  }
  return true;
}

/* The constraints come first, since a step that they refuse costs no call of
 * f. */
static double try_step(lc_sequence *sequence, double length) {
  lc_walk *walk = &sequence->run.walk;
  lc_iterate *to = &walk->next;
  if (length == 1) {
    lc_copy(walk->model.n, walk->direction.target, to->x);
  } else {
    lc_region_move(walk->model.region, walk->at.x, length, walk->direction.d,
                   to->x);
  }
  if (!lc_constraints_evaluate(&sequence->constraints, to->x)) return NAN;
  if (!lc_is_under_ceilings(sequence)) return INFINITY;
  to->f = lc_objective_value(walk->model.objective, to->x);
  return merit_at(sequence, to->f, sequence->constraints.excess, length);
}

static bool finish_point(lc_sequence *sequence) {
  lc_walk *walk = &sequence->run.walk;

  return lc_constraints_linearise(&sequence->constraints, walk->next.x) &&
         lc_complete_point(&walk->model, &walk->at, &walk->next);
}

lc_step lc_merit_search(lc_sequence *sequence) {
  lc_walk *walk = &sequence->run.walk;
  set_slacks(sequence);
  const double slope = set_penalties(sequence);
  const double before =
      merit_at(sequence, walk->at.f, sequence->linearised->excess, 0);
  const double blur = LC_ABOVE_NOISE * lc_sequence_noise(sequence);
  lc_step step = {1, 0, false};
  while (step.length >= LC_NO_STEP && slope <= blur) {
    if (!lc_objective_may_go_on(walk->model.objective)) break;
    const double promised = -step.length * slope;
    if (promised <= blur && step.halvings > 0) break;
    const double fall = before - try_step(sequence, step.length);
    const bool passes =
        fall >= (promised > blur ? LC_ARMIJO * promised : -blur);
    if (passes && finish_point(sequence)) {
      const double *target = lc_step_multipliers(sequence);
      for (int i = 0; i < sequence->constraints.m; i++)
        sequence->u[i] += step.length * (target[i] - sequence->u[i]);
      step.resolved = fall > blur;
      return step;
    }
    if (passes || isnan(fall))
      lc_model_mark_singular(&walk->model, walk->at.x, walk->next.x, NULL);
    step.length *= passes || !isfinite(fall)
                       ? (step.halvings < 2 ? 0.5 : 0.2)
                       : lc_clamp(promised / (promised - fall) / 2, 0.1, 0.5);
    step.halvings++;
  }
  step.length = 0;
  return step;
}
