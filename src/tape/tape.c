#include "tape/tape.h"

#include "algebra/memory.h"
#include "algebra/vector.h"

#include <R_ext/RS.h>
#include <Rinternals.h>

/* A function that needs more is differenced instead. */
static const double MOST_TAPE_BYTES = 1e9;

/* The value and three derivatives of each place. */
enum { NUMBERS_PER_PLACE = 4 };

void lc_refuse(const char *reason) {
  Rf_errorcall(R_NilValue, "%s", reason);
}

static void check_room(const lc_tape *tape, double more_bytes) {
  const double numbers = (double)NUMBERS_PER_PLACE * tape->places +
                         tape->constants + (double)tape->work_size;
  const size_t rest = tape->instructions.count * sizeof(lc_instruction) +
                      tape->guards.count * sizeof(lc_guard) +
                      tape->index.count * sizeof(int);
  if (numbers * sizeof(double) + (double)rest + more_bytes > MOST_TAPE_BYTES)
    lc_refuse("its record would take more than 1 GB");
}

/* The first of `count` new items. */
static void *extend(lc_store *store, size_t count, size_t size) {
  if (store->count + count > store->room) {
    const size_t room = 2 * store->room + count;
    store->data = R_chk_realloc(store->data, room * size);
    store->room = room;
  }
  store->count += count;
  return (char *)store->data + (store->count - count) * size;
}

static int grown(int room, int needed) {
  return needed > room ? room + needed : room;
}

static void make_room(lc_tape *tape, int constants, int places) {
  const int below = grown(tape->constant_room, constants);
  const int above = grown(tape->place_room, places);
  if (below == tape->constant_room && above == tape->place_room) return;
  double *block = R_chk_realloc(NULL, ((size_t)below + above) * sizeof(double));
  if (tape->value != NULL) {
    lc_copy(tape->constants + tape->places, tape->value - tape->constants,
            block + below - tape->constants);
    R_chk_free(tape->value - tape->constant_room);
  }
  tape->value = block + below;
  tape->constant_room = below;
  tape->place_room = above;
}

static int add_places(lc_tape *tape, int count) {
  check_room(tape, (double)NUMBERS_PER_PLACE * sizeof(double) * count);
  make_room(tape, 0, tape->places + count);
  tape->places += count;
  return tape->places - count;
}

void lc_tape_start(lc_tape *tape, int n, const double *x) {
  tape->places = tape->constants = tape->branches = tape->lifted.count =
      tape->lifted.shift = 0;
  tape->instructions.count = tape->guards.count = 0;
  tape->index.count = tape->outputs.count = 0;
  tape->has_nan = false;
  tape->n = n;
  add_places(tape, n);
  lc_copy(n, x, tape->value);
}

void lc_tape_free(lc_tape *tape) {
  if (tape->value != NULL) R_chk_free(tape->value - tape->constant_room);
  R_chk_free(tape->instructions.data);
  R_chk_free(tape->guards.data);
  R_chk_free(tape->index.data);
  R_chk_free(tape->outputs.data);
  R_chk_free(tape->sweep_space.data);
  R_chk_free(tape->work);
  *tape = (lc_tape){0};
}

int lc_tape_add_constants(lc_tape *tape, size_t count) {
  check_room(tape, (double)count * sizeof(double));
  make_room(tape, tape->constants + (int)count, 0);
  tape->constants += (int)count;
  return -tape->constants;
}

int lc_tape_add_integers(lc_tape *tape, size_t count) {
  check_room(tape, (double)count * sizeof(int));
  const int start = (int)tape->index.count;
  if (count > 0) extend(&tape->index, count, sizeof(int));
  return start;
}

int lc_tape_add(lc_tape *tape, lc_instruction step, size_t work) {
  if (work > tape->work_size) {
    check_room(tape, (double)(work - tape->work_size) * sizeof(double));
    tape->work = R_chk_realloc(tape->work, work * sizeof(double));
    tape->work_size = work;
  }
  step.first = add_places(tape, step.count);
  *(lc_instruction *)extend(&tape->instructions, 1, sizeof step) = step;
  step.kind->evaluate(tape, &step);
  return step.first;
}

void lc_tape_add_guard(lc_tape *tape, int place) {
  *(lc_guard *)extend(&tape->guards, 1, sizeof(lc_guard)) =
      (lc_guard){place, tape->value[place]};
}

void lc_tape_add_output(lc_tape *tape, int place) {
  *(int *)extend(&tape->outputs, 1, sizeof place) = place;
}

void lc_mark_operands(const lc_tape *tape, const lc_instruction *step,
                      bool *flag) {
  for (int i = 0; i < LC_MOST_OPERANDS; i++) {
    if (lc_is_constant(step->operand[i])) continue;
    for (int k = 0; k < step->operand[i].count; k++) {
      const int place = lc_place(tape, step->operand[i], k);
      if (place >= 0) flag[place] = true;
    }
  }
}

bool lc_has_marked_result(const lc_instruction *step, const bool *flag) {
  return memchr(flag + step->first, true, step->count) != NULL;
}

void lc_tape_finish(lc_tape *tape) {
  const size_t places = tape->places;
  tape->sweep_space.count = 0;
  tape->adjoint = extend(&tape->sweep_space, (NUMBERS_PER_PLACE - 1) * places,
                         sizeof(double));
  tape->tangent = tape->adjoint + places;
  tape->adjoint_tangent = tape->tangent + places;
}

static bool lies_together(lc_operand operand, int count) {
  return !operand.is_listed && (operand.stride == 1 || count == 1);
}

const double *lc_operand_values(const lc_tape *tape, lc_operand operand,
                                int from, int count, double *space) {
  if (lies_together(operand, count))
    return tape->value + lc_place(tape, operand, from);
  for (int k = 0; k < count; k++)
    space[k] = tape->value[lc_place(tape, operand, from + k)];
  return space;
}

const double *lc_operand_tangents(const lc_tape *tape, lc_operand operand,
                                  int from, int count, double *space) {
  if (lies_together(operand, count) && operand.start >= 0)
    return tape->tangent + lc_place(tape, operand, from);
  for (int k = 0; k < count; k++) {
    const int place = lc_place(tape, operand, from + k);
    space[k] = place < 0 ? 0 : tape->tangent[place];
  }
  return space;
}

void lc_operand_add(const lc_tape *tape, lc_operand operand, int from,
                    int count, double factor, const double *terms,
                    double *bar) {
  if (lc_is_constant(operand)) return;
  if (lies_together(operand, count)) {
    lc_axpy(count, factor, terms, bar + lc_place(tape, operand, from));
    return;
  }
  for (int k = 0; k < count; k++) {
    const int place = lc_place(tape, operand, from + k);
    if (place >= 0) bar[place] += factor * terms[k];
  }
}
