/* A recorded computation: numbers at numbered places, and the instructions that
 * compute them. The parameters are at places 0 to n - 1, and each result has a
 * higher place than its operands. Constants have negative places.
 *
 * A tape is built over many calls from R, so it owns its memory until
 * lc_tape_free(). It stays consistent if an allocation ends the call. */
#ifndef LC_TAPE_H
#define LC_TAPE_H

#include <stdbool.h>
#include <stddef.h>

#include <R_ext/Error.h>

#include "tape/partials.h"

/* `count` places: start + stride k, or a list at `start` in the index. */
typedef struct {
  int start, stride, count;
  bool is_listed;
} lc_operand;

/* It computes the `count` places from `first`. */
typedef struct {
  const struct lc_kind *kind;
  const struct lc_operation *operation; /* of an elementwise one */
  int first, count;
  lc_operand operand[LC_MOST_OPERANDS];
  int rows, inner, columns; /* of matrices */
  int integers;             /* where its own start in the index */
  int sources; /* and the places of the operands that it has chosen */
  int scratch; /* the place of numbers that it keeps */
} lc_instruction;

/* The tape describes the function only while this place has this value. */
typedef struct {
  int place;
  double value;
} lc_guard;

typedef struct {
  void *data;
  size_t count, room;
} lc_store;

typedef struct {
  int n;
  int places, constants, place_room, constant_room;
  double *value; /* from -constants to places - 1 */
  lc_store instructions, guards, index, outputs;
  int branches; /* guards that stand for a choice which the function made */
  /* The parameters from `first` stand for `count` maxima, as in convex.h. */
  struct {
    int count, first;
    int places, has_base; /* lists in the index */
    int shift;            /* the places that their bases have added so far */
  } lifted;

  /* By place, from zero: u' dy/dv, dv/dx p, and the change in the first along
   * p, for weights u on the outputs y and a direction p. */
  double *adjoint, *tangent, *adjoint_tangent;
  double *work;
  size_t work_size; /* that the most demanding instruction needs */
  lc_store sweep_space;

  bool has_nan; /* in the last replay */
  /* What the last reverse sweep met. At a tie its slopes hold on one side only.
   */
  bool has_tie, has_pole;
} lc_tape;

/* Receives the derivative of one result with respect to one operand. */
typedef struct {
  void (*visit)(void *data, int place, double slope);
  void *data;
} lc_visitor;

/* Receives a second derivative of one result, once for each pair of places. */
typedef struct {
  void (*visit)(void *data, int a, int b, double curvature);
  void *data;
} lc_pair_visitor;

/* The degree of whatever is not a polynomial of at most the second. */
enum { LC_HIGH_DEGREE = 3 };

/* What a family of instructions does in each sweep. */
typedef struct lc_kind {
  void (*evaluate)(lc_tape *tape, const lc_instruction *step);
  /* Sets the tangents of its results. NULL, like all that follow, if they are
   * locally constant. */
  void (*push)(lc_tape *tape, const lc_instruction *step);
  /* Adds to the operands' entries of `bar` what its results' entries imply. */
  void (*pull)(lc_tape *tape, const lc_instruction *step, double *bar);
  /* Optional: adds the second derivatives' part of the adjoint tangents, ahead
   * of pulling those. */
  void (*bend)(lc_tape *tape, const lc_instruction *step);
  /* Optional: the operands of result k alone. */
  void (*spread)(lc_tape *tape, const lc_instruction *step, int k,
                 lc_visitor visitor);
  /* With both `bend` and `spread`: the second derivatives of result k. */
  void (*couple)(lc_tape *tape, const lc_instruction *step, int k,
                 lc_pair_visitor visitor);
  /* Optional: the degree of its results, given that of each operand. */
  int (*degree)(const lc_tape *tape, const lc_instruction *step, const int *of);
  /* Optional: whether result k is affine in its operands. */
  bool (*is_affine)(const lc_tape *tape, const lc_instruction *step, int k);
  /* If it makes choices: evaluates it with the ones that it last made. */
  void (*follow)(lc_tape *tape, const lc_instruction *step);
} lc_kind;

/* Raises an error that says why a function cannot be recorded. */
NORET void lc_refuse(const char *reason);

/* Empties the tape, and gives it the n parameters x. */
void lc_tape_start(lc_tape *tape, int n, const double *x);

void lc_tape_free(lc_tape *tape);

/* Each of these raises an error if the tape would outgrow its bound. */

/* The first place of `count` new constants. */
int lc_tape_add_constants(lc_tape *tape, size_t count);

/* Where `count` new integers start in the index. */
int lc_tape_add_integers(lc_tape *tape, size_t count);

/* Gives `step` its places, evaluates it and returns the first. It may use
 * `work` numbers of work space. */
int lc_tape_add(lc_tape *tape, lc_instruction step, size_t work);

/* Requires that a place keeps its present value. */
void lc_tape_add_guard(lc_tape *tape, int place);

void lc_tape_add_output(lc_tape *tape, int place);

/* Sets the flag of each of an instruction's operands that is no constant. */
void lc_mark_operands(const lc_tape *tape, const lc_instruction *step,
                      bool *flag);

/* Whether any of its results has its flag set. */
bool lc_has_marked_result(const lc_instruction *step, const bool *flag);

/* Makes room for the derivatives, once the last instruction is in. */
void lc_tape_finish(lc_tape *tape);

static inline int *lc_tape_index(const lc_tape *tape, int start) {
  return (int *)tape->index.data + start;
}

static inline const lc_instruction *lc_tape_steps(const lc_tape *tape) {
  return tape->instructions.data;
}

static inline const int *lc_tape_outputs(const lc_tape *tape) {
  return tape->outputs.data;
}

static inline int lc_place(const lc_tape *tape, lc_operand operand, int k) {
  return operand.is_listed ? lc_tape_index(tape, operand.start)[k]
                           : operand.start + operand.stride * k;
}

static inline bool lc_is_constant(lc_operand operand) {
  return !operand.is_listed && operand.start < 0;
}

/* A zero annuls even an infinite slope, as that of a branch not taken. */
static inline double lc_chain(double a, double b) {
  const double product = a * b;
  return product == product || (a != 0 && b != 0) ? product : 0;
}

/* Entries `from` to `from + count - 1` of an operand, in `space` unless they
 * already lie together. */
const double *lc_operand_values(const lc_tape *tape, lc_operand operand,
                                int from, int count, double *space);

const double *lc_operand_tangents(const lc_tape *tape, lc_operand operand,
                                  int from, int count, double *space);

/* Adds `factor` times `terms` to those entries of `bar`. */
void lc_operand_add(const lc_tape *tape, lc_operand operand, int from,
                    int count, double factor, const double *terms, double *bar);

#endif
