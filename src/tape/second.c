#include "tape/second.h"

#include "algebra/vector.h"
#include "tape/shape.h"

/* `sum_row`, once the sum has two rows and has moved to the gram. */
enum { SEVERAL_ROWS = -2 };

static void add_slope(void *data, int place, double slope) {
  lc_second *self = data;
  const int row = self->row[place];
  const double multiple = lc_chain(slope, self->multiple[place]);
  if (multiple == 0 || !isfinite(multiple)) return;
  if (self->sum_row == LC_NONE || self->sum_row == row) {
    self->sum_row = row;
    self->sum_multiple += multiple;
    return;
  }
  if (self->sum_row != SEVERAL_ROWS)
    lc_gram_add(&self->gram, self->sum_row, self->sum_multiple);
  self->sum_row = SEVERAL_ROWS;
  lc_gram_add(&self->gram, row, multiple);
}

/* Makes the sum the gradient of a place, and starts another. */
static void end_sum(lc_second *self, int place) {
  const bool is_new = self->sum_row == SEVERAL_ROWS;
  self->row[place] = is_new ? lc_gram_end_row(&self->gram) : self->sum_row;
  self->multiple[place] = is_new ? 1 : self->sum_multiple;
  self->sum_row = LC_NONE;
  self->sum_multiple = 0;
}

static void add_pair(void *data, int a, int b, double curvature) {
  lc_second *self = data;
  const double weight = lc_chain(lc_chain(self->adjoint, curvature),
                                 self->multiple[a] * self->multiple[b]);
  if (weight == 0 || !isfinite(weight)) return;
  const bool counts_twice = a != b && self->row[a] == self->row[b];
  lc_gram_weigh(&self->gram, self->row[a], self->row[b],
                (1 + counts_twice) * weight);
}

/* Lists the places among an instruction's operands once each, and leaves their
 * tangents zero. Returns how many there are. */
static int list_inputs(lc_second *self, const lc_instruction *step) {
  lc_tape *tape = self->tape;
  int count = 0, *input = lc_reserve(&self->inputs,
                                     (size_t)step->operand[0].count +
                                         step->operand[1].count,
                                     sizeof(int));
  for (int i = 0; i < 2; i++) {
    for (int k = 0; k < step->operand[i].count; k++) {
      const int place = lc_place(tape, step->operand[i], k);
      if (place >= 0) input[count++] = place;
    }
  }
  int distinct = 0;
  for (int t = 0; t < count; t++) tape->tangent[input[t]] = 1;
  for (int t = 0; t < count; t++) {
    if (tape->tangent[input[t]] != 0) input[distinct++] = input[t];
    tape->tangent[input[t]] = 0;
  }
  return distinct;
}

/* A factorisation has no derivatives by entry. They come from its own sweeps,
 * along each of its inputs in turn. */
static void take_factorisation(lc_second *self, const lc_instruction *step,
                               bool is_counted, double most_work) {
  lc_tape *tape = self->tape;
  const int count = list_inputs(self, step), *input = self->inputs.data;
  const size_t size = (size_t)count * step->count;
  self->gram.work += LC_SCATTER_WORK * (double)count * step->rows *
                     (step->operand[0].count + step->operand[1].count);
  if (self->gram.work > most_work) return;
  double *slope = lc_reserve(&self->slopes, size, sizeof(double));
  double *bar = tape->adjoint_tangent;
  self->adjoint = 1;
  for (int t = 0; t < count; t++) {
    tape->tangent[input[t]] = 1;
    step->kind->push(tape, step);
    lc_copy(step->count, tape->tangent + step->first,
            slope + (size_t)t * step->count);
    if (is_counted) {
      lc_fill(step->count, 0, bar + step->first);
      for (int e = 0; e < count; e++) bar[input[e]] = 0;
      step->kind->bend(tape, step);
      step->kind->pull(tape, step, bar);
      for (int e = 0; e <= t; e++)
        add_pair(self, input[e], input[t], bar[input[e]]);
    }
    tape->tangent[input[t]] = 0;
  }
  for (int k = 0; k < step->count; k++) {
    if (!((bool *)self->needed.data)[step->first + k]) continue;
    for (int t = 0; t < count; t++)
      add_slope(self, input[t], slope[k + (size_t)t * step->count]);
    end_sum(self, step->first + k);
  }
}

static void take_entries(lc_second *self, const lc_instruction *step,
                         bool is_counted, const bool *only, double most_work) {
  lc_tape *tape = self->tape;
  const bool *is_needed = self->needed.data;
  for (int k = 0; k < step->count && self->gram.work <= most_work; k++) {
    const int place = step->first + k;
    self->adjoint = tape->adjoint[place];
    if (is_counted && self->adjoint != 0 && (only == NULL || only[place]))
      step->kind->couple(tape, step, k, (lc_pair_visitor){add_pair, self});
    if (!is_needed[place]) continue;
    if (step->kind->spread != NULL)
      step->kind->spread(tape, step, k, (lc_visitor){add_slope, self});
    end_sum(self, place);
  }
}

static bool has_pairs(const lc_tape *tape, const lc_instruction *step,
                      const bool *only) {
  if (!lc_is_curved(tape, step)) return false;
  for (int place = step->first; place < step->first + step->count; place++) {
    if (tape->adjoint[place] != 0 && (only == NULL || only[place])) return true;
  }
  return false;
}

bool lc_take_second(lc_second *self, lc_tape *tape, int n, const bool *only,
                    double most_work) {
  const lc_instruction *step = lc_tape_steps(tape);
  const int steps = (int)tape->instructions.count;
  bool *is_needed = lc_reserve(&self->needed, tape->places, sizeof(bool));
  self->tape = tape;
  self->row = lc_reserve(&self->rows, tape->places, sizeof(int));
  self->multiple = lc_reserve(&self->multiples, tape->places, sizeof(double));
  self->sum_row = LC_NONE;
  memset(is_needed, false, tape->places);
  for (int s = steps - 1; s >= 0; s--) {
    if (has_pairs(tape, step + s, only) ||
        lc_has_marked_result(step + s, is_needed))
      lc_mark_operands(tape, step + s, is_needed);
  }

  lc_gram_start(&self->gram, n,
                (size_t)lc_min(tape->constants, most_work / LC_SCATTER_WORK));
  for (int j = 0; j < tape->n; j++) self->row[j] = j;
  lc_fill(tape->n, 1, self->multiple);
  for (int s = 0; s < steps && self->gram.work <= most_work; s++) {
    const bool is_counted = has_pairs(tape, step + s, only);
    if (!is_counted && !lc_has_marked_result(step + s, is_needed)) continue;
    if (step[s].kind->push != NULL && step[s].kind->spread == NULL) {
      take_factorisation(self, step + s, is_counted, most_work);
    } else {
      take_entries(self, step + s, is_counted, only, most_work);
    }
  }
  return self->gram.work <= most_work && lc_gram_plan(&self->gram) <= most_work;
}
