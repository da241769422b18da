#include "tape/shape.h"

#include "algebra/memory.h"
#include "tape/operations.h"

/* An entry of an operand is worth this many of a dense product's
 * multiplications, and an instruction as much as the second. */
static const double OPERAND_WORK = 30, INSTRUCTION_WORK = 100;

static int highest_degree(const lc_tape *tape, lc_operand operand,
                          const unsigned char *degree) {
  int highest = 0;
  for (int k = 0; k < operand.count && !lc_is_constant(operand); k++) {
    const int place = lc_place(tape, operand, k);
    if (place >= 0 && degree[place] > highest) highest = degree[place];
  }
  return highest;
}

static int degree_of(const lc_tape *tape, const lc_instruction *step,
                     const int *of) {
  const int degree = step->kind->degree != NULL
                         ? step->kind->degree(tape, step, of)
                         : LC_HIGH_DEGREE;
  return degree < LC_HIGH_DEGREE ? degree : LC_HIGH_DEGREE;
}

void lc_find_degrees(const lc_tape *tape, unsigned char *degree) {
  const lc_instruction *step = lc_tape_steps(tape);
  memset(degree, 1, tape->n);
  for (size_t s = 0; s < tape->instructions.count; s++) {
    int of[LC_MOST_OPERANDS];
    for (int i = 0; i < LC_MOST_OPERANDS; i++)
      of[i] = highest_degree(tape, step[s].operand[i], degree);
    memset(degree + step[s].first, degree_of(tape, step + s, of),
           step[s].count);
  }
}

bool lc_is_quadratic(const lc_tape *tape) {
  const int output = lc_tape_outputs(tape)[0];
  if (tape->branches > 0) return false;
  const void *watermark = vmaxget();
  unsigned char *degree = lc_allocate(tape->places, 1);
  lc_find_degrees(tape, degree);
  const bool is_quadratic = output < 0 || degree[output] < LC_HIGH_DEGREE;
  vmaxset(watermark);
  return is_quadratic;
}

/* Only instructions on matrices have `columns`, or no `spread`. */
double lc_tape_work(const lc_tape *tape) {
  const lc_instruction *step = lc_tape_steps(tape);
  double work = 0;
  for (size_t s = 0; s < tape->instructions.count; s++) {
    const lc_instruction *one = step + s;
    const bool factors = one->kind->push != NULL && one->kind->spread == NULL;
    const double entries = factors ? (double)one->rows * one->rows * one->rows
                                   : (double)one->count * one->inner;
    work +=
        INSTRUCTION_WORK + (entries > 0 ? OPERAND_WORK / 8 * entries
                                        : OPERAND_WORK * one->operand[0].count);
  }
  return work;
}

static int own_degree(const lc_tape *tape, const lc_instruction *step) {
  int of[LC_MOST_OPERANDS];
  for (int i = 0; i < LC_MOST_OPERANDS; i++)
    of[i] = step->operand[i].count > 0 && !lc_is_constant(step->operand[i]);
  return degree_of(tape, step, of);
}

bool lc_is_curved(const lc_tape *tape, const lc_instruction *step) {
  return step->kind->bend != NULL && own_degree(tape, step) > 1;
}

typedef struct {
  bool *is_term;
  int marked;     /* places that are still to be looked at */
  bool is_square; /* as far as the present result's pairs show */
} search;

static void mark(void *data, int place, double slope) {
  search *self = data;
  (void)slope;
  self->marked += !self->is_term[place];
  self->is_term[place] = true;
}

static void check_pair(void *data, int a, int b, double curvature) {
  (void)curvature;
  ((search *)data)->is_square &= a == b;
}

bool lc_find_squares(lc_tape *tape, double sign, bool *is_term) {
  const int output = lc_tape_outputs(tape)[0];
  search self = {is_term, 0, true};
  bool has_squares = false;
  memset(is_term, false, tape->places);
  if (output >= 0) mark(&self, output, 1);
  for (int s = (int)tape->instructions.count - 1; s >= 0; s--) {
    const lc_instruction *step = lc_tape_steps(tape) + s;
    const lc_kind *kind = step->kind;
    if (!lc_has_marked_result(step, is_term)) continue;
    const int degree = own_degree(tape, step);
    for (int k = step->count - 1; k >= 0; k--) {
      if (!is_term[step->first + k]) continue;
      const bool is_whole = --self.marked == 0 && !has_squares;
      if ((kind->is_affine != NULL && kind->is_affine(tape, step, k)) ||
          (is_whole && lc_is_root_or_log(step->operation))) {
        kind->spread(tape, step, k, (lc_visitor){mark, &self});
        continue;
      }
      if (degree != 2 || sign * tape->adjoint[step->first + k] < 0)
        return false;
      kind->couple(tape, step, k, (lc_pair_visitor){check_pair, &self});
      if (!self.is_square) return false;
      has_squares = true;
    }
  }
  return has_squares;
}
