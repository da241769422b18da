#include "solver/history.h"

/* The iterates themselves are kept for at most this many variables. */
enum { WIDEST_PATH = 20 };

static void widen(lc_range *range, int count) {
  if (!range->seen || count < range->fewest) range->fewest = count;
  if (!range->seen || count > range->most) range->most = count;
  range->seen = true;
}

/* Ends a sequence of directions between restarts. */
static void count_directions(lc_run *run) {
  lc_result *result = run->result;
  const int count = run->walk.iterations - run->restarted_at;
  if (count > 0) widen(&result->directions, count);
  run->restarted_at = run->walk.iterations;
}

bool lc_record_iterate(lc_run *run) {
  lc_result *result = run->result;
  const int k = run->walk.iterations, n = run->walk.model.n;
  const double fnscale = run->settings->fnscale;
  const bool is_new = k == result->history_length;
  const size_t length = result->history_length += is_new;
  result->history = lc_reserve(&run->history, length, sizeof(lc_record));
  if (n <= WIDEST_PATH)
    result->path = lc_reserve(&run->path, n * length, sizeof(double));
  lc_record *record = &result->history[k];
  if (run->walk.rule != NULL &&
      run->walk.rule->restarts > run->counted_restarts) {
    run->counted_restarts = run->walk.rule->restarts;
    result->restarts += !record->restart;
    record->restart = true;
    count_directions(run);
  }
  record->stationarity = run->walk.kkt.stationarity * fabs(fnscale);
  record->pivots += run->walk.direction.pivots;
  run->walk.direction.pivots = 0;
  if (!is_new) return false;

  lc_trail_extend(&run->trail, &run->walk);
  record->iteration = k;
  record->value = run->walk.at.f * fnscale;
  record->length = run->walk.step.length;
  record->distance = lc_norm(n, run->walk.s);
  record->halvings = run->walk.step.halvings;
  record->binding = run->binding_count;
  record->value_calls = run->objective.value_calls;
  record->gradient_calls = run->objective.gradient_calls;
  if (result->path != NULL)
    lc_copy(n, run->walk.at.x, result->path + (size_t)n * k);
  const lc_host *host = run->host;
  return host->observe != NULL &&
         host->observe(host->evaluator.data, record, &run->walk.at);
}

void lc_close_history(lc_run *run) {
  lc_result *result = run->result;
  result->iterations = run->walk.iterations;
  count_directions(run);
  for (int k = 0; k < result->history_length; k++) {
    if (k > 0) widen(&result->halvings, result->history[k].halvings);
    widen(&result->pivots, result->history[k].pivots);
  }
}
