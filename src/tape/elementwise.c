/* Instructions that apply an operation to each entry of their operands. */
#include "tape/kinds.h"

#include "algebra/memory.h"
#include "algebra/vector.h"

/* Entries are taken this many at a time, which keeps them in the cache. */
enum { STRIP = 256 };

typedef double strip_space[LC_MOST_OPERANDS][STRIP];

/* `rows` holds the length of a strip. */
static lc_strip strip_at(const lc_tape *tape, const lc_instruction *step,
                         int from, int most, strip_space space) {
  const int left = step->count - from;
  lc_strip strip = {.count = left < most ? left : most,
                    .y = tape->value + step->first + from};
  for (int i = 0; i < LC_MOST_OPERANDS; i++) {
    strip.operand[i] = i < step->operation->arity
                           ? lc_operand_values(tape, step->operand[i], from,
                                               strip.count, space[i])
                           : strip.operand[0];
  }
  return strip;
}

static int last_strip(const lc_instruction *step) {
  return (step->count - 1) / step->rows * step->rows;
}

static bool varies(const lc_instruction *step, int i) {
  return i < step->operation->arity && !lc_is_constant(step->operand[i]);
}

static void evaluate_quietly(lc_tape *tape, const lc_instruction *step) {
  strip_space space;
  for (int from = 0; from < step->count; from += step->rows) {
    const lc_strip strip = strip_at(tape, step, from, step->rows, space);
    step->operation->apply(&strip, LC_F, tape->value + step->first + from);
  }
}

static void evaluate(lc_tape *tape, const lc_instruction *step) {
  evaluate_quietly(tape, step);
  const double *y = tape->value + step->first;
  bool has_nan = false;
  for (int k = 0; k < step->count; k++) has_nan |= isnan(y[k]) != 0;
  tape->has_nan |= has_nan;
}

static void push(lc_tape *tape, const lc_instruction *step) {
  strip_space space;
  double slope[STRIP], moves[STRIP];
  for (int from = 0; from < step->count; from += step->rows) {
    const lc_strip strip = strip_at(tape, step, from, step->rows, space);
    double *out = tape->tangent + step->first + from;
    lc_fill(strip.count, 0, out);
    for (int i = 0; i < LC_MOST_OPERANDS; i++) {
      if (!varies(step, i)) continue;
      const double *tangent =
          lc_operand_tangents(tape, step->operand[i], from, strip.count, moves);
      step->operation->apply(&strip, lc_first_in(i), slope);
      for (int k = 0; k < strip.count; k++)
        out[k] += lc_chain(slope[k], tangent[k]);
    }
  }
}

static void pull_strip(lc_tape *tape, const lc_instruction *step, int from,
                       const lc_strip *strip, double *bar) {
  double slope[STRIP];
  const double *weight = bar + step->first + from;
  for (int i = 0; i < LC_MOST_OPERANDS; i++) {
    if (!varies(step, i)) continue;
    step->operation->apply(strip, lc_first_in(i), slope);
    for (int k = 0; k < strip->count; k++) {
      if (isinf(slope[k]) && lc_place(tape, step->operand[i], from + k) >= 0)
        tape->has_pole = true;
      slope[k] = lc_chain(weight[k], slope[k]);
    }
    lc_operand_add(tape, step->operand[i], from, strip->count, 1, slope, bar);
  }
}

static void pull(lc_tape *tape, const lc_instruction *step, double *bar) {
  strip_space space;
  for (int from = last_strip(step); from >= 0; from -= step->rows) {
    const lc_strip strip = strip_at(tape, step, from, step->rows, space);
    pull_strip(tape, step, from, &strip, bar);
  }
}

static void bend(lc_tape *tape, const lc_instruction *step) {
  strip_space space;
  double second[STRIP], moves[STRIP];
  if (step->operation->form == LC_ADDITIVE) return;
  for (int from = 0; from < step->count; from += step->rows) {
    const lc_strip strip = strip_at(tape, step, from, step->rows, space);
    const double *weight = tape->adjoint + step->first + from;
    for (int j = 0; j < LC_MOST_OPERANDS; j++) {
      if (!varies(step, j)) continue;
      const double *tangent =
          lc_operand_tangents(tape, step->operand[j], from, strip.count, moves);
      for (int i = 0; i < LC_MOST_OPERANDS; i++) {
        if (!varies(step, i)) continue;
        step->operation->apply(&strip, lc_second_in(i, j), second);
        for (int k = 0; k < strip.count; k++)
          second[k] = lc_chain(lc_chain(weight[k], tangent[k]), second[k]);
        lc_operand_add(tape, step->operand[i], from, strip.count, 1, second,
                       tape->adjoint_tangent);
      }
    }
  }
}

static void spread(lc_tape *tape, const lc_instruction *step, int k,
                   lc_visitor visitor) {
  strip_space space;
  const lc_strip strip = strip_at(tape, step, k, 1, space);
  for (int i = 0; i < step->operation->arity; i++) {
    const int place = lc_place(tape, step->operand[i], k);
    if (place < 0) continue;
    double slope = 0;
    step->operation->apply(&strip, lc_first_in(i), &slope);
    visitor.visit(visitor.data, place, slope);
  }
}

static void couple(lc_tape *tape, const lc_instruction *step, int k,
                   lc_pair_visitor visitor) {
  strip_space space;
  const lc_strip strip = strip_at(tape, step, k, 1, space);
  for (int j = 0; j < step->operation->arity; j++) {
    const int b = lc_place(tape, step->operand[j], k);
    for (int i = 0; i <= j && b >= 0; i++) {
      const int a = lc_place(tape, step->operand[i], k);
      double second = 0;
      if (a >= 0) step->operation->apply(&strip, lc_second_in(i, j), &second);
      if (second != 0)
        visitor.visit(visitor.data, a, b, (1 + (a == b && i != j)) * second);
    }
  }
}

static int highest_power(const lc_tape *tape, lc_operand exponent) {
  int highest = 1;
  for (int k = 0; k < exponent.count; k++) {
    const double power = tape->value[lc_place(tape, exponent, k)];
    if (power != 1 && power != 2) return LC_HIGH_DEGREE;
    if (power == 2) highest = 2;
  }
  return highest;
}

static int degree(const lc_tape *tape, const lc_instruction *step,
                  const int *of) {
  const lc_form form = step->operation->form;
  if (form == LC_ADDITIVE) return of[0] > of[1] ? of[0] : of[1];
  if (step->rows < STRIP) return LC_HIGH_DEGREE; /* a recurrence */
  if (form == LC_BILINEAR) return of[0] + of[1];
  if (form == LC_POWER && of[1] == 0)
    return of[0] * highest_power(tape, step->operand[1]);
  return form == LC_QUOTIENT && of[1] == 0 ? of[0] : LC_HIGH_DEGREE;
}

static bool is_affine(const lc_tape *tape, const lc_instruction *step, int k) {
  const lc_form form = step->operation->form;
  if (form == LC_ADDITIVE || step->operation->arity != 2)
    return form == LC_ADDITIVE;
  const int a = lc_place(tape, step->operand[0], k);
  const int b = lc_place(tape, step->operand[1], k);
  if (form == LC_POWER) return b < 0 && tape->value[b] == 1;
  return form == LC_BILINEAR ? a < 0 || b < 0 : form == LC_QUOTIENT && b < 0;
}

/* A comparison passes nothing back, but may be about to jump. */
/* NOLINTNEXTLINE(readability-non-const-parameter): it has the type of `pull` */
static void find_ties(lc_tape *tape, const lc_instruction *step, double *bar) {
  (void)bar;
  for (int k = 0; k < step->count; k++) {
    const int a = lc_place(tape, step->operand[0], k);
    const int b = lc_place(tape, step->operand[1], k);
    if (a != b && tape->value[a] == tape->value[b] && isfinite(tape->value[a]))
      tape->has_tie = true;
  }
}

/* A loop in R leaves many instructions of one entry, which need no strips. */
static double apply_once(const lc_tape *tape, const lc_instruction *step,
                         lc_derivative which) {
  const double *value = tape->value;
  const lc_operand *of = step->operand;
  const lc_strip strip = {
      1,
      {value + of[0].start, value + of[1].start, value + of[2].start},
      value + step->first};
  double out = 0;
  step->operation->apply(&strip, which, &out);
  return out;
}

static void evaluate_once(lc_tape *tape, const lc_instruction *step) {
  const double y = apply_once(tape, step, LC_F);
  tape->value[step->first] = y;
  tape->has_nan |= isnan(y) != 0;
}

static void pull_once(lc_tape *tape, const lc_instruction *step, double *bar) {
  for (int i = 0; i < step->operation->arity; i++) {
    const int place = step->operand[i].start;
    if (place < 0) continue;
    const double slope = apply_once(tape, step, lc_first_in(i));
    tape->has_pole |= isinf(slope) != 0;
    bar[place] += lc_chain(bar[step->first], slope);
  }
}

static void keep(lc_tape *tape, const lc_instruction *step) {
  (void)tape, (void)step;
}

static const lc_kind smooth = {.evaluate = evaluate,
                               .push = push,
                               .pull = pull,
                               .bend = bend,
                               .spread = spread,
                               .couple = couple,
                               .degree = degree,
                               .is_affine = is_affine};
static const lc_kind single = {.evaluate = evaluate_once,
                               .push = push,
                               .pull = pull_once,
                               .bend = bend,
                               .spread = spread,
                               .couple = couple,
                               .degree = degree,
                               .is_affine = is_affine};
static const lc_kind comparison = {
    .evaluate = evaluate, .pull = find_ties, .follow = keep};
static const lc_kind inert = {.evaluate = evaluate_quietly};

static int record(lc_tape *tape, const lc_kind *kind, const lc_operation *f,
                  int count, const lc_operand *operand, int strip) {
  lc_instruction step = {
      .kind = kind, .operation = f, .count = count, .rows = strip};
  for (int i = 0; i < f->arity; i++) step.operand[i] = operand[i];
  return lc_tape_add(tape, step, 0);
}

int lc_record_elementwise(lc_tape *tape, const lc_operation *f, int count,
                          const lc_operand *operand, bool is_recursive) {
  const lc_kind *kind = f->form == LC_COMPARISON              ? &comparison
                        : f->form == LC_PROPERTY              ? &inert
                        : count == 1 && !operand[0].is_listed ? &single
                                                              : &smooth;
  return record(tape, kind, f, count, operand, is_recursive ? 1 : STRIP);
}

int lc_record_absorbed(lc_tape *tape, const lc_operation *f, int count,
                       const lc_operand *operand) {
  const int first = record(tape, &inert, f, count, operand, STRIP);
  for (int k = 0; k < count; k++) {
    lc_tape_add_guard(tape, first + k);
    tape->branches += f->form != LC_ADDITIVE && isinf(tape->value[first + k]);
  }
  return first;
}

bool lc_absorbs(const lc_operation *f, double constant, double y) {
  if (f->form == LC_CHOICE || f->form == LC_PROPERTY) return false;
  if (isnan(constant)) return isnan(y);
  if (f->form == LC_COMPARISON) return false;
  return (isinf(constant) || (constant == 0 && f->form != LC_ADDITIVE)) &&
         (y == 0 || isinf(y));
}

int lc_unguard_comparison(lc_tape *tape, int count) {
  if (count == 0 || tape->guards.count < (size_t)count) return -1;
  const lc_instruction *last =
      lc_tape_steps(tape) + tape->instructions.count - 1;
  const lc_guard *guard = (lc_guard *)tape->guards.data + tape->guards.count;
  if (last->kind != &comparison || last->count != count ||
      guard[-count].place != last->first)
    return -1;
  tape->guards.count -= count;
  tape->branches -= count;
  return last->first;
}

void lc_retire_comparisons(lc_tape *tape) {
  lc_instruction *step = tape->instructions.data;
  const int steps = (int)tape->instructions.count;
  int first = 0;
  while (first < steps && step[first].kind != &comparison) first++;
  if (first == steps) return;
  bool *is_used = lc_flags(tape->places);
  for (size_t i = 0; i < tape->outputs.count; i++) {
    if (lc_tape_outputs(tape)[i] >= 0) is_used[lc_tape_outputs(tape)[i]] = true;
  }
  for (size_t k = 0; k < tape->guards.count; k++)
    is_used[((lc_guard *)tape->guards.data)[k].place] = true;
  for (int s = steps - 1; s >= first; s--) {
    if (lc_has_marked_result(step + s, is_used)) {
      lc_mark_operands(tape, step + s, is_used);
    } else if (step[s].kind == &comparison) {
      step[s].kind = &inert;
    }
  }
}
