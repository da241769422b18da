#include "solver/choice.h"

#include "solver/warm.h"
#include "steps/band.h"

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

static void replace_rule(lc_run *run, lc_rule *rule) {
  lc_rule *old = run->walk.rule;
  if (old != NULL) rule->restarts = old->restarts + 1;
  run->walk.rule = rule;
}

static bool is_affordable(const lc_run *run) {
  const double gradients = run->objective.gradient_calls;
  const double spent = run->watch.work + gradients * LC_ENTRY_COST *
                                             lc_couplings(&run->matrix->H);
  return lc_newton_rule_cost(run->newton) <=
         CHEAP_FACTOR + spent / FACTORS_AHEAD;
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
  run->matrix = lc_matrix_new(model, NULL, &run->walk.at);
  run->newton = NULL;
  run->has_surveyed = false;
  run->review_at = run->walk.iterations + FIRST_REVIEW;
  if (kind == LC_ACTIVE_SET) {
    const double *earlier = run->presolve->problem->earlier.metric;
    replace_rule(run, lc_metric_rule(model, run->matrix));
    if (earlier != NULL && run->fresh_starts == 0)
      lc_metric_rule_seed(run->walk.rule, earlier);
  } else {
    if (run->matrix != NULL) run->newton = lc_newton_rule(model, run->matrix);
    replace_rule(run, run->newton != NULL && is_affordable(run)
                          ? run->newton
                          : lc_limited_memory_rule(model));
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
  run->matrix = lc_matrix_new(model, band, &run->walk.at);
  if (run->matrix != NULL) run->newton = lc_newton_rule(model, run->matrix);
}

static bool dense_would_pay(const lc_run *run, double remaining) {
  const double n = run->walk.model.n, steps = run->walk.iterations;
  const double price = n * n / DENSE_PRICE;
  return !run->settings->projection_is_forced && n <= LARGEST_DENSE &&
         (run->pattern == LC_FULL ? steps : steps / HIDDEN_DELAY) >=
             lc_max(price, FIRST_REVIEW) &&
         remaining >= LC_METRIC_PRICE + 2 * price;
}

static void review_progress(lc_run *run) {
  const double remaining = steps_to_go(run);
  run->review_at = run->walk.iterations + run->walk.iterations / 2;
  if (remaining <= LC_METRIC_PRICE) return;
  if (!run->has_surveyed) seek_band(run);
  if (run->newton == NULL && dense_would_pay(run, remaining)) {
    run->result->projection = LC_ACTIVE_SET;
    replace_rule(run, lc_metric_rule(&run->walk.model, NULL));
  }
}

void lc_review_rule(lc_run *run) {
  lc_walk *walk = &run->walk;
  if (!walk->rule->accelerated || walk->rule->metric != NULL) return;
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
  if (run->newton != NULL && walk->rule != run->newton && is_affordable(run)) {
    replace_rule(run, run->newton);
  }
}
