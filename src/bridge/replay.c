#include "bridge/replay.h"

#include "bridge/marks.h"
#include "tape/convex.h"
#include "tape/sweeps.h"
#include "tolerances.h"

/* In calls of the function: a recording costs about the first, or the second if
 * it is all loops over single numbers, which R would compile. Differences cost
 * two for each variable. Beyond what it saves, a run may lose the third. */
static const double VECTOR_PRICE = 12, LOOP_PRICE = 100, MOST_LOSS = 50;

static SEXP ask(const lc_replay *self, const char *request, SEXP argument) {
  PROTECT(argument);
  SEXP answer =
      lc_call_package(Rf_lang3(Rf_install(request), self->recording, argument));
  UNPROTECT(1);
  return answer;
}

/* `cause` is NULL if R has the reason already. Under "exact", R may refuse. */
static void give_up(lc_replay *self, const char *cause) {
  if (cause != NULL &&
      Rf_asLogical(ask(self, "give_up", Rf_mkString(cause))) != 1)
    return;
  *self->is_abandoned |= self->is_relied_on;
  self->is_refused = true;
}

static SEXP field(const lc_replay *self, const char *name) {
  return Rf_eval(Rf_install(name), self->recording);
}

static bool has_flag(const lc_replay *self, const char *name) {
  return Rf_asLogical(field(self, name)) == 1;
}

void lc_replay_open(lc_replay *self) {
  self->is_refused = Rf_isNull(self->recording);
  self->is_lifted = !self->is_refused && has_flag(self, "is_lifted");
  if (!self->is_refused) self->sign = Rf_asReal(field(self, "sign"));
  if (self->is_lifted) self->tape = lc_tape_of(field(self, "tape"));
  self->n = self->is_lifted ? self->tape->n : self->closures->n;
}

void lc_replay_seek_kinks(lc_replay *self) {
  if (self->is_refused || !self->holds || !lc_has_maxima(self->tape) ||
      !has_flag(self, "may_lift"))
    return;
  bool *is_chosen = lc_flags(self->tape->places);
  if (lc_find_convex_maxima(self->tape, self->sign, false, is_chosen) == 0)
    return;
  give_up(self, "kinks");
  *self->is_abandoned = true;
}

static bool is_at(const lc_replay *self, const double *x) {
  return lc_is_same(self->n, x, self->x);
}

/* Any R code that has run may have changed the data. */
static void check_data(lc_replay *self) {
  if (self->tape == NULL || self->calls_seen == self->closures->calls) return;
  self->calls_seen = self->closures->calls;
  if (Rf_asLogical(ask(self, "reads_same_data", R_NilValue)) == 1) return;
  self->is_stale = true;
  self->holds = self->is_called = false;
}

/* The first is 1. They differ, so that a kink cannot cancel between outputs. */
static void set_weights(lc_replay *self) {
  uint32_t random = 1;
  for (int i = 0; i < self->m; i++)
    self->weights[i] = i == 0 ? 1 : 1 + lc_uniform(&random);
}

static void move_to(lc_replay *self, const double *x) {
  const int n = self->n;
  if (self->x == NULL) {
    LC_VECTORS(n, &self->x, &self->inside, &self->on_bound);
    LC_VECTORS(self->m, &self->y, &self->weights);
    set_weights(self);
  }
  check_data(self);
  if (self->is_replayed && is_at(self, x)) return;
  memmove(self->x, x, n * sizeof(double));
  self->is_replayed = true;
  self->is_called = false;
  self->holds =
      self->tape != NULL && !self->is_stale && lc_tape_replay(self->tape, x);
}

static void call_here(lc_replay *self, bool is_attempt) {
  self->call(self->closures, self->block, self->x, is_attempt, self->y);
  self->is_called = true;
}

/* Only the function can say what a NaN or Inf leads to: a warning, an error or
 * a penalty. */
static bool is_ordinary(const lc_replay *self) {
  if (!self->holds || self->is_unchecked || self->tape->has_nan) return false;
  for (int i = 0; i < self->m; i++) {
    if (!isfinite(lc_tape_output(self->tape, i))) return false;
  }
  return true;
}

void lc_replay_values(lc_replay *self, const double *x, bool is_attempt,
                      double *y) {
  move_to(self, x);
  if (!self->is_refused && is_ordinary(self)) {
    for (int i = 0; i < self->m; i++) y[i] = lc_tape_output(self->tape, i);
    return;
  }
  call_here(self, is_attempt);
  lc_copy(self->m, self->y, y);
}

/* After a reverse sweep. */
static double rounding_of(const lc_tape *tape) {
  return LC_ABOVE_NOISE * LC_VALUE_ROUNDING * lc_tape_terms(tape);
}

/* Whether the outputs are the function's values, to their rounding. */
static bool agrees(lc_replay *self) {
  if ((int)self->tape->outputs.count != self->m) return false;
  if (!self->is_called) call_here(self, true);
  lc_tape_reverse(self->tape, self->weights);
  const double rounding = rounding_of(self->tape);
  for (int i = 0; i < self->m; i++) {
    const double y = self->y[i], replayed = lc_tape_output(self->tape, i);
    if (y != replayed && !(isnan(y) && isnan(replayed)) &&
        !(fabs(y - replayed) <= rounding + LC_NEGLIGIBLE * fabs(replayed)))
      return false;
  }
  return true;
}

/* Asks R for a tape, which is NULL if there is none. */
static bool take_tape(lc_replay *self, const char *request) {
  SEXP handle = ask(self, request, lc_closures_point(self->closures, self->x));
  self->tape = Rf_isNull(handle) ? NULL : lc_tape_of(handle);
  self->holds = self->is_unchecked = self->tape != NULL;
  self->is_stale = false;
  self->slopes.tape = NULL;
  self->recordings += self->holds;
  return self->holds;
}

static bool passes_check(lc_replay *self) {
  self->is_unchecked = false;
  if (agrees(self)) return true;
  self->tape = NULL;
  self->holds = false;
  give_up(self, "disagrees");
  return false;
}

static bool is_worth_recording_again(const lc_replay *self) {
  const lc_tape *tape = self->tape;
  const double looped =
      (double)tape->instructions.count / (tape->places + LC_MEDIUM_PROBLEM);
  const double price = VECTOR_PRICE + LOOP_PRICE * looped;
  return price * self->recordings <=
         MOST_LOSS + 2.0 * self->n * self->derivatives;
}

static bool sweep_at(lc_replay *self, const double *x) {
  if (self->is_refused) return false;
  move_to(self, x);
  if (!self->holds) {
    if (self->is_lifted) {
      give_up(self, "branches");
    } else if (self->tape != NULL && !is_worth_recording_again(self)) {
      give_up(self, "costly");
    }
    if (!self->is_refused && !take_tape(self, "record_at")) give_up(self, NULL);
    if (self->is_refused) return false;
  }
  if (self->is_unchecked) return passes_check(self);
  lc_tape_reverse(self->tape, self->weights);
  return true;
}

bool lc_replay_unseen(lc_replay *self, const double *x) {
  if (self->is_refused) return false;
  move_to(self, x);
  if (self->tape == NULL) take_tape(self, "record_unseen");
  if (!self->holds || (int)self->tape->outputs.count != self->m) return false;
  lc_tape_reverse(self->tape, self->weights);
  return true;
}

/* The nearest point that is on no bound. False if that is x. */
static bool step_inside(lc_replay *self, const double *x) {
  bool moves = false;
  for (int j = 0; j < self->n; j++) {
    const double lower = self->problem->lower[j],
                 upper = self->problem->upper[j];
    const int side = (x[j] == lower) - (x[j] == upper);
    self->inside[j] =
        x[j] + side * lc_max(DBL_EPSILON * fabs(x[j]), LC_UNDERFLOWING);
    moves = moves || side != 0;
  }
  return moves;
}

static bool is_on_edge(const lc_tape *tape) {
  return tape->has_tie || tape->has_pole;
}

/* A tie or a pole on a bound has only one side that matters. The slopes are
 * their limits from there. Where a pole has met a zero, the product is unknown
 * unless the slope just inside agrees. */
static bool sweep_from_inside(lc_replay *self) {
  const int n = self->n;
  lc_copy(n, self->x, self->on_bound);
  if (!sweep_at(self, self->inside)) return false;
  lc_tape *tape = self->tape;
  self->is_smooth = !is_on_edge(tape);
  double *slope = tape->adjoint, *near = self->inside;
  lc_copy(n, slope, near);
  lc_tape_follow(tape, self->on_bound);
  lc_tape_reverse(tape, self->weights);
  self->has_met_pole |= tape->has_pole;
  for (int j = 0; j < n && tape->has_pole; j++) {
    if (fabs(near[j] - slope[j]) > LC_HALF_DIGITS * (1 + fabs(slope[j])))
      slope[j] = NAN;
  }
  lc_copy(n, self->on_bound, self->x);
  self->is_replayed = false;
  return true;
}

bool lc_replay_linearise(lc_replay *self, const double *x) {
  if (!sweep_at(self, x)) return false;
  self->is_smooth = !is_on_edge(self->tape);
  if (!self->is_smooth && step_inside(self, x) && !sweep_from_inside(self))
    return false;
  self->derivatives++;
  return true;
}

static bool is_smooth_at(lc_replay *self, const double *x) {
  if (!self->is_called) call_here(self, true);
  const double *at_answer = lc_copy_of(self->m, self->y);
  if (!lc_replay_linearise(self, x)) return true; /* it is given up already */
  const double rounding = rounding_of(self->tape);
  bool jumps = false;
  for (int i = 0; i < self->m; i++) {
    const double change = fabs(lc_tape_output(self->tape, i) - at_answer[i]);
    jumps =
        jumps || change > rounding + LC_HALF_DIGITS * (1 + fabs(at_answer[i]));
  }
  return self->is_smooth && !jumps;
}

/* An answer may miss a concave kink by only rounding. A move of a little more
 * then shows a slope that has fallen out of all proportion. Among several
 * outputs, a kink that is convex in their sum may be concave in one. */
static bool is_near_ridge(lc_replay *self, const lc_result *result) {
  lc_tape *tape = self->tape;
  const bool is_mixed = self->m > 1;
  if (!(is_mixed ? lc_has_maxima(tape)
                 : lc_has_concave_maxima(tape, self->sign)))
    return false;
  const int n = self->n;
  const double *x = result->x, *slope = lc_copy_of(n, tape->adjoint);
  const double *extent =
      result->hints.extent != NULL ? result->hints.extent : x;
  double *near = self->inside;
  uint32_t random = 1;
  self->is_replayed = false;
  for (int trial = 0; trial < LC_FEW_TRIES; trial++) {
    for (int j = 0; j < n; j++) {
      const double move = trial % 2 == 1 ? x[j] - near[j]
                                         : LC_LEAST_MOVE * extent[j] *
                                               (lc_uniform(&random) - 0.5);
      near[j] = x[j] + move;
    }
    double *inside = self->on_bound, fall = 0, terms = 0;
    for (int j = 0; j < n; j++)
      inside[j] =
          lc_clamp(near[j], self->problem->lower[j], self->problem->upper[j]);
    if (!lc_tape_replay(tape, inside)) continue;
    lc_tape_reverse(tape, self->weights);
    for (int j = 0; j < n; j++) {
      const double move = inside[j] - x[j];
      fall -= self->sign * (tape->adjoint[j] - slope[j]) * move;
      terms += (fabs(tape->adjoint[j]) + fabs(slope[j])) * fabs(move);
    }
    if ((is_mixed ? fabs(fall) : fall) > LC_SLIGHT_TERM * terms) return true;
  }
  return false;
}

/* The steps only approach a bound on which a slope is infinite. */
static bool is_short_of_pole(const lc_replay *self, const lc_result *result) {
  const int n = self->n;
  for (int j = 0; j < n && self->has_met_pole && n <= LC_SMALL_PROBLEM; j++) {
    if ((result->multiplier.lower[j] != 0 && result->slack.lower[j] > 0) ||
        (result->multiplier.upper[j] != 0 && result->slack.upper[j] > 0))
      return true;
  }
  return false;
}

/* Exact slopes can lead so far into a spike or up to a wall that no step is
 * left. Differences look further afield, where they can be afforded. */
static bool is_stuck(const lc_replay *self, const lc_result *result) {
  return result->status == LC_BAD_GRADIENT ||
         result->status == LC_UNDEFINED_START ||
         ((result->status == LC_STALLED ||
           result->status == LC_LOST_IN_ROUNDING) &&
          result->is_runaway == NULL && self->n <= LC_SMALL_PROBLEM);
}

void lc_replay_confirm(lc_replay *self, const lc_result *result) {
  if (!self->is_relied_on || self->is_refused || isnan(result->value)) return;
  move_to(self, result->x);
  const bool is_optimal = result->status == LC_OPTIMAL;
  if (self->is_lifted) {
    if (lc_replay_linearise(self, result->x) && is_optimal &&
        (!self->is_smooth || is_near_ridge(self, result)))
      give_up(self, "edge");
  } else if (self->holds && !agrees(self)) {
    give_up(self, "disagrees");
  } else if (is_stuck(self, result)) {
    give_up(self, "stuck");
  } else if (is_optimal &&
             (is_short_of_pole(self, result) ||
              !is_smooth_at(self, result->x) ||
              (!self->is_refused && is_near_ridge(self, result)))) {
    give_up(self, "edge");
  }
}
