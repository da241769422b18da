#include "tape/hinges.h"

#include <math.h>
#include <string.h>

#include "algebra/rows.h"
#include "tape/kinds.h"
#include "tolerances.h"

/* Nobody writes a hinge in more operations than this. */
enum { DEEPEST_HINGE = 6 };

/* One side of the comparison of a with b. */
typedef struct {
  const lc_tape *tape;
  int test, a, b;
  bool a_is_less;
} side;

/* Anything that is not a line. */
static const lc_line NO_LINE = {NAN, 0, 0};

static const lc_instruction *owner_of(const lc_tape *tape, int place) {
  const lc_instruction *step = lc_tape_steps(tape);
  size_t low = 0, high = tape->instructions.count;
  while (high - low > 1) {
    const size_t middle = (low + high) / 2;
    *(step[middle].first <= place ? &low : &high) = middle;
  }
  return step + low;
}

static bool is_named(const lc_instruction *step, const char *name) {
  return step->operation != NULL && strcmp(step->operation->name, name) == 0;
}

static int operand_of(const lc_tape *tape, const lc_instruction *step,
                      int place, int i) {
  return lc_place(tape, step->operand[i], place - step->first);
}

/* The latest inequality behind a place, or -1. */
static int find_test(const lc_tape *tape, int place, int depth) {
  if (place < tape->n || depth == 0) return LC_NONE;
  const lc_instruction *step = owner_of(tape, place);
  if (is_named(step, "less") || is_named(step, "at_most")) return place;
  int latest = LC_NONE;
  for (int i = 0; step->operation != NULL && i < step->operation->arity; i++) {
    const int test =
        find_test(tape, operand_of(tape, step, place, i), depth - 1);
    if (test > latest) latest = test;
  }
  return latest;
}

static lc_line combined(double s, lc_line x, double t, lc_line y) {
  return (lc_line){s * x.constant + t * y.constant, s * x.in_a + t * y.in_a,
                   s * x.in_b + t * y.in_b};
}

static bool is_level(lc_line x) {
  return x.in_a == 0 && x.in_b == 0;
}

static lc_line line_of(side on, int place, int depth);

/* The multiple of b - a that a difference is, or NaN. */
static double multiple_of_gap(side on, lc_line x, lc_line y) {
  const lc_line gap =
      combined(1, line_of(on, on.b, 0), -1, line_of(on, on.a, 0));
  const lc_line change = combined(1, x, -1, y);
  const double multiple = on.b >= 0 ? change.in_b : -change.in_a;
  const lc_line rest = combined(1, change, -multiple, gap);
  const bool fits =
      fabs(rest.constant) <=
          LC_VALUE_ROUNDING * (fabs(x.constant) + fabs(y.constant)) &&
      fabs(rest.in_a) <= LC_VALUE_ROUNDING * (fabs(x.in_a) + fabs(y.in_a));
  return fits ? multiple : NAN;
}

/* A maximum of two terms, whose order the side decides. */
static lc_line greater_line(side on, const lc_instruction *step, int k,
                            int depth) {
  const int *offset = lc_tape_index(on.tape, step->integers) + k;
  if (offset[1] - offset[0] != 2) return NO_LINE;
  const lc_line x =
      line_of(on, lc_place(on.tape, step->operand[0], offset[0]), depth);
  const lc_line y =
      line_of(on, lc_place(on.tape, step->operand[0], offset[0] + 1), depth);
  const double lead = is_level(combined(1, x, -1, y))
                          ? x.constant - y.constant
                          : (on.a_is_less ? 1 : -1) * multiple_of_gap(on, x, y);
  return isnan(lead) ? NO_LINE : lead > 0 ? x : y;
}

static lc_line line_of(side on, int place, int depth) {
  if (place < 0) return (lc_line){on.tape->value[place], 0, 0};
  if (place == on.test) return (lc_line){on.a_is_less, 0, 0};
  if (place == on.a || place == on.b)
    return (lc_line){0, place == on.a, place == on.b};
  if (place < on.tape->n || depth-- == 0) return NO_LINE;
  const lc_instruction *step = owner_of(on.tape, place);
  if (lc_is_maximum(step))
    return greater_line(on, step, place - step->first, depth);
  if (step->operation == NULL) return NO_LINE;
  const lc_line x = line_of(on, operand_of(on.tape, step, place, 0), depth);
  if (isnan(x.constant) || is_named(step, "negate"))
    return combined(-1, x, 0, x);
  if (step->operation->arity == 1) return NO_LINE;
  const bool is_choice = is_named(step, "select");
  const lc_line y = line_of(
      on, operand_of(on.tape, step, place, 1 + (is_choice && x.constant == 0)),
      depth);
  if (is_choice) return is_level(x) ? y : NO_LINE;
  if (is_named(step, "add")) return combined(1, x, 1, y);
  if (is_named(step, "subtract")) return combined(1, x, -1, y);
  if (is_named(step, "multiply") && is_level(x))
    return combined(x.constant, y, 0, x);
  if (is_named(step, "multiply") && is_level(y))
    return combined(y.constant, x, 0, y);
  return is_named(step, "divide") && is_level(y)
             ? combined(1 / y.constant, x, 0, y)
             : NO_LINE;
}

bool lc_read_hinge(const lc_tape *tape, int place, lc_hinge *out) {
  const int test = find_test(tape, place, DEEPEST_HINGE);
  if (test < 0) return false;
  const lc_instruction *step = owner_of(tape, test);
  side on = {tape, test, operand_of(tape, step, test, 0),
             operand_of(tape, step, test, 1), false};
  const lc_line before = line_of(on, place, DEEPEST_HINGE);
  on.a_is_less = true;
  const lc_line after = line_of(on, place, DEEPEST_HINGE);
  *out =
      (lc_hinge){on.a, on.b, before, after, multiple_of_gap(on, after, before)};
  return on.a != on.b && out->kink != 0 &&
         isfinite(out->kink + before.constant + before.in_a + before.in_b);
}
