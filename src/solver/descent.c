#include "solver/descent.h"

#include "model/gradient.h"
#include "rough/bundle.h"
#include "rough/kink.h"
#include "solver/choice.h"
#include "solver/history.h"
#include "solver/newton_phase.h"
#include "solver/warm.h"
#include "verdict/certificate.h"
#include "verdict/diagnose.h"
#include "verdict/ray.h"

/* A kink is looked for at this many verdicts, and then at every such
 * multiple. */
enum { KINK_INTERVAL = 8 };

static bool is_certified(lc_run *run) {
  const lc_matrix *matrix = run->matrix;
  return lc_is_programme(matrix) &&
         lc_certify(run->judge,
                    (lc_quadratic){&matrix->H, matrix->x, matrix->g},
                    run->walk.direction.multiplier);
}

/* A programme's last direction may have brought all that its answer needs. */
static void find_direction(lc_run *run) {
  lc_walk *walk = &run->walk;
  lc_direction *direction = &walk->direction;
  direction->region = lc_model_step_region(&walk->model, walk->at.x);
  const double *given = run->presolve->problem->earlier.multiplier;
  if (given != NULL && run->verdicts == 0) {
    for (int i = 0; i < walk->model.m; i++)
      direction->multiplier[i] =
          lc_presolve_multiplier(run->presolve, i, given);
  } else if (!is_certified(run)) {
    walk->has_direction =
        walk->rule->direction(walk->rule, &walk->at, direction);
    is_certified(run);
  }
  lc_kkt_measure(&walk->kkt, &walk->model, &walk->at, direction->multiplier,
                 run->settings->tol);
  if (walk->step.resolved ||
      walk->kkt.stationarity < run->least_stationarity / 2) {
    run->least_stationarity = walk->kkt.stationarity;
    run->idle = 0;
  }
}

/* An exact gradient can guide steps that improve neither f nor the residual.
 * Any other is as blurred as f. */
static bool search(lc_run *run) {
  lc_walk *walk = &run->walk;
  const int patience =
      walk->model.gradient.is_exact ? LC_LONG_PATIENCE : LC_PATIENCE;
  if (run->idle++ > patience) return false;
  lc_search how = walk->rule->search(walk->rule, &walk->at, &walk->direction);
  how.may_fade = lc_is_from_formula(run->matrix) && run->matrix->age == 0 &&
                 !run->matrix->is_gauss_newton;
  const lc_step step = lc_line_search(&walk->model, &walk->at, &walk->direction,
                                      how, &walk->next);
  if (step.length > 0) walk->step = step;
  return step.length > 0;
}

static void advance(lc_run *run, bool by_rule) {
  lc_walk *walk = &run->walk;
  lc_advance(run);
  lc_subtract(walk->model.n, walk->at.g, walk->next.g, walk->y);
  lc_note_head_start(run);
  const bool new_face = lc_update_binding(&walk->model, walk->at.x,
                                          run->binding, &run->binding_count);
  if (by_rule) {
    const lc_move move = {&walk->at,         walk->s,   walk->y,
                          walk->step.length, !new_face, walk->step.resolved};
    if (!lc_evens_metric(run)) walk->rule->update(walk->rule, &move);
  } else {
    const double blur =
        LC_ABOVE_NOISE * lc_model_noise(&walk->model, &walk->next);
    walk->step = (lc_step){NAN, 0, walk->next.f - walk->at.f > blur};
  }
}

/* The step just made may itself end the run. */
static lc_status judge_step(lc_run *run) {
  const lc_walk *walk = &run->walk;
  if (lc_is_diverging(&walk->model, &walk->at)) return LC_DIVERGING;
  return walk->step.resolved && lc_step_exposes_gradient(
                                    run->judge, &walk->next, walk->s, walk->y)
             ? LC_BAD_GRADIENT
             : LC_RUNNING;
}

/* On a kink the verdict would go on sending the rule back for tiny gains. */
static bool is_caught_on_kink(lc_run *run) {
  lc_walk *walk = &run->walk;
  if (++run->verdicts < run->kink_due) return false;
  run->kink_due = KINK_INTERVAL * run->verdicts;
  return run->verdicts > 1 && walk->model.n <= LC_MODEST_PROBLEM &&
         lc_is_on_kink(&walk->model, &walk->at);
}

/* With no step allowed, the question is whether the start is the answer. */
static lc_status at_limit(lc_run *run) {
  const lc_status verdict =
      run->walk.iterations == 0 ? lc_verify(run->judge) : LC_RUNNING;
  return verdict == LC_RUNNING ? LC_ITERATION_LIMIT : verdict;
}

/* The algorithm. The methods differ only in their rule. */
lc_status lc_descend(lc_run *run) {
  lc_status status = LC_RUNNING;
  while (status == LC_RUNNING && lc_objective_may_go_on(&run->objective)) {
    /* 1. Direction. */
    find_direction(run);
    if (lc_record_iterate(run)) return LC_STOPPED;

    const lc_rule *rule = run->walk.rule;
    if (!run->judge->is_certified) lc_review_rule(run);
    if (run->walk.rule != rule) find_direction(run);
    if (run->judge->is_certified) return LC_OPTIMAL;

    /* 2. Step, while the rule has somewhere to go. */
    const bool going = run->walk.has_direction && !lc_is_settled(run);
    const bool last = run->walk.iterations >= run->settings->most_iterations;
    if (going && last) return at_limit(run);
    const bool by_rule = going && search(run);

    /* 3. Otherwise measure the curvature: stop, take its step, or restart. */
    if (!by_rule) {
      if (lc_nears_pole(run->judge)) return LC_AT_POLE;
      if (is_caught_on_kink(run)) return LC_NEAR_KINK;
      bool moved = false;
      status = lc_newton_phase(run, &moved);
      run->idle = 0;
      if (!moved) continue;
      if (last) return LC_ITERATION_LIMIT;
    }

    /* 4. Update. */
    advance(run, by_rule);
    status = judge_step(run);
    if (status == LC_RUNNING) lc_review_cost(run);
  }
  return status;
}
