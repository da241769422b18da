#include "nonlinear/subproblem.h"

#include "model/noise.h"
#include "nonlinear/lagrangian.h"
#include "projection/active_set.h"
#include "solver/solve.h"

/* Beyond this error a new linearisation is worth more than further steps. */
static const double MOST_LINEARISATION_ERROR = 1e-5;

enum { MOST_RESTORING_STEPS = 2000 };

/* An inner run has a limit on calls of its own. */
static lc_result solve(lc_run *run, const lc_inner *inner) {
  const double most_calls = run->objective.most_calls;
  run->objective.most_calls = INFINITY;
  const lc_result result = lc_solve(
      lc_solver_prepare(&inner->problem, &inner->settings), &inner->host);
  run->objective.most_calls = most_calls;
  run->objective.out_of_calls |= result.status == LC_CALL_LIMIT;
  return result;
}

/* Where the linearised rows conflict, they are moved to admit the start. */
static void append_rows(const lc_sequence *sequence, const lc_rows *rows,
                        lc_problem *problem) {
  const lc_linearised *linearised = sequence->linearised;
  const int own = problem->rows.m;
  double *rhs = lc_doubles((size_t)own + rows->m);
  int *sense = lc_ints((size_t)own + rows->m);
  lc_copy(own, problem->rhs, rhs);
  memcpy(sense, problem->sense, own * sizeof(int));
  for (int i = 0; i < rows->m; i++) {
    rhs[own + i] = linearised->region.rhs[linearised->first + i];
    sense[own + i] = !linearised->region.is_equality[linearised->first + i];
    if (!sequence->run.walk.has_direction)
      rhs[own + i] +=
          lc_violation(&sequence->constraints, i, linearised->excess[i]);
  }
  problem->rows = lc_rows_stack(&problem->rows, rows);
  problem->rhs = rhs;
  problem->sense = sense;
}

static bool has_strayed(void *data, const lc_record *record,
                        const lc_iterate *at) {
  lc_lagrangian_remember(data, at->x);
  return record->iteration > 0 &&
         lc_linearisation_error(data, at->x) > MOST_LINEARISATION_ERROR;
}

/* The smooth terms of the Lagrangian would hide the steps of a rounded f. */
static void inherit_noise(lc_walk *walk, lc_problem *problem) {
  if (walk->model.gradient.is_exact || walk->at.f == 0) return;
  lc_measure_noise(&walk->model, &walk->at);
  problem->earlier.noise = (lc_noise){walk->model.noise, walk->at.f};
}

lc_subproblem lc_solve_lagrangian(lc_sequence *sequence, const double *start) {
  lc_run *run = &sequence->run;
  lc_lagrangian *lagrangian = sequence->lagrangian;
  lc_subproblem sub = {.rows = lc_kept_rows(sequence->linearised)};
  lc_inner inner =
      lc_inner_run(run, start, lc_lagrangian_evaluator(lagrangian));
  inner.host.observe = has_strayed;
  append_rows(sequence, &sub.rows, &inner.problem);
  inherit_noise(&run->walk, &inner.problem);
  inner.problem.earlier.fall = sequence->highest - sequence->lowest;
  if (run->walk.rule->metric != NULL && run->walk.rule->memory > 0)
    inner.problem.earlier.metric =
        lc_active_set_factor(run->walk.rule->metric)->J;

  inner.settings.projection = run->result->projection;
  inner.settings.most_calls -=
      (double)run->objective.value_calls + run->objective.gradient_calls;
  lagrangian->weight = lc_sequence_variation(sequence);
  lagrangian->known.f = NAN;
  sub.result = solve(run, &inner);
  lagrangian->weight = 0;
  return sub;
}

typedef struct {
  lc_constraints *constraints;
  double *unit, *margin, *pull; /* m */
  double goal;
} violation;

static double share_of(const violation *self, int i) {
  const double excess = self->constraints->excess[i] + self->margin[i];
  return lc_violation(self->constraints, i, excess) / self->unit[i];
}

static double squares(void *data, const double *x, bool is_attempt) {
  const violation *self = data;
  self->constraints->model->objective->exploring += is_attempt;
  double sum = lc_constraints_evaluate(self->constraints, x) ? 0 : NAN;
  self->constraints->model->objective->exploring -= is_attempt;
  for (int i = 0; i < self->constraints->m; i++)
    sum += pow(share_of(self, i), 2);
  return sum / 2;
}

/* The solver's own differences see more where there is no slope. */
static bool slope_of_squares(void *data, const double *x, double *g) {
  const violation *self = data;
  lc_constraints *constraints = self->constraints;
  if (!constraints->quality.is_exact) return false;
  const bool is_defined = lc_constraints_linearise(constraints, x);
  lc_fill(constraints->model->n, is_defined ? 0 : NAN, g);
  if (!is_defined) return true;
  for (int i = 0; i < constraints->m; i++)
    self->pull[i] = share_of(self, i) / self->unit[i];
  lc_entries_add_combination(&constraints->J, self->pull, g);
  return true;
}

static bool has_reached_goal(void *data, const lc_record *record,
                             const lc_iterate *at) {
  (void)record;
  return at->f <= ((violation *)data)->goal;
}

lc_result lc_minimise_violation(lc_sequence *sequence, const double *start,
                                double goal, double margin) {
  lc_run *run = &sequence->run;
  lc_constraints *constraints = &sequence->constraints;
  const int m = constraints->m;
  violation self = {constraints, lc_doubles(m), lc_doubles(m), lc_doubles(m),
                    0};
  lc_constraints_evaluate(constraints, start);
  for (int i = 0; i < m; i++) {
    const double size = fabs(constraints->excess[i]);
    const double own = size + lc_limit_size(constraints, i);
    self.unit[i] = sequence->linearised != NULL ? sequence->linearised->unit[i]
                   : own > 0                    ? own
                                                : 1;
    if (!lc_constraint_is_equality(constraints, i))
      self.margin[i] = margin * lc_min(size, lc_max(own - size, size));
  }
  self.goal = goal * goal * squares(&self, start, false);

  lc_inner inner = lc_inner_run(run, start,
                                (lc_evaluator){.data = &self,
                                               .value = squares,
                                               .gradient = slope_of_squares});
  inner.host.observe = has_reached_goal;
  inner.problem.hidden = lc_constraints_ignore(constraints);

  inner.settings.hessian = false;
  inner.settings.most_calls = INFINITY;
  inner.settings.most_iterations = MOST_RESTORING_STEPS;
  return solve(run, &inner);
}
