#include "tape/slopes.h"

#include "algebra/vector.h"
#include "tape/sweeps.h"

/* A visit through the heap costs about this many places of a dense sweep. */
static const double VISIT_COST = 8;

void lc_slopes_prepare(lc_slopes *self, lc_tape *tape) {
  const size_t places = tape->places;
  const lc_instruction *step = lc_tape_steps(tape);
  int *owner = lc_reserve(&self->owners, places, sizeof(int));
  lc_reserve(&self->marks, places, sizeof(bool));
  lc_reserve(&self->heap, places, sizeof(int));
  lc_reserve(&self->weights, places + tape->outputs.count, sizeof(double));
  self->tape = tape;
  self->sweeps_densely = false;
  for (int s = 0; s < (int)tape->instructions.count; s++) {
    for (int k = 0; k < step[s].count; k++) owner[step[s].first + k] = s;
    self->sweeps_densely |=
        step[s].kind->push != NULL && step[s].kind->spread == NULL;
  }
}

const lc_instruction *lc_owner_of(const lc_slopes *self, int place) {
  return lc_tape_steps(self->tape) + ((const int *)self->owners.data)[place];
}

/* The heap gives the highest place first, by which time its weight is whole. */
static void visit(void *data, int place, double slope) {
  lc_slopes *self = data;
  const double weight = lc_chain(self->weight, slope);
  bool *is_queued = self->marks.data;
  int *heap = self->heap.data;
  self->visits++;
  if (weight == 0) return;
  ((double *)self->weights.data)[place] += weight;
  if (is_queued[place]) return;
  is_queued[place] = true;
  int at = self->size++;
  for (; at > 0 && heap[(at - 1) / 2] < place; at = (at - 1) / 2)
    heap[at] = heap[(at - 1) / 2];
  heap[at] = place;
}

/* Removes the highest place, and makes its weight the current one. */
static int take_highest(lc_slopes *self) {
  int *heap = self->heap.data, at = 0;
  double *weights = self->weights.data;
  const int highest = heap[0], last = heap[--self->size];
  for (int child = 1; child < self->size; child = 2 * at + 1) {
    child += child + 1 < self->size && heap[child + 1] > heap[child];
    if (heap[child] < last) break;
    heap[at] = heap[child];
    at = child;
  }
  heap[at] = last;
  ((bool *)self->marks.data)[highest] = false;
  self->weight = weights[highest];
  weights[highest] = 0;
  return highest;
}

static bool is_affine(const lc_tape *tape, const lc_instruction *step, int k) {
  return step->kind->is_affine != NULL && step->kind->is_affine(tape, step, k);
}

static void add_row(lc_slopes *self, int output, bool stops_at_atoms, int row,
                    lc_entries *rows) {
  lc_tape *tape = self->tape;
  self->weight = 1;
  if (output >= 0) visit(self, output, 1);
  while (self->size > 0) {
    const int place = take_highest(self);
    if (self->weight == 0) continue;
    const lc_instruction *step =
        place < tape->n ? NULL : lc_owner_of(self, place);
    if (step == NULL ||
        (stops_at_atoms && !is_affine(tape, step, place - step->first))) {
      lc_entries_add(rows, row, place, self->weight);
    } else if (step->kind->spread != NULL) {
      step->kind->spread(tape, step, place - step->first,
                         (lc_visitor){visit, self});
    }
  }
}

void lc_add_affine_row(lc_slopes *self, int place, int row, lc_entries *rows) {
  add_row(self, place, true, row, rows);
}

void lc_keep_affine_constants(lc_tape *tape) {
  const lc_instruction *step = lc_tape_steps(tape);
  lc_fill(tape->n, 0, tape->value);
  for (size_t s = 0; s < tape->instructions.count; s++) {
    if (step[s].kind->is_affine != NULL) step[s].kind->evaluate(tape, step + s);
    for (int k = 0; k < step[s].count; k++) {
      if (!is_affine(tape, step + s, k)) tape->value[step[s].first + k] = 0;
    }
  }
}

/* One sweep for each row, or for each column if those are fewer. */
static void sweep_densely(lc_slopes *self, int first_row, lc_entries *J) {
  lc_tape *tape = self->tape;
  const int n = tape->n, m = (int)tape->outputs.count;
  const int *output = lc_tape_outputs(tape);
  double *unit = self->weights.data;
  for (int i = 0; m <= n && i < m; i++) {
    unit[i] = 1;
    lc_tape_reverse(tape, unit);
    unit[i] = 0;
    for (int j = 0; j < n; j++) {
      if (tape->adjoint[j] != 0)
        lc_entries_add(J, first_row + i, j, tape->adjoint[j]);
    }
  }
  for (int j = 0; m > n && j < n; j++) {
    unit[j] = 1;
    lc_tape_forward(tape, unit);
    unit[j] = 0;
    for (int i = 0; i < m; i++) {
      if (output[i] >= 0 && tape->tangent[output[i]] != 0)
        lc_entries_add(J, first_row + i, j, tape->tangent[output[i]]);
    }
  }
}

void lc_tape_jacobian(lc_slopes *self, int first_row, lc_entries *J) {
  const lc_tape *tape = self->tape;
  const int m = (int)tape->outputs.count, before = J->count;
  const double dense_cost = lc_min(m, tape->n) * tape->places;
  self->visits = 0;
  for (int i = 0; i < m && !self->sweeps_densely; i++) {
    add_row(self, lc_tape_outputs(tape)[i], false, first_row + i, J);
    self->sweeps_densely = VISIT_COST * self->visits > dense_cost;
  }
  if (!self->sweeps_densely) return;
  J->count = before;
  sweep_densely(self, first_row, J);
}
