/* The product of two dense matrices, Y = A B. */
#include "tape/kinds.h"

#include "algebra/dense.h"

/* The work space has room for a matrix of the shape of A, then one of B's. */
static int size_of(const lc_instruction *step, int i) {
  return step->operand[i].count;
}

static double *space_for(const lc_tape *tape, const lc_instruction *step,
                         int i) {
  return tape->work + (i == 0 ? 0 : size_of(step, 0));
}

static const double *values(const lc_tape *tape, const lc_instruction *step,
                            int i) {
  return lc_operand_values(tape, step->operand[i], 0, size_of(step, i),
                           space_for(tape, step, i));
}

static const double *tangents(const lc_tape *tape, const lc_instruction *step,
                              int i) {
  return lc_operand_tangents(tape, step->operand[i], 0, size_of(step, i),
                             space_for(tape, step, i));
}

static bool varies(const lc_instruction *step, int i) {
  return !lc_is_constant(step->operand[i]);
}

static void multiply(const lc_instruction *step, const double *A,
                     const double *B, double keep, double *Y) {
  lc_general_product("NN", step->rows, step->inner, step->columns, 1, A, B,
                     keep, Y);
}

static void evaluate(lc_tape *tape, const lc_instruction *step) {
  multiply(step, values(tape, step, 0), values(tape, step, 1), 0,
           tape->value + step->first);
}

static void push(lc_tape *tape, const lc_instruction *step) {
  double *out = tape->tangent + step->first;
  if (varies(step, 0))
    multiply(step, tangents(tape, step, 0), values(tape, step, 1), 0, out);
  if (varies(step, 1)) {
    multiply(step, values(tape, step, 0), tangents(tape, step, 1),
             varies(step, 0), out);
  }
}

/* Adds U other' to A's entries of `bar`, or other' U to B's. */
static void pull_side(lc_tape *tape, const lc_instruction *step, int i,
                      const double *U, const double *other, double *bar) {
  const int m = step->rows, k = step->inner, n = step->columns;
  double *out = space_for(tape, step, i);
  if (i == 0) {
    lc_general_product("NT", m, n, k, 1, U, other, 0, out);
  } else {
    lc_general_product("TN", k, m, n, 1, other, U, 0, out);
  }
  lc_operand_add(tape, step->operand[i], 0, size_of(step, i), 1, out, bar);
}

static void pull(lc_tape *tape, const lc_instruction *step, double *bar) {
  for (int i = 0; i < 2; i++) {
    if (varies(step, i))
      pull_side(tape, step, i, bar + step->first, values(tape, step, 1 - i),
                bar);
  }
}

static void bend(lc_tape *tape, const lc_instruction *step) {
  for (int i = 0; i < 2 && varies(step, 0) && varies(step, 1); i++) {
    pull_side(tape, step, i, tape->adjoint + step->first,
              tangents(tape, step, 1 - i), tape->adjoint_tangent);
  }
}

static void spread(lc_tape *tape, const lc_instruction *step, int k,
                   lc_visitor visitor) {
  const int row = k % step->rows, column = k / step->rows;
  for (int t = 0; t < step->inner; t++) {
    const int a = lc_place(tape, step->operand[0], row + step->rows * t);
    const int b = lc_place(tape, step->operand[1], t + step->inner * column);
    if (a >= 0) visitor.visit(visitor.data, a, tape->value[b]);
    if (b >= 0) visitor.visit(visitor.data, b, tape->value[a]);
  }
}

static void couple(lc_tape *tape, const lc_instruction *step, int k,
                   lc_pair_visitor visitor) {
  const int row = k % step->rows, column = k / step->rows;
  for (int t = 0; t < step->inner; t++) {
    const int a = lc_place(tape, step->operand[0], row + step->rows * t);
    const int b = lc_place(tape, step->operand[1], t + step->inner * column);
    if (a >= 0 && b >= 0) visitor.visit(visitor.data, a, b, 1 + (a == b));
  }
}

static int degree(const lc_tape *tape, const lc_instruction *step,
                  const int *of) {
  (void)tape, (void)step;
  return of[0] + of[1];
}

static bool is_affine(const lc_tape *tape, const lc_instruction *step, int k) {
  (void)tape, (void)k;
  return !varies(step, 0) || !varies(step, 1);
}

int lc_record_product(lc_tape *tape, int rows, int inner, int columns,
                      lc_operand A, lc_operand B) {
  static const lc_kind product = {.evaluate = evaluate,
                                  .push = push,
                                  .pull = pull,
                                  .bend = bend,
                                  .spread = spread,
                                  .couple = couple,
                                  .degree = degree,
                                  .is_affine = is_affine};
  const lc_instruction step = {.kind = &product,
                               .count = rows * columns,
                               .operand = {A, B},
                               .rows = rows,
                               .inner = inner,
                               .columns = columns};
  return lc_tape_add(tape, step, (size_t)inner * ((size_t)rows + columns));
}
