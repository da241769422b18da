#include "nonlinear/outer.h"

#include "nonlinear/jacobian_check.h"
#include "nonlinear/major.h"
#include "nonlinear/restoration.h"
#include "nonlinear/sqp.h"
#include "solver/history.h"
#include "solver/report.h"

#include "solver/start.h"
#include "verdict/diagnose.h"
#include "verdict/ray.h"

typedef struct {
  lc_sequence sequence;
  lc_major major;
  lc_restoration restoration;
  int poor_steps, stepped;
} outer_run;

static bool constraints_are_defined(void *data, const double *x) {
  return lc_constraints_linearise(data, x);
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

/* Where f is not finite, it may be so only outside the nonlinear
 * constraints. */
static lc_status start(lc_sequence *self) {
  lc_run *run = &self->run;
  run->objective.is_defined = constraints_are_defined;
  run->objective.domain = &self->constraints;
  run->constraints_respond = constraints_respond;
  lc_status status = lc_start(run);
  if (status == LC_UNDEFINED_START &&
      lc_constraints_evaluate(&self->constraints, run->result->x)) {
    lc_problem *moved = lc_clone(run->presolve->problem, 1, sizeof *moved);
    moved->start =
        lc_minimise_violation(self, run->result->x, 0, LC_SHORT_MOVE).x;
    run->presolve->problem = moved;
    status = lc_start(run);
  }
  run->objective.is_defined = NULL;
  if (status != LC_RUNNING) return status;
  if (!lc_constraints_linearise(&self->constraints, run->walk.at.x))
    return LC_UNDEFINED_START;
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
    const double terms =
        lc_row_terms(&linearised->rows, linearised->first + i, x);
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

/* One step, unless the steps have been getting nowhere. */
static bool step(outer_run *outer) {
  lc_sequence *self = &outer->sequence;
  const lc_walk *walk = &self->run.walk;
  if (outer->poor_steps >= LC_PATIENCE ||
      outer->stepped++ >= lc_overdue(walk->model.n) || !lc_take_step(self)) {
    return false;
  }
  const bool is_poor = !walk->step.resolved || walk->step.length < LC_EXPLORED;
  outer->poor_steps = is_poor ? outer->poor_steps + 1 : 0;
  return true;
}

/* The algorithm. */
static lc_status iterate(outer_run *outer) {
  lc_sequence *self = &outer->sequence;
  lc_run *run = &self->run;
  lc_status status = LC_RUNNING;
  while (status == LC_RUNNING && lc_objective_may_go_on(&run->objective)) {
    /* 1. Direction, in the linearised constraints. */
    lc_find_step(self);
    if (lc_record_iterate(run)) return LC_STOPPED;
    if (run->walk.iterations >= run->settings->most_iterations)
      return LC_ITERATION_LIMIT;
    const bool is_near = lc_is_nearly_met(self->linearised);
    const bool diverged = run->walk.at.f <= self->lowest &&
                          lc_is_diverging(&run->walk.model, &run->walk.at);
    if (diverged && is_near && finds_ray(self)) return LC_UNBOUNDED;

    /* 2. One step, while there is somewhere to go. */
    const bool has_direction =
        run->walk.has_direction && (is_near || !diverged);
    const bool is_settled = has_direction && lc_steps_have_settled(self);
    if (has_direction && !is_settled && step(outer)) continue;

    /* 3. Otherwise the solver verifies the point, or lessens the violations. */
    status = is_near ? lc_major_iteration(self, &outer->major, is_settled)
                     : lc_restore(self, &outer->restoration);
    outer->poor_steps = outer->stepped = 0;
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

/* A run that fails returns the best point that meets the constraints, if
 * any. */
static void fall_back(lc_sequence *self, lc_status status) {
  lc_run *run = &self->run;
  const bool may_restore = status == LC_STALLED || status == LC_ITERATION_LIMIT;
  const int iterations = run->walk.iterations;
  if (may_restore && lc_worst_violation(self->linearised) > LC_LOOSELY_MET)
    lc_jump_to(self, lc_minimise_violation(self, run->walk.at.x, 0, 0).x);
  if (!isnan(self->best.f) &&
      lc_worst_violation(self->linearised) > LC_LOOSELY_MET) {
    lc_return_to_best_met(self);
  }
  run->walk.iterations = iterations;
}

static bool is_running_away(const lc_sequence *self) {
  const lc_walk *walk = &self->run.walk;
  return lc_has_run_away(self->linearised) ||
         lc_is_sliding(&self->run.trail, walk) ||
         lc_is_diverging(&walk->model, &walk->at);
}

static lc_status minimise(outer_run *outer, int *faulty) {
  lc_sequence *self = &outer->sequence;
  lc_run *run = &self->run;
  lc_status status = start(self);
  if (status != LC_RUNNING) return status;
  if (run->settings->check_gradient &&
      audit(self, LC_RUNNING, faulty) == LC_BAD_GRADIENT) {
    return LC_BAD_GRADIENT;
  }
  status = iterate(outer);
  if (status != LC_STOPPED) lc_record_iterate(run);
  if (needs_audit(status)) status = audit(self, status, faulty);
  if (status == LC_STALLED && is_running_away(self)) {
    run->result->is_runaway = lc_name_runaways(&run->trail, &run->walk, NULL);
  }
  if (status != LC_OPTIMAL && status != LC_UNMET) fall_back(self, status);
  return status;
}

lc_result lc_solve_nonlinear(lc_solver *solver, const lc_host *host,
                             lc_constraint_report *report) {
  lc_result result = lc_result_new(&solver->problem, &solver->settings);
  outer_run outer = {.major.last_at = -1};
  lc_sequence *self = &outer.sequence;
  lc_run *run = &self->run;
  *report = (lc_constraint_report){.faulty = -1};
  if (lc_open_run(run, solver, host, &result)) {
    self->constraints = (lc_constraints){.model = &run->walk.model};
    /* The host is shown only points that meet every constraint. */
    run->objective.best = lc_copy_of((size_t)run->walk.model.n + 1, host->best);
    lc_set_status(run, minimise(&outer, &report->faulty));
    if (self->linearised == NULL) {
      lc_report_run(run);
    } else {
      const bool has_last = outer.major.last_at == run->walk.iterations;
      lc_report_sequence(self, has_last ? &outer.major.last : NULL, report);
    }
  }
  lc_close_run(run);
  lc_solver_remember(solver, &result);
  return result;
}
