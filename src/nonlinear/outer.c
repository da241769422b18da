#include "nonlinear/outer.h"

#include "model/gradient.h"
#include "nonlinear/further.h"
#include "nonlinear/jacobian_check.h"
#include "nonlinear/lagrangian.h"
#include "nonlinear/step.h"
#include "nonlinear/trust.h"
#include "solver/history.h"
#include "solver/report.h"
#include "solver/start.h"
#include "verdict/diagnose.h"
#include "verdict/ray.h"

static bool constraints_are_defined(void *data, const double *x) {
  return lc_constraints_evaluate(data, x);
}

static bool constraints_respond(void *data, const double *x, const double *z) {
  lc_constraints *constraints = data;
  if (!lc_constraints_evaluate(constraints, x)) return false;
  const double *before = lc_copy_of(constraints->m, constraints->excess);
  if (!lc_constraints_evaluate(constraints, z)) return true;
  for (int i = 0; i < constraints->m; i++) {
    const double size = fabs(before[i]) + lc_limit_size(constraints, i);
    if (size > 0 &&
        fabs(constraints->excess[i] - before[i]) > LC_SLIGHT_CHANGE * size)
      return true;
  }
  return false;
}

/* Where f is not finite, it may be so only outside the nonlinear constraints.
 * The steps then go on without it, and the run starts again where it is. */
static void seek_finite_f(lc_sequence *self) {
  lc_run *run = &self->run;
  lc_walk *walk = &run->walk;
  const int n = walk->model.n;
  lc_copy(n, run->result->x, walk->at.x);
  lc_model_measure(&walk->model, &walk->at);
  lc_fill(n, walk->at.f = 0, walk->at.g);
  lc_fill(n, 0, walk->next.g);
  self->ignores_f = true;
  lc_begin_steps(self);
  for (int k = 0; k < LC_MOST_TRIALS; k++) {
    lc_find_step(self);
    if (!lc_try_step(self) ||
        !isnan(lc_objective_value(&run->objective, walk->at.x)))
      break;
  }
  self->ignores_f = false;
  self->linearised = NULL;
  lc_problem *moved = lc_clone(run->presolve->problem, 1, sizeof *moved);
  moved->start = lc_copy_of(n, walk->at.x);
  run->presolve->problem = moved;
}

/* Where a constraint has no slopes, as a root has none at zero, it may have
 * them just inside the region. */
static lc_status start(lc_sequence *self) {
  lc_run *run = &self->run;
  lc_walk *walk = &run->walk;
  run->objective.is_defined = constraints_are_defined;
  run->objective.domain = &self->constraints;
  run->constraints_respond = constraints_respond;
  lc_status status = lc_start(run);
  if (status == LC_UNDEFINED_START &&
      lc_constraints_linearise(&self->constraints, run->result->x)) {
    seek_finite_f(self);
    status = lc_start(run);
  }
  run->objective.is_defined = NULL;
  if (status != LC_RUNNING) return status;
  if (!self->constraints.quality.is_exact)
    lc_constraints_discover_noise(&self->constraints, walk->at.x);
  for (int k = 0; !lc_constraints_linearise(&self->constraints, walk->at.x);
       k++) {
    if (k == LC_FEW_TRIES ||
        !lc_model_random_step(&walk->model, walk->start.x, walk->start.extent,
                              LC_SHORT_MOVE, walk->y))
      return LC_UNDEFINED_START;
    lc_region_move(walk->model.region, walk->start.x, 1, walk->y, walk->at.x);
    if (!lc_evaluate(&walk->model, &walk->at, true)) return LC_UNDEFINED_START;
  }
  lc_begin_steps(self);
  return LC_RUNNING;
}

/* Whether x meets the constraints as closely as the present point has to, or
 * else to the rounding of their tangents. */
static bool constraints_are_met(void *data, const double *x) {
  lc_sequence *self = data;
  const lc_linearised *linearised = self->linearised;
  if (!lc_constraints_evaluate(&self->constraints, x)) return false;
  for (int i = 0; i < self->constraints.m; i++) {
    const double terms = lc_row_terms(&linearised->rows, i, x);
    if (fabs(lc_violation(&self->constraints, i, self->constraints.excess[i])) >
        lc_max(lc_allowance(linearised, i), LC_VALUE_ROUNDING * terms)) {
      return false;
    }
  }
  return true;
}

static bool finds_ray(lc_sequence *self) {
  lc_run *run = &self->run;
  lc_walk *walk = &run->walk;
  run->objective.is_defined = constraints_are_met;
  run->objective.domain = self;
  run->result->ray = lc_find_ray(&walk->model, walk->start.x, &walk->at);
  run->objective.is_defined = NULL;
  lc_constraints_linearise(&self->constraints, walk->at.x);
  return run->result->ray != NULL;
}

/* On a bound a product can be zero with no slope, and hide every way down. So a
 * start that shows no slope in some variable is moved a little inside. */
static bool leaves_degenerate_start(lc_sequence *self) {
  const lc_walk *walk = &self->run.walk;
  const int n = walk->model.n;
  double *slopes = lc_doubles(n), *ones = lc_doubles(self->constraints.m);
  lc_fill(self->constraints.m, 1, ones);
  lc_rows_add_terms(&self->linearised->rows, ones, slopes);
  return self->run.presolve->problem->hints.extent == NULL &&
         lc_relative_norm(n, walk->at.extent, slopes) == INFINITY &&
         lc_jump_to(self, self->interior->centre, NULL) && walk->iterations > 0;
}

/* A verified point that an earlier one clearly beats is not the answer. */
static bool is_beaten(lc_sequence *self) {
  const double gain = self->run.walk.at.f - self->best.f;
  return gain >
             LC_SLIGHT_CHANGE * (lc_sequence_scale(self) + self->variation) &&
         self->least_violation == 0;
}

static bool is_nearly_met(const lc_sequence *self) {
  return lc_worst_violation(self->linearised) <= LC_NEARLY_MET;
}

/* Takes steps until a verdict is due or they stop helping. LC_RUNNING then. */
static lc_status descend(lc_sequence *self) {
  lc_run *run = &self->run;
  lc_walk *walk = &run->walk;
  for (int tries = 0; lc_objective_may_go_on(&run->objective); tries++) {
    lc_find_step(self);
    if (lc_record_iterate(run)) return LC_STOPPED;
    if (walk->iterations >= run->settings->most_iterations)
      return LC_ITERATION_LIMIT;
    if (walk->iterations == 0 && tries == 0 && leaves_degenerate_start(self))
      continue;
    if (lc_is_diverging(&walk->model, &walk->at) && is_nearly_met(self) &&
        finds_ray(self))
      return LC_UNBOUNDED;
    if (lc_is_due_for_verdict(self) || lc_is_at_dead_end(self) ||
        tries >= 2 * lc_overdue(walk->model.n))
      break;
    if (lc_try_step(self)) continue;
    if (!lc_constraints_discover_noise(&self->constraints, walk->at.x)) break;
    lc_renew_point(self);
  }
  return LC_RUNNING;
}

/* The algorithm. */
static lc_status iterate(lc_sequence *self, lc_verdicts *verdicts) {
  lc_objective *objective = &self->run.objective;
  lc_further further = {0};
  lc_status status = LC_RUNNING;
  while (status == LC_RUNNING) {
    /* 1. Follow the steps. */
    status = descend(self);
    if (status != LC_RUNNING || !lc_objective_may_go_on(objective)) break;

    /* 2. Judge a point that meets the constraints. */
    const bool is_judged = lc_retreat(self) || is_nearly_met(self);
    if (is_judged) status = lc_judge_lagrangian(self, verdicts);

    /* 3. Look further, unless that is the best that there is to say. */
    const bool is_lost =
        status == LC_OPTIMAL
            ? further.returns < LC_FEW_TRIES &&
                  lc_is_lost_in_runaway(self->linearised)
            : status == LC_STALLED && lc_has_run_away(self->linearised);
    if (is_lost) verdicts->doubts = verdicts->futile = 0;
    if (!is_judged || is_lost || (status == LC_OPTIMAL && is_beaten(self)))
      status = lc_look_further(self, &further);
  }
  return status;
}

/* A wrong derivative is the likeliest cause of a failure, and spoils a
 * success. */
static lc_status audit(lc_sequence *self, lc_status status, int *faulty) {
  lc_run *run = &self->run;
  const bool failed = status != LC_OPTIMAL;
  *faulty = lc_find_wrong_jacobian(self, failed, &run->result->evidence.faults);
  if (*faulty >= 0 ||
      (failed && lc_gradient_fails_in_full(run->judge, &run->walk.at))) {
    return LC_BAD_GRADIENT;
  }
  return status == LC_BAD_GRADIENT ? LC_STALLED : status;
}

static bool needs_audit(lc_status status) {
  return status == LC_OPTIMAL || status == LC_STALLED || status == LC_UNMET ||
         status == LC_BAD_GRADIENT || status == LC_NEAR_KINK ||
         status == LC_ON_KINK;
}

/* Past the time limit there are no differences, so only the values are
 * renewed. */
static void return_to_best(lc_sequence *self) {
  lc_walk *walk = &self->run.walk;
  if (lc_jump_to(self, self->best.x, &self->best) ||
      !lc_constraints_evaluate(&self->constraints, self->best.x))
    return;
  lc_iterate_copy(walk->model.n, &self->best, &walk->at);
  lc_fill(self->constraints.m, 0, self->multiplier);
  lc_linearised_take_values(self->linearised);
}

/* A run that fails returns its best point. */
static void fall_back(lc_sequence *self) {
  lc_walk *walk = &self->run.walk;
  const int iterations = walk->iterations;
  lc_retreat(self);
  const bool is_met =
      lc_worst_violation(self->linearised) <= lc_leeway(self->linearised);
  if (!is_met || (self->least_violation == 0 && self->best.f < walk->at.f))
    return_to_best(self);
  walk->iterations = iterations;
}

static bool is_running_away(const lc_sequence *self) {
  const lc_walk *walk = &self->run.walk;
  return lc_has_run_away(self->linearised) ||
         lc_is_sliding(&self->run.trail, walk) ||
         lc_is_diverging(&walk->model, &walk->at);
}

static lc_status minimise(lc_sequence *self, lc_verdicts *verdicts,
                          int *faulty) {
  lc_run *run = &self->run;
  lc_status status = start(self);
  if (status != LC_RUNNING) return status;
  if (run->settings->check_gradient &&
      audit(self, LC_RUNNING, faulty) == LC_BAD_GRADIENT) {
    return LC_BAD_GRADIENT;
  }
  status = iterate(self, verdicts);
  if (status != LC_STOPPED) lc_record_iterate(run);
  if (needs_audit(status)) status = audit(self, status, faulty);
  if (status == LC_STALLED && is_running_away(self)) {
    run->result->is_runaway = lc_name_runaways(&run->trail, &run->walk, NULL);
  }
  if (status != LC_OPTIMAL) fall_back(self);
  return status;
}

lc_result lc_solve_nonlinear(lc_solver *solver, const lc_host *host,
                             lc_constraint_report *report) {
  lc_result result = lc_result_new(&solver->problem, &solver->settings);
  lc_verdicts verdicts = {.last_at = -1};
  lc_sequence *self = lc_allocate(1, sizeof *self);
  lc_run *run = &self->run;
  *report = (lc_constraint_report){.faulty = -1};
  if (lc_open_run(run, solver, host, &result)) {
    self->constraints = (lc_constraints){.model = &run->walk.model};
    /* The host is shown only points that meet every constraint. */
    run->objective.best = lc_copy_of((size_t)run->walk.model.n + 1, host->best);
    lc_set_status(run, minimise(self, &verdicts, &report->faulty));
    if (self->linearised == NULL) {
      lc_report_run(run);
    } else {
      lc_report_sequence(self, &verdicts, report);
    }
  }
  lc_close_run(run);
  lc_solver_remember(solver, &result);
  return result;
}
