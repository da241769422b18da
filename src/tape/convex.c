#include "tape/convex.h"

#include <math.h>

#include "algebra/rows.h"
#include "tape/kinds.h"
#include "tape/sweeps.h"

/* The ways in which the outputs respond to a place, as bits. */
enum { RISES = 1, FALLS = 2, IS_UNCLEAR = 4 };

typedef struct {
  unsigned char *response; /* by place */
  int passed;              /* that of the result whose operands are visited */
  int waiting;             /* places that have one and are still to be seen */
} search;

static int term_of(const lc_tape *tape, const lc_instruction *step, int k,
                   int t) {
  return lc_place(tape, step->operand[0],
                  lc_tape_index(tape, step->integers)[k] + t);
}

static int size_of(const lc_tape *tape, const lc_instruction *step, int k) {
  const int *offset = lc_tape_index(tape, step->integers) + k;
  return offset[1] - offset[0];
}

static void add_response(search *self, int place, int response) {
  if (place < 0 || response == 0) return;
  self->waiting += self->response[place] == 0;
  self->response[place] |= response;
}

static void pass_on(void *data, int place, double slope) {
  search *self = data;
  const int passed = self->passed;
  const int turned = (passed & IS_UNCLEAR) | (passed & RISES ? FALLS : 0) |
                     (passed & FALLS ? RISES : 0);
  add_response(self, place,
               slope > 0    ? passed
               : slope < 0  ? turned
               : slope == 0 ? 0
                            : IS_UNCLEAR);
}

static void obscure(void *data, int place, double slope) {
  (void)slope;
  add_response(data, place, IS_UNCLEAR);
}

static void pass_to_terms(search *self, const lc_tape *tape,
                          const lc_instruction *step, int k, int response) {
  for (int t = 0; t < size_of(tape, step, k); t++)
    add_response(self, term_of(tape, step, k, t), response);
}

static void obscure_operands(search *self, const lc_tape *tape,
                             const lc_instruction *step) {
  for (int i = 0; i < LC_MOST_OPERANDS; i++) {
    for (int k = 0; k < step->operand[i].count; k++)
      add_response(self, lc_place(tape, step->operand[i], k), IS_UNCLEAR);
  }
}

/* A kink shows through a sum, through a numerator, and through a root or log of
 * the whole. Returns whether result k was one of those. */
static bool passes_kink(search *self, lc_tape *tape, const lc_instruction *step,
                        int k) {
  const lc_kind *kind = step->kind;
  const bool is_quotient =
      step->operation != NULL && step->operation->form == LC_QUOTIENT;
  const bool is_plain =
      (kind->is_affine != NULL && kind->is_affine(tape, step, k)) ||
      (self->waiting == 0 && lc_is_root_or_log(step->operation));
  if (!is_plain && !is_quotient) return false;
  kind->spread(tape, step, k, (lc_visitor){pass_on, self});
  if (!is_plain)
    add_response(self, lc_place(tape, step->operand[1], k), IS_UNCLEAR);
  return true;
}

/* Nothing is left to find among the instructions before the first maximum. */
static int first_maximum(const lc_tape *tape) {
  int s = 0;
  while (s < (int)tape->instructions.count &&
         !lc_is_maximum(lc_tape_steps(tape) + s))
    s++;
  return s;
}

bool lc_has_maxima(const lc_tape *tape) {
  return first_maximum(tape) < (int)tape->instructions.count;
}

bool lc_has_concave_maxima(const lc_tape *tape, double sign) {
  for (size_t s = 0; s < tape->instructions.count; s++) {
    const lc_instruction *step = lc_tape_steps(tape) + s;
    for (int k = 0; k < step->count && lc_is_maximum(step); k++) {
      if (sign * tape->adjoint[step->first + k] < 0) return true;
    }
  }
  return false;
}

int lc_find_convex_maxima(lc_tape *tape, double sign, bool is_thorough,
                          bool *is_chosen) {
  const void *watermark = vmaxget();
  search self = {.response = lc_allocate(tape->places, 1)};
  const int first = first_maximum(tape);
  int count = 0;
  for (size_t i = 0; i < tape->outputs.count; i++)
    add_response(&self, lc_tape_outputs(tape)[i], sign > 0 ? RISES : FALLS);
  for (int s = (int)tape->instructions.count - 1; s >= first; s--) {
    const lc_instruction *step = lc_tape_steps(tape) + s;
    bool is_opaque = false;
    for (int k = step->count - 1; k >= 0; k--) {
      const int place = step->first + k;
      self.passed = self.response[place];
      if (self.passed == 0) continue;
      self.waiting--;
      if (lc_is_maximum(step)) {
        is_chosen[place] = isfinite(tape->value[place]) &&
                           (self.passed == RISES ||
                            (is_thorough && sign * tape->adjoint[place] > 0));
        count += is_chosen[place];
        pass_to_terms(&self, tape, step, k,
                      is_chosen[place] ? RISES : IS_UNCLEAR);
      } else if (step->kind->spread == NULL) {
        is_opaque = true;
      } else if (is_thorough || !passes_kink(&self, tape, step, k)) {
        step->kind->spread(
            tape, step, k,
            (lc_visitor){is_thorough ? pass_on : obscure, &self});
      }
    }
    if (is_opaque) obscure_operands(&self, tape, step);
  }
  vmaxset(watermark);
  return count;
}

bool lc_suits_base(const lc_tape *tape, const lc_instruction *step, int k,
                   const unsigned char *degree) {
  bool suits = size_of(tape, step, k) == 2;
  for (int t = 0; t < 2 && suits; t++) {
    const int term = term_of(tape, step, k, t);
    suits = term >= 0 && degree[term] == 1;
  }
  return suits;
}

double lc_least_lifted(const lc_tape *tape, const lc_instruction *step, int k,
                       bool has_base) {
  return tape->value[step->first + k] -
         (has_base ? tape->value[term_of(tape, step, k, 0)] : 0);
}

/* The number among the lifted of result k, or -1. The instruction's `scratch`
 * holds the shift that it met. */
static int lifted_number(const lc_tape *tape, const lc_instruction *step,
                         int k) {
  const int *list = lc_tape_index(tape, tape->lifted.places);
  const int place = step->first + k - step->scratch;
  int low = 0, high = tape->lifted.count;
  while (low < high) {
    const int middle = low + (high - low) / 2;
    if (list[middle] == place) return middle;
    if (list[middle] < place) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return LC_NONE;
}

static bool is_based(const lc_tape *tape, int number) {
  return number >= 0 && lc_tape_index(tape, tape->lifted.has_base)[number];
}

void lc_lift_maxima(lc_tape *tape, int *places) {
  lc_instruction *last =
      (lc_instruction *)tape->instructions.data + tape->instructions.count - 1;
  last->scratch = tape->lifted.shift;
  const lc_instruction step = *last;
  int count = 0;
  for (int k = 0; k < step.count; k++) {
    const int number = lifted_number(tape, &step, k);
    places[k] = number < 0 ? step.first + k : tape->lifted.first + number;
    count += is_based(tape, number);
  }
  if (count == 0) return;
  const int list = lc_tape_add_integers(tape, 2 * (size_t)count);
  for (int k = 0, at = 0; k < step.count; k++) {
    if (places[k] >= tape->n || !is_based(tape, places[k] - tape->lifted.first))
      continue;
    lc_tape_index(tape, list)[at] = term_of(tape, &step, k, 0);
    lc_tape_index(tape, list + count)[at] = places[k];
    places[k] = tape->places + at++;
  }
  const lc_operand operand[] = {{list, 0, count, true},
                                {list + count, 0, count, true}};
  lc_record_elementwise(tape, lc_operation_named("add"), count, operand, false);
  tape->lifted.shift += count;
}

/* In a running maximum, a term may be an earlier result that is lifted too. */
static int lifted_term(const lc_tape *tape, const lc_instruction *step,
                       int term) {
  const int number = term < step->first
                         ? LC_NONE
                         : lifted_number(tape, step, term - step->first);
  return number < 0 ? term : tape->lifted.first + number;
}

int lc_list_pieces(const lc_tape *tape, lc_buffer *pieces) {
  int count = 0;
  for (size_t s = 0; s < tape->instructions.count; s++) {
    const lc_instruction *step = lc_tape_steps(tape) + s;
    for (int k = 0; k < step->count && lc_is_maximum(step); k++) {
      const int number = lifted_number(tape, step, k);
      for (int t = 0; number >= 0 && t < size_of(tape, step, k); t++) {
        const int term = term_of(tape, step, k, t);
        if (term < 0 && tape->value[term] == -INFINITY) continue;
        lc_piece *list = lc_reserve(pieces, (size_t)count + 1, sizeof *list);
        list[count++] = (lc_piece){
            tape->lifted.first + number, lifted_term(tape, step, term),
            term_of(tape, step, k, 0), is_based(tape, number)};
      }
    }
  }
  return count;
}
