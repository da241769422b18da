#include "driver/verdict.h"

#include "driver/diagnose.h"
#include "driver/second_look.h"
#include "driver/stopping.h"
#include "function/differences.h"
#include "function/noise.h"

/* The rule's metric is wrong if the measured one asks for this much more. */
static const double MISJUDGED = 1e3;
/* Curvature still holds this many sizes from where it was measured. */
static const double NEARBY = 1e-2;

enum { RESTARTS_BEFORE_STALL = 3, STEPS_BETWEEN_RESCALES = 3 };

static const lc_verdict FOLLOW = {LC_RUNNING, LC_FOLLOW_DIRECTION};
static const lc_verdict AGAIN = {LC_RUNNING, LC_NEW_DIRECTION};
static const lc_verdict ESCAPE = {LC_RUNNING, LC_TAKE_NEXT};

static lc_verdict end(lc_status status) {
  return (lc_verdict){status, LC_NEW_DIRECTION};
}

static void refresh_gradient(lc_run *run) {
  lc_iterate_copy(run->model.n, &run->at, &run->next);
  if (lc_gradient(&run->model, &run->next)) {
    lc_copy(run->model.n, run->next.g, run->at.g);
  }
}

/* No verdict rests on first-order differences, or on the noise of another
 * place. True if either had to be renewed. */
static bool sharpen(lc_run *run) {
  lc_differences *differences = run->model.differences;
  const bool coarse = differences != NULL && !differences->precise;
  if (!coarse && !lc_noise_is_stale(&run->model, &run->at)) return false;
  lc_measure_noise(&run->model, &run->at);
  if (differences != NULL) {
    differences->precise = true;
    refresh_gradient(run);
  }
  return true;
}

static double probe_here(lc_run *run, double *reach) {
  lc_probe_curvature(run->probe, &run->at, &run->kkt);
  lc_copy(run->model.n, run->at.x, run->probed_x);
  run->probed_f = run->at.f;
  run->probed_ratio = lc_residual_ratio(run, run->settings->tol, false, reach);
  return run->probed_ratio;
}

static bool probed_nearby(lc_run *run) {
  if (isinf(run->probed_ratio)) return false;
  lc_subtract(run->model.n, run->at.x, run->probed_x, run->weight);
  return lc_relative_norm(run->model.n, run->weight, run->at.size) <= NEARBY;
}

static lc_verdict restart_as_measured(lc_run *run) {
  run->rule->restart(run->rule, lc_measured_weights(run));
  run->rescaled_at = run->result->iterations;
  return AGAIN;
}

/* The Kuhn-Tucker conditions hold for this gradient. It remains to doubt the
 * gradient, and to look for a way down that it does not show. */
static lc_verdict conclude(lc_run *run) {
  const bool untested = !run->gradient_vouched && run->result->iterations > 0;
  if (lc_gradient_fails(run, &run->at, run->probe->curvature) ||
      (untested && lc_gradient_fails(run, &run->start, NULL))) {
    return end(LC_BAD_GRADIENT);
  }
  return lc_second_look(run) ? ESCAPE : end(LC_OPTIMAL);
}

static bool passes_loosely(lc_run *run, double tol) {
  double reach = 0;
  lc_kkt_measure(&run->kkt, &run->model, &run->at, run->direction.multiplier,
                 sqrt(tol));
  return lc_residual_ratio(run, tol, true, &reach) <= 1;
}

/* Noisy steps spoil a rule's metric, and with it the multipliers. */
static bool renew_multipliers(lc_run *run) {
  if (run->rule->memory == 0) return false;
  restart_as_measured(run);
  return run->rule->direction(run->rule, &run->at, &run->direction);
}

/* The last test, for a run that can go no further. */
static lc_verdict conclude_loosely(lc_run *run, double latitude) {
  const double tol = latitude * run->settings->tol;
  if (passes_loosely(run, tol) ||
      (renew_multipliers(run) && passes_loosely(run, tol))) {
    return conclude(run);
  }
  return end(lc_gradient_fails_in_full(run, &run->at) ? LC_BAD_GRADIENT
                                                      : LC_STALLED);
}

/* Old curvature can reject a point. It can accept one only if the residual was
 * already small where it was measured, and f has hardly fallen since: near a
 * log's singularity, a short way changes it beyond recognition. */
static bool was_converging(const lc_run *run) {
  return run->probed_ratio <= LC_LOOSE &&
         run->probed_f - run->at.f <= LC_WEAK * fabs(run->at.f);
}

lc_verdict lc_verify(lc_run *run) {
  if (sharpen(run)) return AGAIN;
  double reach = 0, ratio = 0;
  if (run->rule->has_own_test) {
    probe_here(run, &reach);
    return conclude_loosely(run, LC_LOOSE_THESIS);
  }

  const bool reusable = probed_nearby(run);
  if (reusable)
    ratio = lc_residual_ratio(run, run->settings->tol, false, &reach);
  if (!reusable || (ratio <= 1 && !was_converging(run))) {
    ratio = probe_here(run, &reach);
  }
  if (ratio <= 1) return conclude(run);

  const double planned =
      lc_relative_norm(run->model.n, run->direction.d, run->at.size);
  if (reach > MISJUDGED * planned &&
      run->result->iterations >= run->rescaled_at + STEPS_BETWEEN_RESCALES) {
    if (reusable) probe_here(run, &reach);
    return restart_as_measured(run);
  }
  return FOLLOW;
}

/* Whether f is much noisier than the failed step assumed. */
static bool discover_noise(lc_run *run) {
  const double assumed = lc_model_noise(&run->model, &run->at);
  lc_measure_noise(&run->model, &run->at);
  if (lc_model_noise(&run->model, &run->at) <= 2 * assumed) return false;
  if (run->model.differences != NULL) refresh_gradient(run);
  return true;
}

lc_verdict lc_recover(lc_run *run) {
  run->idle = 0;
  if (!run->has_direction) {
    if (run->rule->memory == 0 && run->failures++ > RESTARTS_BEFORE_STALL) {
      return end(LC_PROJECTION_FAILED);
    }
    run->rule->restart(run->rule, NULL);
    return AGAIN;
  }
  if (sharpen(run)) return AGAIN;

  double reach = 0;
  if (probe_here(run, &reach) <= 1) return conclude(run);
  if (run->failures++ == 0) {
    const bool noisier = discover_noise(run);
    if (lc_gradient_fails(run, &run->at, run->probe->curvature)) {
      return end(LC_BAD_GRADIENT);
    }
    if (noisier) return AGAIN;
    if (lc_look_by_values(run)) return ESCAPE;
  }
  if (run->failures <= RESTARTS_BEFORE_STALL) return restart_as_measured(run);
  return discover_noise(run) ? AGAIN : conclude_loosely(run, LC_LOOSE);
}
