#include "solver/review.h"

#include "model/noise.h"
#include "rough/bundle.h"
#include "rough/cross_entropy.h"
#include "rough/flat.h"
#include "rough/grid.h"
#include "rough/kink.h"
#include "rough/stochastic.h"
#include "rough/tangent.h"
#include "solver/aside.h"
#include "solver/scales.h"
#include "solver/start.h"
#include "solver/warm.h"
#include "verdict/wall.h"

static double real_share(const lc_run *run) {
  return LC_LOOSE * LC_DECREASE * run->settings->tol * run->settings->tol;
}

static bool has_fallen(lc_run *run, double from) {
  lc_walk *walk = &run->walk;
  const double rounding =
      LC_VALUE_ROUNDING *
      (fabs(from) + lc_dot_terms(walk->model.n, walk->at.g, walk->at.size));
  const double least = lc_objective_least(&run->objective);
  return from - least >
             real_share(run) * fabs(from) + LC_ROW_FEASIBLE * rounding +
                 LC_ABOVE_NOISE * lc_rounding_of(&walk->model, &walk->at) &&
         !lc_dismiss_false_fall(&walk->model, &walk->at,
                                run->objective.best + 1, least);
}

/* A better point that cannot be followed up is not verified. */
static lc_status go_on(lc_run *run) {
  if (run->walk.iterations >= run->settings->most_iterations)
    return LC_ITERATION_LIMIT;
  return run->fresh_starts < LC_MOST_RESTARTS && lc_start_afresh(run)
             ? LC_RUNNING
             : LC_STALLED;
}

/* With gr, its check at the end would have discovered any noise. */
static bool is_noisy(lc_run *run, lc_status verdict) {
  lc_model *model = &run->walk.model;
  const lc_iterate *at = &run->walk.at;
  const bool is_quiet =
      verdict == LC_OPTIMAL && model->gradient.is_exact &&
      model->noise <= lc_harmless_change(model, at) / LC_ABOVE_NOISE;
  return !is_quiet && !lc_value_repeats(model, at);
}

/* Jumps would spoil the differences of the other variables. */
static lc_status go_on_holding(lc_run *run, const bool *is_flat) {
  lc_region *region = &run->presolve->region;
  run->stated = lc_region_clone(region);
  run->is_held = is_flat;
  for (int j = 0; j < region->n; j++) {
    if (is_flat[j])
      region->lower[j] = region->upper[j] = run->objective.best[j + 1];
  }
  return go_on(run);
}

static void release(lc_run *run) {
  lc_model *model = &run->walk.model;
  lc_region_copy_limits(&run->stated, &run->presolve->region);
  model->helper = lc_model_new_projector(model, model->region);
  model->singular = NULL;
  run->is_held = NULL;
}

/* A verdict says nothing of a variable that was held, unless it is flat. */
static bool has_woken(const lc_run *run, const bool *was_held, lc_flat flat) {
  for (int j = 0; was_held != NULL && j < run->walk.model.n; j++) {
    if (was_held[j] && (flat.count == 0 || !flat.is_flat[j])) return true;
  }
  return false;
}

static lc_status review_flat(lc_run *run, lc_flat flat, lc_status verdict,
                             bool was_holding) {
  lc_model *model = &run->walk.model;
  const lc_iterate *at = &run->walk.at;
  const double before = lc_min(at->f, lc_objective_least(&run->objective));
  run->objective.exploring++;
  lc_search_grid(model, at, flat.is_flat, run->trail.unit);
  if (flat.has_jumps) {
    const lc_region part = lc_flat_region(model->region, flat.is_flat, at->x);
    lc_cross_entropy(model, &part, at, 0, lc_doubles(model->n));
  }
  run->objective.exploring--;
  const bool fell = has_fallen(run, verdict == LC_OPTIMAL ? at->f : before);
  if (fell && !flat.has_jumps) {
    lc_rescale(run);
    return go_on(run);
  }
  if (fell || (verdict != LC_OPTIMAL && !was_holding && !flat.is_joint))
    return go_on_holding(run, flat.is_flat);
  run->result->is_flat = flat.is_flat;
  run->result->flat_is_joint = flat.is_joint;
  return verdict;
}

bool lc_gradient_holds_nearby(lc_run *run) {
  lc_model *model = &run->walk.model;
  const lc_gradient_faults faults = run->judge->evidence.faults;
  lc_iterate *faulty = &run->walk.next;
  lc_copy(model->n, faults.x, faulty->x);
  lc_model_measure(model, faulty);
  lc_tangent tangent = lc_tangent_new(model, faulty);
  return lc_tangent_find(&tangent, faulty, LC_EXPLORED) &&
         lc_find_gradient_faults(model, &tangent.at).count == 0;
}

static bool suspects_kink(lc_run *run, lc_status verdict) {
  lc_model *model = &run->walk.model;
  const lc_iterate *at = &run->walk.at;
  if (verdict == LC_NEAR_KINK) return true;
  if (verdict == LC_BAD_GRADIENT) return lc_gradient_holds_nearby(run);
  return lc_slope_is_broken(model, at) ||
         (verdict != LC_OPTIMAL && lc_is_on_kink(model, at));
}

static lc_status review_kink(lc_run *run, lc_status verdict) {
  lc_model *model = &run->walk.model;
  lc_iterate *best = &run->walk.next;
  if (model->n > LC_MODEST_PROBLEM) {
    return lc_is_on_kink(model, &run->walk.at) ? LC_NEAR_KINK : verdict;
  }
  const bool settled = lc_cross_kinks(model, real_share(run));
  const bool fell = has_fallen(run, run->walk.at.f);
  if (!fell && verdict == LC_OPTIMAL) return verdict;
  lc_iterate_copy(model->n, &run->walk.at, best);
  lc_model_take_best(model, best);
  if (lc_is_on_kink(model, best)) return settled ? LC_ON_KINK : LC_NEAR_KINK;
  return fell || verdict == LC_NEAR_KINK ? go_on(run) : verdict;
}

static lc_flat find_flat(lc_run *run, lc_status verdict) {
  lc_model *model = &run->walk.model;
  const lc_iterate *at = &run->walk.at;
  if (verdict == LC_BAD_GRADIENT || verdict == LC_LOST_IN_ROUNDING)
    return (lc_flat){0};
  double *flattest =
      lc_judge_flattest(run->judge, LC_FINE_CHANGE * fabs(at->f));
  run->objective.exploring++;
  const lc_flat flat = lc_find_flat(model, at, flattest);
  run->objective.exploring--;
  return flat;
}

/* An optimum stands unless the finer scales lead to another value. A wall at
 * zero passes for a fine scale, in which its slope would not show. */
static bool shrinks_scales(lc_run *run, lc_status verdict) {
  const lc_iterate *at = &run->walk.at;
  const double *finer = lc_find_finer_scales(run);
  if (finer == NULL || lc_find_wall(run->judge) == LC_AT_WALL) return false;
  if (verdict == LC_OPTIMAL) {
    const lc_aside found = lc_minimise_aside(run, at->x, finer, -1);
    if (!(fabs(found.f - at->f) >
          real_share(run) * fabs(at->f) + LC_CLEAR_OF_NOISE * found.noise)) {
      return false;
    }
    lc_objective_settle(&run->objective, found.x, found.f);
  }
  return lc_adopt_scales(run, finer);
}

static bool is_best_far(lc_run *run) {
  lc_walk *walk = &run->walk;
  double *way = walk->next.x;
  lc_subtract(walk->model.n, run->objective.best + 1, walk->at.x, way);
  return lc_relative_norm(walk->model.n, way, walk->at.extent) > LC_SHORT_MOVE;
}

static bool rests_on_smoothness(lc_status verdict) {
  return verdict == LC_OPTIMAL || verdict == LC_STALLED ||
         verdict == LC_NEAR_KINK || verdict == LC_BAD_GRADIENT ||
         verdict == LC_LOST_IN_ROUNDING || verdict == LC_PROJECTION_FAILED ||
         verdict == LC_AT_POLE;
}

lc_status lc_review(lc_run *run, lc_status verdict) {
  lc_model *model = &run->walk.model;
  const bool *was_held = run->is_held;
  run->result->is_flat = NULL;
  run->result->is_programme =
      verdict == LC_OPTIMAL && lc_is_programme(run->matrix);
  if (was_held != NULL) release(run);
  if (verdict == LC_OPTIMAL && run->judge->is_certified && was_held == NULL) {
    run->result->is_flat = find_flat(run, verdict).is_flat;
    return verdict;
  }
  if (verdict == LC_DIVERGING)
    return lc_grow_scales(run) ? go_on(run) : LC_STALLED;
  if (!rests_on_smoothness(verdict)) return verdict;
  if (verdict != LC_OPTIMAL && verdict != LC_BAD_GRADIENT && lc_is_hinted(run))
    return go_on(run);
  if (is_noisy(run, verdict)) {
    run->objective.exploring++;
    run->result->noise = lc_minimise_mean(model, &run->walk.at);
    run->objective.exploring--;
    return LC_NOISY;
  }
  if (verdict == LC_AT_POLE) return verdict;
  if (shrinks_scales(run, verdict)) return go_on(run);
  const double least = lc_objective_least(&run->objective);
  const lc_flat flat = find_flat(run, verdict);
  if (has_woken(run, was_held, flat)) return go_on(run);
  if (!flat.has_jumps && is_best_far(run) && has_fallen(run, least)) {
    lc_rescale(run);
    return go_on(run);
  }
  if (!flat.has_jumps && suspects_kink(run, verdict)) {
    const lc_status crossed = review_kink(run, verdict);
    if (crossed != verdict || crossed == LC_NEAR_KINK) return crossed;
  }
  if (run->result->is_programme) {
    run->result->is_flat = flat.is_flat;
    run->result->flat_is_joint = flat.is_joint;
    return verdict;
  }
  return flat.count > 0 ? review_flat(run, flat, verdict, was_held != NULL)
                        : verdict;
}
