#include "nonlinear/lagrangian.h"

#include "model/noise.h"
#include "nonlinear/step.h"
#include "nonlinear/subproblem.h"
#include "nonlinear/trust.h"
#include "solver/solve.h"

/* Beyond this error, in units, the tangents must be renewed. */
static const double MOST_DEPARTURE = 1e-5;

/* The doubts after which a looser test will do. */
enum { LOOSE_FROM = 2 };

typedef struct {
  lc_sequence *sequence;
  const double *u;
  double *stiffness; /* n: of a proximal term */
  lc_iterate last;   /* x, and f or NaN, of the last value */
  lc_iterate known;  /* the verdict's point with f and its gradient, or NaN */
  double *s, *pull;  /* work space */
} lagrangian;

static bool evaluate_constraints(lagrangian *self, const double *x) {
  lc_sequence *sequence = self->sequence;
  lc_subtract(sequence->run.walk.model.n, x, sequence->linearised->x, self->s);
  return lc_constraints_evaluate(&sequence->constraints, x);
}

/* In units, among the last values. */
static double breach(const lc_sequence *sequence, int i) {
  return lc_last_violation(&sequence->constraints, i) /
         lc_unit(sequence->linearised, i);
}

static double lagrangian_at(lagrangian *self, const double *x) {
  lc_sequence *sequence = self->sequence;
  const int n = sequence->run.walk.model.n;
  if (!evaluate_constraints(self, x) ||
      !lc_is_within_reach(sequence->linearised))
    return NAN;
  double added = pow(lc_weighted_length(n, self->s, self->stiffness), 2) / 2;
  for (int i = 0; i < sequence->constraints.m; i++) {
    added += sequence->variation * pow(breach(sequence, i), 2) / 2;
    if (self->u[i] != 0)
      added += self->u[i] * lc_departure(sequence->linearised, i, self->s);
  }
  lc_copy(n, x, self->last.x);
  self->last.g[0] = NAN;
  self->last.f = lc_objective_value(&sequence->run.objective, x);
  return self->last.f + added;
}

static double value(void *data, const double *x, bool is_attempt) {
  lc_objective *objective = &((lagrangian *)data)->sequence->run.objective;
  objective->exploring += is_attempt;
  const double f = lagrangian_at(data, x);
  objective->exploring -= is_attempt;
  return f;
}

static bool gradient(void *data, const double *x, double *g) {
  lagrangian *self = data;
  lc_sequence *sequence = self->sequence;
  const lc_linearised *linearised = sequence->linearised;
  const int n = sequence->run.walk.model.n, m = sequence->constraints.m;
  if (!sequence->run.walk.model.gradient.is_exact) return false;
  if (!lc_constraints_linearise(&sequence->constraints, x)) {
    lc_fill(n, NAN, g);
    return true;
  }
  lc_objective_gradient(&sequence->run.objective, x, g);
  if (lc_is_same(n, x, self->last.x)) lc_copy(n, g, self->last.g);
  for (int i = 0; i < m; i++)
    self->pull[i] = self->u[i] + sequence->variation * breach(sequence, i) /
                                     lc_unit(linearised, i);
  lc_entries_add_combination(&sequence->constraints.J, self->pull, g);
  for (int j = 0; j < n; j++)
    g[j] += self->stiffness[j] * (x[j] - linearised->x[j]);
  for (int i = 0; i < m; i++) self->pull[i] = -self->u[i];
  lc_rows_add_combination(&linearised->rows, self->pull, g);
  return true;
}

static bool has_branches(void *data) {
  return lc_objective_has_branches(
      &((lagrangian *)data)->sequence->run.objective);
}

static bool has_strayed(void *data, const lc_record *record,
                        const lc_iterate *at) {
  lagrangian *self = data;
  const lc_sequence *sequence = self->sequence;
  const int n = sequence->run.walk.model.n;
  if (lc_is_same(n, at->x, self->last.x) && !isnan(self->last.g[0]))
    lc_iterate_copy(n, &self->last, &self->known);
  if (record->iteration == 0) return false;
  if (!evaluate_constraints(self, at->x)) return true;
  for (int i = 0; i < sequence->constraints.m; i++) {
    const double error = self->u[i] == 0
                             ? breach(sequence, i)
                             : lc_departure(sequence->linearised, i, self->s) /
                                   lc_unit(sequence->linearised, i);
    if (fabs(error) > MOST_DEPARTURE) return true;
  }
  return false;
}

/* They pass through the base wherever that breaks a constraint. */
static void append_tangents(const lc_sequence *sequence,
                            const lc_rows *tangents, lc_problem *problem) {
  const lc_linearised *linearised = sequence->linearised;
  const lc_rows rows = *tangents;
  const int own = problem->rows.m;
  double *rhs = lc_doubles((size_t)own + rows.m);
  int *sense = lc_ints((size_t)own + rows.m);
  lc_copy(own, problem->rhs, rhs);
  memcpy(sense, problem->sense, own * sizeof(int));
  for (int i = 0; i < rows.m; i++) {
    const bool has_slope = linearised->span[i] > 0;
    const bool is_held = lc_constraint_is_equality(&sequence->constraints, i);
    sense[own + i] = !(has_slope && is_held);
    rhs[own + i] = has_slope ? lc_row_dot(&rows, i, linearised->x) +
                                   (is_held || sequence->multiplier[i] > 0
                                        ? 0
                                        : lc_max(-linearised->excess[i], 0))
                             : INFINITY;
  }
  problem->rows = lc_rows_stack(&problem->rows, &rows);
  problem->rhs = rhs;
  problem->sense = sense;
}

static lc_result judge(lagrangian *self, const lc_rows *tangents) {
  lc_sequence *sequence = self->sequence;
  lc_run *run = &sequence->run;
  lc_walk *walk = &run->walk;
  lc_inner inner = lc_inner_run(run, walk->at.x,
                                (lc_evaluator){.data = self,
                                               .value = value,
                                               .gradient = gradient,
                                               .has_branches = has_branches});
  inner.host.observe = has_strayed;
  append_tangents(sequence, tangents, &inner.problem);
  /* The smooth terms would hide the steps of a rounded f. */
  if (!walk->model.gradient.is_exact && walk->at.f != 0) {
    lc_measure_noise(&walk->model, &walk->at);
    inner.problem.earlier.noise = (lc_noise){walk->model.noise, walk->at.f};
  }
  if (lc_rounding_of_zero(walk) > inner.problem.earlier.noise.size)
    inner.problem.earlier.noise = (lc_noise){lc_rounding_of_zero(walk), 0};
  double *given = lc_doubles(inner.problem.rows.m);
  lc_by_constraint stated = lc_by_constraint_new(run->presolve->problem);
  lc_presolve_expand(run->presolve, walk->kkt.row, walk->kkt.bound, 1, &stated);
  lc_copy(run->presolve->problem->rows.m, stated.row, given);
  lc_copy(sequence->constraints.m, self->u,
          given + run->presolve->problem->rows.m);
  inner.problem.earlier.multiplier = given;
  inner.problem.earlier.fall = sequence->highest - sequence->lowest;
  const lc_rows *rows = &inner.problem.rows;
  if (!run->settings->projection_is_forced)
    run->result->projection = lc_choose_projection(
        rows->n, rows->m, rows->start[rows->m], LC_ACCELERATED);
  inner.settings.projection = run->result->projection;

  /* The inner run keeps the limit on calls. */
  const double most_calls = run->objective.most_calls;
  inner.settings.most_calls -=
      (double)run->objective.value_calls + run->objective.gradient_calls;
  run->objective.most_calls = INFINITY;
  const lc_result result =
      lc_solve(lc_solver_prepare(&inner.problem, &inner.settings), &inner.host);
  run->objective.most_calls = most_calls;
  run->objective.out_of_calls |= result.status == LC_CALL_LIMIT;
  return result;
}

static double weigh(const lc_sequence *self, const double *u) {
  double most = 0;
  for (int i = 0; i < self->constraints.m; i++)
    most = lc_max(fabs(u[i]) * lc_unit(self->linearised, i), most);
  return most;
}

/* The Jacobian's error, times u, must stay a small share of the gradient. */
static bool are_moderate(const lc_sequence *self, const double *u) {
  const double most =
      self->constraints.quality.is_exact ? 1 / LC_HALF_DIGITS : LC_CANCELLATION;
  return weigh(self, u) <= most * (self->variation + lc_sequence_scale(self));
}

/* Whether the excesses are worth no more, at these multipliers, than a verdict
 * allows. */
static bool are_harmless(const lc_sequence *self, const double *u,
                         bool loosely) {
  return fabs(lc_dot(self->constraints.m, u, self->linearised->excess)) <=
         lc_sequence_tolerance(self, loosely) +
             LC_ABOVE_NOISE * lc_sequence_noise(self, u);
}

bool lc_is_due_for_verdict(const lc_sequence *self) {
  return self->run.walk.has_direction &&
         lc_worst_violation(self->linearised) <= 1 &&
         fabs(self->promise) <= lc_sequence_tolerance(self, false) &&
         are_harmless(self, self->multiplier, false);
}

/* Puts the verdict's multipliers in place of the step's. False if differences
 * could not see some of those of the tangents. */
static bool adopt_multipliers(lc_sequence *self, const double *found) {
  const lc_presolve *presolve = self->run.presolve;
  const int first = self->run.walk.model.m, own = presolve->problem->rows.m;
  for (int k = 0; k < first + self->constraints.m; k++) {
    const double u = k < first ? lc_presolve_multiplier(presolve, k, found)
                               : found[own + k - first];
    if (!isnan(u))
      *(k < first ? self->run.walk.direction.multiplier + k
                  : self->multiplier + k - first) = u;
  }
  return lc_all_finite(self->constraints.m, found + own);
}

/* Without gr the verdict cannot look across its equalities, and nearly
 * dependent ones hide a direction from it. The gradient here sees that too. */
static bool explains_gradient(const lc_sequence *self) {
  const lc_walk *walk = &self->run.walk;
  const lc_iterate *at = &walk->at;
  const int n = walk->model.n;
  const double own = lc_weighted_norm(n, at->g, at->extent);
  if (own == 0) return true;
  /* At a minimum of zero the gradient is nothing but error. */
  const double error = lc_model_noise(&walk->model, at) / LC_CHECK_STEP +
                       LC_NEGLIGIBLE * (self->highest - self->lowest);
  return walk->has_direction &&
         lc_weighted_norm(n, walk->kkt.residual, at->extent) <=
             LC_AGREES_CLOSELY * (own + lc_sequence_scale(self)) + error;
}

/* Where f falls to zero with its gradient, the multipliers are only error, and
 * the rounding of their terms hides f. */
static bool is_exact_fit(const lc_sequence *self) {
  const double weight = weigh(self, self->multiplier);
  return fabs(self->run.walk.at.f) <= LC_SLIGHT_CHANGE * weight &&
         weight <= LC_FINE_CHANGE * (self->highest - self->lowest);
}

/* Near a corner of x y = 0 the shortest move can turn a tangent right round. */
static bool tangents_have_held(const lc_sequence *self, const lc_rows *tangents,
                               const double *u) {
  const lc_walk *walk = &self->run.walk;
  const int n = walk->model.n;
  double *turn = lc_doubles(n);
  lc_rows_add_combination(tangents, u, turn);
  lc_scale(n, -1, turn);
  lc_rows_add_combination(&self->linearised->rows, u, turn);
  return lc_dot_terms(n, turn, walk->at.extent) <= LC_AGREES * self->variation;
}

/* The point must meet the constraints themselves, with the multipliers u that
 * the verdict was given. On a second try those came from the same point, and
 * differ only if they are not unique. A failure is believed only then. */
static bool stands(lc_sequence *self, const lc_verdicts *verdicts,
                   const double *u, int doubts, double *change) {
  const lc_result *found = &verdicts->last;
  const bool is_met =
      lc_worst_violation(self->linearised) <= lc_leeway(self->linearised);
  if (found->status != LC_OPTIMAL) return is_met && doubts > 0;
  const bool has_multipliers =
      adopt_multipliers(self, found->multiplier.row) || explains_gradient(self);
  lc_subtract(self->constraints.m, self->multiplier, u, change);
  const double slight = is_exact_fit(self)
                            ? LC_NEAR_MINIMUM * (self->highest - self->lowest)
                            : self->run.settings->tol * lc_sequence_scale(self);
  const bool have_held =
      weigh(self, change) <= LC_AGREES_CLOSELY * weigh(self, u) + slight;
  return is_met && has_multipliers && (have_held || doubts > 0) &&
         are_moderate(self, u) &&
         (are_moderate(self, self->multiplier) || is_exact_fit(self)) &&
         are_harmless(self, u, doubts >= LOOSE_FROM) &&
         are_harmless(self, self->multiplier, doubts >= LOOSE_FROM) &&
         tangents_have_held(self, &verdicts->tangents, u);
}

/* Puts the variables on the bounds that hold them. */
static bool land_on_bounds(lc_sequence *self) {
  lc_walk *walk = &self->run.walk;
  const lc_region *region = walk->model.region;
  double *x = lc_copy_of(region->n, walk->direction.target);
  for (int j = 0; j < region->n; j++) {
    const double pull = walk->kkt.bound[j];
    if (pull != 0 &&
        lc_bound_gap(region, x, j) <= LC_NEGLIGIBLE * walk->at.extent[j])
      x[j] = pull < 0 ? region->lower[j] : region->upper[j];
  }
  return lc_model_restore(&walk->model, x) && lc_jump_to(self, x, NULL);
}

/* Probes cover only a part of a large face, and each costs a projection. With
 * formulas for everything, none are needed. */
static bool may_be_certified(const lc_sequence *self) {
  const lc_run *run = &self->run;
  return run->walk.model.n > LC_SMALL_PROBLEM && !run->settings->hessian &&
         run->objective.evaluator.has_read_formula &&
         !lc_objective_has_branches(&run->objective) &&
         lc_second_order_is_exact(self->second) && lc_is_due_for_verdict(self);
}

/* The sufficient conditions as they stand: the slopes that the multipliers
 * leave gain nothing within the extents, which rules out a pole, and the
 * Lagrangian curves up on the whole face. */
static bool is_certified(lc_sequence *self) {
  const lc_run *run = &self->run;
  const lc_walk *walk = &run->walk;
  lc_measure_lagrangian(self);
  const double gap =
      walk->kkt.gap + lc_dot_terms(self->constraints.m, self->multiplier,
                                   self->linearised->excess);
  return gap <= lc_sequence_tolerance(self, true) &&
         lc_dot_terms(walk->model.n, walk->kkt.residual, walk->at.extent) <=
             run->settings->tol * self->variation &&
         lc_worst_violation(self->linearised) <= 1 &&
         are_moderate(self, self->multiplier) && lc_curves_up_on_face(self);
}

/* Verdicts have pointed to lower values that the problem itself lacks, as the
 * Lagrangian does at the apex of a cone. A proximal term keeps the next one
 * nearby. Once the steps agree, it also outweighs the constraints' bends. */
static void stiffen(lagrangian *self) {
  const lc_sequence *sequence = self->sequence;
  const lc_walk *walk = &sequence->run.walk;
  double size = sequence->variation;
  if (fabs(sequence->promise) <= lc_sequence_tolerance(sequence, true))
    size += LC_DECADE * lc_dot_terms(sequence->constraints.m, self->u,
                                     sequence->linearised->bend);
  for (int j = 0; j < walk->model.n; j++)
    self->stiffness[j] = size / pow(walk->at.extent[j], 2);
}

lc_status lc_judge_lagrangian(lc_sequence *self, lc_verdicts *verdicts) {
  lc_walk *walk = &self->run.walk;
  const int n = walk->model.n, m = self->constraints.m;
  const bool has_gained =
      verdicts->count == 0 ||
      walk->at.f < verdicts->least - lc_sequence_tolerance(self, true);
  verdicts->futile =
      has_gained ? 0 : verdicts->futile + (verdicts->last.status == LC_STOPPED);
  if (has_gained) verdicts->least = walk->at.f;
  if (verdicts->count++ >= LC_MOST_TRIALS ||
      verdicts->doubts + verdicts->futile > LC_MOST_ROUNDS)
    return LC_STALLED;
  if (lc_dot_terms(m, self->multiplier, self->constraints.noise) > 0)
    return LC_NOISY;
  if (may_be_certified(self) && land_on_bounds(self) && is_certified(self))
    return LC_OPTIMAL;
  if (verdicts->doubts > 0 && is_exact_fit(self))
    lc_fill(m, 0, self->multiplier);
  lagrangian objective = {self,
                          lc_copy_of(m, self->multiplier),
                          lc_doubles(n),
                          lc_iterate_new(n),
                          lc_iterate_new(n),
                          lc_doubles(n),
                          lc_doubles(m)};
  if (verdicts->futile >= LOOSE_FROM && !lc_has_run_away(self->linearised))
    stiffen(&objective);
  const lc_result *found = &verdicts->last;
  /* A copy that is sorted by column, and has no explicit zeros. */
  const lc_rows turned = lc_rows_transpose(&self->linearised->rows);
  verdicts->tangents = lc_rows_transpose(&turned);
  verdicts->last = judge(&objective, &verdicts->tangents);
  if (lc_is_a_limit(found->status)) return found->status;
  /* The tangents allow rays that the constraints do not. */
  const bool is_known =
      !isnan(objective.known.f) && lc_is_same(n, found->x, objective.known.x);
  if (found->status == LC_UNBOUNDED || isnan(found->value) ||
      !lc_jump_to(self, found->x, is_known ? &objective.known : NULL))
    return LC_STALLED;
  if (found->status == LC_STOPPED) {
    lc_restart_steps(self, 1);
    verdicts->doubts = 0;
    return LC_RUNNING;
  }
  verdicts->last_at = walk->iterations;
  if (!lc_all_finite(m, found->multiplier.row +
                            self->run.presolve->problem->rows.m)) {
    self->promise = 0;
    lc_find_step(self);
  }
  const int doubts = verdicts->doubts++ + (verdicts->futile >= LOOSE_FROM);
  return stands(self, verdicts, objective.u, doubts, objective.pull)
             ? found->status
             : LC_RUNNING;
}
