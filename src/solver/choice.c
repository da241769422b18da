#include "solver/choice.h"

#include "solver/warm.h"
#include "steps/band.h"
#include "verdict/stopping.h"

/* Progress is first reviewed after this many steps, and then whenever they have
 * grown by half. */
enum { FIRST_REVIEW = 16 };

/* A factor of fewer multiplications takes a few hundredths of a second, and is
 * used at once. A dearer one waits until the cheap steps have cost as much as a
 * few. */
static const double CHEAP_FACTOR = 2e8, FACTORS_AHEAD = 3;

/* One step in the dense metric costs about as much as n^2 over this many cheap
 * steps with a typical gradient. Its memory limits it to the second size. */
static const double DENSE_PRICE = 1e4;
enum { LARGEST_DENSE = 3000 };

/* Equalities that hide the pattern are many, and make the dense projection this
 * many times dearer. */
static const double HIDDEN_DELAY = 20;

/* The exact Hessian of a quadratic, which is taken only once, is taken at once
 * if it is worth no more steps than this. */
static const double CHEAP_QUADRATIC = 100;

/* That of another function is first considered when the steps have cost this
 * many multiplications, or at a review. */
static const double COSTLY_RUN = 5e6;

static void replace_rule(lc_run *run, lc_rule *rule) {
  lc_rule *old = run->walk.rule;
  if (old != NULL) rule->restarts = old->restarts + 1;
  run->walk.rule = rule;
}

/* In multiplications: a gradient, and a few passes over the region. */
static double step_work(const lc_run *run) {
  const lc_region *region = run->walk.model.region;
  return run->structure.work + LC_NODE_COST * ((double)region->n + region->m) +
         LC_ENTRY_COST * region->rows->start[region->m];
}

static double work_so_far(const lc_run *run) {
  return run->watch.work + run->objective.gradient_calls * step_work(run);
}

/* Without the formula, a gradient is taken to cost a product with H. */
static bool is_affordable(const lc_run *run) {
  if (run->newton == NULL || run->matrix == NULL) return false;
  const double spent =
      lc_is_from_formula(run->matrix)
          ? work_so_far(run)
          : run->watch.work + run->objective.gradient_calls * LC_ENTRY_COST *
                                  lc_couplings(&run->matrix->H);
  return lc_newton_rule_cost(run->newton) <=
         CHEAP_FACTOR + spent / FACTORS_AHEAD;
}

static void take_matrix(lc_run *run, lc_matrix *matrix,
                        lc_projector_kind kind) {
  run->matrix = matrix;
  run->newton = matrix != NULL && (kind != LC_ACTIVE_SET ||
                                   matrix->structure.is_quadratic)
                    ? lc_newton_rule(&run->walk.model, matrix, kind)
                    : NULL;
}

static void read_structure(lc_run *run) {
  run->structure = lc_objective_structure(&run->objective, run->walk.at.x);
}

static lc_matrix *exact_matrix(lc_run *run, double most_work) {
  return lc_exact_matrix(&run->walk.model, &run->walk.at, run->structure, false,
                         most_work);
}

static lc_matrix *quadratic_matrix(lc_run *run) {
  return run->structure.is_quadratic
             ? exact_matrix(run, CHEAP_QUADRATIC * step_work(run))
             : NULL;
}

/* A trust region takes several dense factorisations for each step. */
static lc_matrix *gauss_newton_matrix(lc_run *run) {
  const lc_structure structure = run->structure;
  const bool suits = structure.is_squares && !structure.has_linear_part &&
                     run->walk.model.n <= LC_SMALL_PROBLEM &&
                     run->result->projection == LC_ACTIVE_SET &&
                     !lc_is_hinted(run);
  return suits ? lc_exact_matrix(&run->walk.model, &run->walk.at, structure,
                                 true, CHEAP_QUADRATIC * step_work(run))
               : NULL;
}

bool lc_choose_programme(lc_run *run) {
  read_structure(run);
  take_matrix(run, quadratic_matrix(run), LC_DUAL_NEWTON);
  return is_affordable(run);
}

/* A formula that the gradient does not use is not worth reading until the steps
 * prove dear, as they are from the first in a large region. */
static lc_matrix *first_matrix(lc_run *run) {
  lc_model *model = &run->walk.model;
  if (run->objective.evaluator.has_read_formula ||
      (run->result->projection != LC_ACTIVE_SET && model->m > 0))
    read_structure(run);
  lc_matrix *matrix = quadratic_matrix(run);
  if (matrix == NULL) matrix = lc_matrix_new(model, NULL, &run->walk.at);
  return matrix != NULL ? matrix : gauss_newton_matrix(run);
}

void lc_choose_rule(lc_run *run) {
  const lc_settings *settings = run->settings;
  const lc_projector_kind kind = run->result->projection;
  lc_model *model = &run->walk.model;
  if (settings->method != LC_ACCELERATED) {
    replace_rule(run, settings->method == LC_CONJUGATE
                          ? lc_conjugate_rule(model, kind)
                          : lc_basic_rule(model, kind, settings->thesis,
                                          run->presolve->problem->scale));
    return;
  }
  if (run->matrix == NULL || run->walk.rule != NULL)
    take_matrix(run, first_matrix(run), kind);
  run->has_surveyed = false;
  run->exact_due = work_so_far(run) + COSTLY_RUN;
  run->review_at = run->walk.iterations + FIRST_REVIEW;
  if (is_affordable(run)) {
    replace_rule(run, run->newton);
  } else if (run->matrix != NULL && run->matrix->is_gauss_newton) {
    replace_rule(run, lc_squares_rule(model, run->matrix));
  } else if (kind == LC_ACTIVE_SET) {
    replace_rule(run, lc_metric_rule(model, run->matrix));
  } else {
    replace_rule(run, lc_limited_memory_rule(model));
  }
  lc_seed_rule(run);
}

/* The steps that the last rate of fall would need to come near the minimum. */
static double steps_to_go(const lc_run *run) {
  const lc_record *history = run->result->history;
  const int now = run->walk.iterations, span = now / 3;
  const double last = fabs(history[now - span].value - history[now].value);
  const double before =
      fabs(history[now - 2 * span].value - history[now - span].value);
  const double scale = lc_min(fabs(history[0].value - history[now].value),
                              lc_max(fabs(history[now].value), last));
  const double goal = LC_NEAR_MINIMUM / LC_CLEAR_OF_NOISE * scale;
  if (last <= goal) return 0;
  return last < before ? span * log(goal / last) / log(last / before)
                       : INFINITY;
}

/* Looks once for a band, and measures it if there is one. */
static void seek_band(lc_run *run) {
  lc_model *model = &run->walk.model;
  run->pattern = LC_FULL;
  run->has_surveyed = true;
  if (!lc_suits_probes(model->gradient)) return;
  lc_band *band = lc_band_new(model);
  run->pattern = lc_band_survey(band, &run->walk.at);
  if (run->pattern != LC_BANDED) return;
  take_matrix(run, lc_matrix_new(model, band, &run->walk.at), LC_DUAL_NEWTON);
}

static bool dense_would_pay(const lc_run *run, double remaining) {
  const double n = run->walk.model.n, steps = run->walk.iterations;
  const double price = n * n / DENSE_PRICE;
  return !run->settings->projection_is_forced && n <= LARGEST_DENSE &&
         (run->pattern == LC_FULL ? steps : steps / HIDDEN_DELAY) >=
             lc_max(price, FIRST_REVIEW) &&
         remaining >= LC_METRIC_PRICE + 2 * price;
}

/* The exact Hessian is bought if it costs no more than a few steps, or than
 * this share of those so far. */
static void seek_exact(lc_run *run, double share) {
  read_structure(run);
  run->exact_due = 2 * work_so_far(run);
  const double most_work =
      lc_max(share * work_so_far(run), FACTORS_AHEAD * step_work(run));
  take_matrix(run, exact_matrix(run, most_work),
              run->walk.rule->metric != NULL ? LC_ACTIVE_SET : LC_DUAL_NEWTON);
  if (run->matrix != NULL && run->newton == NULL)
    lc_metric_rule_consult(run->walk.rule, run->matrix);
}

static void review_progress(lc_run *run) {
  lc_walk *walk = &run->walk;
  const double remaining = steps_to_go(run);
  run->review_at = walk->iterations + walk->iterations / 2;
  if (remaining <= LC_METRIC_PRICE) return;
  if (run->matrix == NULL) seek_exact(run, 1);
  if (walk->rule->metric != NULL) return;
  if (run->newton == NULL && !run->has_surveyed) seek_band(run);
  if (run->newton == NULL && dense_would_pay(run, remaining)) {
    run->result->projection = LC_ACTIVE_SET;
    replace_rule(run, lc_metric_rule(&walk->model, NULL));
  }
}

static void take_up_newton(lc_run *run) {
  if (run->walk.rule != run->newton && is_affordable(run))
    replace_rule(run, run->newton);
}

void lc_review_cost(lc_run *run) {
  const lc_walk *walk = &run->walk;
  const bool is_going =
      walk->next.f - walk->at.f > LC_FINE_CHANGE * lc_value_scale(run->judge);
  if (!walk->rule->accelerated || run->matrix != NULL || !is_going ||
      work_so_far(run) < run->exact_due)
    return;
  seek_exact(run, 1 / FACTORS_AHEAD);
  take_up_newton(run);
}

void lc_review_rule(lc_run *run) {
  lc_walk *walk = &run->walk;
  if (walk->rule->is_spent) {
    run->newton = NULL;
    run->matrix = run->matrix->is_gauss_newton
                      ? exact_matrix(run, CHEAP_QUADRATIC * step_work(run))
                      : NULL;
    replace_rule(run, lc_metric_rule(&walk->model, run->matrix));
  }
  const bool has_metric = walk->rule->metric != NULL;
  if (!walk->rule->accelerated || (has_metric && run->matrix != NULL)) return;
  if (run->newton != NULL && lc_matrix_is_discredited(run->matrix)) {
    if (walk->rule == run->newton) {
      replace_rule(run, lc_limited_memory_rule(&walk->model));
    }
    run->newton = NULL;
    run->review_at = walk->iterations + FIRST_REVIEW;
  }
  if (run->newton == NULL && walk->iterations >= run->review_at) {
    review_progress(run);
  }
  take_up_newton(run);
}
