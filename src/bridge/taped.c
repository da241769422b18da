#include "bridge/taped.h"

#include "tape/shape.h"
#include "tape/sweeps.h"

static void call_fn(void *data, int block, const double *x, bool is_attempt,
                    double *y) {
  const lc_taped *self = data;
  (void)block;
  *y = self->plain.value(data, x, is_attempt);
}

static bool is_in_use(const lc_replay *replay) {
  return replay->tape != NULL || replay->is_relied_on;
}

static double value(void *data, const double *x, bool is_attempt) {
  lc_taped *self = data;
  if (self->fn.is_refused || self->closures.gradient != LC_ABSENT)
    return self->plain.value(data, x, is_attempt);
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

static bool take_gradient(lc_taped *self, const double *x, double *g) {
  if (self->plain.gradient(self, x, g)) return true;
  const bool is_known = lc_replay_linearise(&self->fn, x);
  self->fn.is_relied_on |= is_known;
  if (!self->fn.is_relied_on) return false;
  lc_fill(self->problem->rows.n, is_known ? 0 : NAN, g);
  if (is_known) lc_copy(self->fn.n, self->fn.tape->adjoint, g);
  return true;
}

/* By the first gradient, every function that can be has been recorded. */
static bool gradient(void *data, const double *x, double *g) {
  lc_taped *self = data;
  const bool is_given = take_gradient(self, x, g);
  if (self->has_sought_kinks) return is_given;
  self->has_sought_kinks = true;
  lc_replay_seek_kinks(&self->fn);
  for (int k = 0; k < self->layout.blocks; k++)
    lc_replay_seek_kinks(self->block + k);
  return is_given;
}

static lc_structure structure(void *data, const double *x, bool is_admitted) {
  lc_taped *self = data;
  if (!(is_admitted ? lc_replay_linearise : lc_replay_unseen)(&self->fn, x))
    return (lc_structure){0};
  if (is_admitted && !self->fn.is_relied_on) lc_replay_seek_kinks(&self->fn);
  lc_tape *tape = self->fn.tape;
  bool *is_term = lc_reserve(&self->terms, tape->places, sizeof(bool));
  const bool is_squares = lc_find_squares(tape, self->fn.sign, is_term);
  return (lc_structure){.work = lc_tape_work(tape),
                        .is_quadratic = lc_is_quadratic(tape),
                        .is_squares = is_squares,
                        .has_linear_part =
                            memchr(is_term, true, tape->n) != NULL};
}

static bool has_branches(void *data) {
  const lc_replay *fn = &((const lc_taped *)data)->fn;
  return fn->tape != NULL && fn->tape->branches > 0;
}

static double exact(void *data, const double *x, lc_exact request) {
  lc_taped *self = data;
  lc_replay *fn = &self->fn;
  if (!(fn->is_unchecked ? lc_replay_unseen : lc_replay_linearise)(fn, x))
    return INFINITY;
  bool *is_term = lc_reserve(&self->terms, fn->tape->places, sizeof(bool));
  lc_gram *gram = &self->second.gram;
  gram->watch = request.watch;
  if ((request.is_gauss_newton &&
       !lc_find_squares(fn->tape, self->fn.sign, is_term)) ||
      !lc_take_second(&self->second, fn->tape, request.H->coupling.m,
                      request.is_gauss_newton ? is_term : NULL,
                      request.most_work) ||
      !lc_gram_multiply(gram, request.H))
    return INFINITY;
  lc_fill(self->problem->rows.n, 0, request.g);
  lc_copy(fn->tape->n, fn->tape->adjoint, request.g);
  return gram->work;
}

static lc_constraint_layout lay_out(void *data, const double *x) {
  lc_taped *self = data;
  lc_constraint_layout layout = self->plain.lay_out(data, x);
  bool *has_jacobian = lc_flags(layout.blocks);
  SEXP recordings = VECTOR_ELT(self->closures.kept, LC_BLOCK_RECORDINGS);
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
    lc_replay_open(block);
    block->is_relied_on =
        !layout.has_jacobian[k] && lc_replay_linearise(block, x);
    has_jacobian[k] = layout.has_jacobian[k] || block->is_relied_on;
  }
  layout.has_jacobian = has_jacobian;
  self->layout = layout;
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
    for (int j = 0; j < block->n; j++) {
      if (isnan(block->tape->adjoint[j])) lc_entries_add(J, first_row, j, NAN);
    }
    if (block->slopes.tape == NULL)
      lc_slopes_prepare(&block->slopes, block->tape);
    lc_tape_jacobian(&block->slopes, first_row, J);
  } else {
    lc_entries_add(J, first_row, 0, NAN);
  }
}

static double block_work(void *data, int k) {
  const lc_replay *block = ((const lc_taped *)data)->block + k;
  return block->tape != NULL && !block->is_refused ? lc_tape_work(block->tape)
                                                   : 0;
}

static bool curvature(void *data, int k, const double *x, const double *u,
                      lc_exact request) {
  lc_taped *self = data;
  lc_replay *block = self->block + k;
  if (!lc_replay_linearise(block, x)) return false;
  lc_tape_reverse(block->tape, u);
  self->second.gram.watch = request.watch;
  return lc_take_second(&self->second, block->tape, request.H->coupling.m, NULL,
                        request.most_work) &&
         lc_gram_multiply(&self->second.gram, request.H);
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
                         .is_abandoned = &self->is_abandoned};
  lc_replay_open(&self->fn);
  if (self->fn.is_lifted)
    self->closures.gradient = self->closures.hessian = LC_ABSENT;
  evaluator->gradient = gradient;
  host->watch.is_cancelled = &self->is_abandoned;
  if (!self->fn.is_refused) {
    evaluator->structure = structure;
    evaluator->exact = exact;
    evaluator->has_branches = has_branches;
    evaluator->has_read_formula = self->closures.gradient != LC_FROM_FUNCTION;
    evaluator->value = value;
    if (evaluator->values != NULL) evaluator->values = values;
  }
  if (evaluator->lay_out != NULL) {
    evaluator->lay_out = lay_out;
    evaluator->constraints = constraints;
    evaluator->jacobian = jacobian;
    evaluator->block_work = block_work;
    evaluator->curvature = curvature;
  }
}

static void confirm(lc_replay *replay, const lc_result *result,
                    lc_provenance *found) {
  lc_replay_confirm(replay, result);
  found->is_recorded |= replay->is_relied_on;
}

lc_provenance lc_taped_confirm(lc_taped *self, const lc_result *result) {
  lc_provenance found = {.is_differenced =
                             self->closures.gradient == LC_ABSENT &&
                             self->fn.is_refused};
  confirm(&self->fn, result, &found);
  for (int k = 0; k < self->layout.blocks; k++) {
    confirm(self->block + k, result, &found);
    found.is_differenced |= !self->layout.has_jacobian[k];
  }
  found.is_abandoned = self->is_abandoned;
  return found;
}
