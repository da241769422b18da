#include "bridge/taped.h"

static void call_fn(void *data, int block, const double *x, bool is_attempt,
                    double *y) {
  const lc_taped *self = data;
  (void)block;
  *y = self->plain.value(data, x, is_attempt);
}

static bool is_in_use(const lc_replay *replay) {
  return replay->tape != NULL || replay->derivatives > 0;
}

static double value(void *data, const double *x, bool is_attempt) {
  lc_taped *self = data;
  if (self->fn.is_refused) return self->plain.value(data, x, is_attempt);
  double f = NAN;
  lc_replay_values(&self->fn, x, is_attempt, &f);
  return f;
}

static void values(void *data, int count, const double *points, double *out) {
  const lc_taped *self = data;
  if (!is_in_use(&self->fn)) {
    self->plain.values(data, count, points, out);
    return;
  }
  for (size_t k = 0; k < (size_t)count; k++)
    out[k] = value(data, points + k * self->problem->rows.n, false);
}

static bool gradient(void *data, const double *x, double *g) {
  lc_taped *self = data;
  if (self->plain.gradient(data, x, g)) return true;
  const bool is_known = lc_replay_linearise(&self->fn, x);
  if (!is_known && self->fn.derivatives == 0) return false;
  lc_fill(self->problem->rows.n, is_known ? 0 : NAN, g);
  if (is_known) lc_copy(self->closures.n, self->fn.tape->adjoint, g);
  return true;
}

static lc_constraint_layout lay_out(void *data, const double *x) {
  lc_taped *self = data;
  lc_constraint_layout layout = self->plain.lay_out(data, x);
  bool *has_jacobian = lc_flags(layout.blocks);
  SEXP recordings = VECTOR_ELT(self->closures.kept, LC_BLOCK_RECORDINGS);
  self->blocks = layout.blocks;
  self->block = lc_allocate(layout.blocks, sizeof *self->block);
  for (int k = 0; k < layout.blocks; k++) {
    lc_replay *block = self->block + k;
    *block = (lc_replay){.closures = &self->closures,
                         .problem = self->problem,
                         .recording = VECTOR_ELT(recordings, k),
                         .m = layout.first[k + 1] - layout.first[k],
                         .call = self->plain.constraints,
                         .block = k,
                         .is_abandoned = &self->is_abandoned};
    block->is_refused = Rf_isNull(block->recording);
    has_jacobian[k] = layout.has_jacobian[k] || lc_replay_linearise(block, x);
  }
  self->has_jacobian = layout.has_jacobian = has_jacobian;
  return layout;
}

static void constraints(void *data, int block, const double *x, bool is_attempt,
                        double *c) {
  const lc_taped *self = data;
  if (is_in_use(self->block + block)) {
    lc_replay_values(self->block + block, x, is_attempt, c);
  } else {
    self->plain.constraints(data, block, x, is_attempt, c);
  }
}

static void jacobian(void *data, int k, int first_row, lc_entries *J) {
  const lc_taped *self = data;
  lc_replay *block = self->block + k;
  if (!is_in_use(block)) {
    self->plain.jacobian(data, k, first_row, J);
  } else if (lc_replay_linearise(block, block->x)) {
    for (int j = 0; j < self->closures.n; j++) {
      if (isnan(block->tape->adjoint[j])) lc_entries_add(J, first_row, j, NAN);
    }
    if (block->slopes.tape == NULL)
      lc_slopes_prepare(&block->slopes, block->tape);
    lc_tape_jacobian(&block->slopes, first_row, J);
  } else {
    lc_entries_add(J, first_row, 0, NAN);
  }
}

void lc_taped_attach(lc_taped *self, SEXP recording, const lc_problem *problem,
                     lc_host *host) {
  lc_evaluator *evaluator = &host->evaluator;
  self->plain = *evaluator;
  self->problem = problem;
  self->fn = (lc_replay){.closures = &self->closures,
                         .problem = problem,
                         .recording = recording,
                         .m = 1,
                         .call = call_fn,
                         .is_abandoned = &self->is_abandoned,
                         .is_refused = Rf_isNull(recording)};
  host->watch.is_cancelled = &self->is_abandoned;
  if (!self->fn.is_refused) {
    evaluator->value = value;
    evaluator->gradient = gradient;
    if (evaluator->values != NULL) evaluator->values = values;
  }
  if (evaluator->lay_out != NULL) {
    evaluator->lay_out = lay_out;
    evaluator->constraints = constraints;
    evaluator->jacobian = jacobian;
  }
}

static void confirm(lc_replay *replay, const lc_result *result,
                    lc_provenance *found) {
  lc_replay_confirm(replay, result);
  found->is_recorded |= replay->derivatives > 0;
}

lc_provenance lc_taped_confirm(lc_taped *self, const lc_result *result) {
  lc_provenance found = {.is_differenced =
                             self->closures.gradient == LC_ABSENT &&
                             self->fn.is_refused};
  confirm(&self->fn, result, &found);
  for (int k = 0; k < self->blocks; k++) {
    confirm(self->block + k, result, &found);
    found.is_differenced |= !self->has_jacobian[k];
  }
  found.is_abandoned = self->is_abandoned;
  return found;
}
