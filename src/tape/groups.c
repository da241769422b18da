/* Instructions that reduce or reorder groups of numbers. */
#include "tape/kinds.h"

#include <R_ext/Utils.h>

#include "algebra/vector.h"

static const int *offsets_of(const lc_tape *tape, const lc_instruction *step) {
  return lc_tape_index(tape, step->integers);
}

static int term(const lc_tape *tape, const lc_instruction *step, int t) {
  return lc_place(tape, step->operand[0], t);
}

static double weight(const lc_tape *tape, const lc_instruction *step, int t) {
  return tape->value[lc_place(tape, step->operand[1], t)];
}

static double tangent_at(const lc_tape *tape, int place) {
  return place < 0 ? 0 : tape->tangent[place];
}

/* In long double, as R sums. */
static void evaluate_sums(lc_tape *tape, const lc_instruction *step) {
  const int *offset = offsets_of(tape, step);
  for (int k = 0; k < step->count; k++) {
    long double sum = 0;
    for (int t = offset[k]; t < offset[k + 1]; t++)
      sum += weight(tape, step, t) * tape->value[term(tape, step, t)];
    tape->value[step->first + k] = (double)sum;
  }
}

static void push_sums(lc_tape *tape, const lc_instruction *step) {
  const int *offset = offsets_of(tape, step);
  for (int k = 0; k < step->count; k++) {
    double sum = 0;
    for (int t = offset[k]; t < offset[k + 1]; t++)
      sum += weight(tape, step, t) * tangent_at(tape, term(tape, step, t));
    tape->tangent[step->first + k] = sum;
  }
}

static void pull_sums(lc_tape *tape, const lc_instruction *step, double *bar) {
  const int *offset = offsets_of(tape, step);
  for (int k = step->count - 1; k >= 0; k--) {
    const double u = bar[step->first + k];
    for (int t = offset[k]; u != 0 && t < offset[k + 1]; t++) {
      const int place = term(tape, step, t);
      if (place >= 0) bar[place] += u * weight(tape, step, t);
    }
  }
}

static void spread_sum(lc_tape *tape, const lc_instruction *step, int k,
                       lc_visitor visitor) {
  const int *offset = offsets_of(tape, step);
  for (int t = offset[k]; t < offset[k + 1]; t++) {
    const int place = term(tape, step, t);
    if (place >= 0) visitor.visit(visitor.data, place, weight(tape, step, t));
  }
}

static bool always(const lc_tape *tape, const lc_instruction *step, int k) {
  (void)tape, (void)step, (void)k;
  return true;
}

static int degree_of_terms(const lc_tape *tape, const lc_instruction *step,
                           const int *of) {
  (void)tape, (void)step;
  return of[0];
}

int lc_record_sums(lc_tape *tape, int count, int offsets, lc_operand terms,
                   lc_operand weights) {
  static const lc_kind sums = {.evaluate = evaluate_sums,
                               .push = push_sums,
                               .pull = pull_sums,
                               .spread = spread_sum,
                               .degree = degree_of_terms,
                               .is_affine = always};
  const lc_instruction step = {.kind = &sums,
                               .count = count,
                               .operand = {terms, weights},
                               .integers = offsets};
  return lc_tape_add(tape, step, 0);
}

/* The place of the first greatest term of group k, or of its first NaN. */
static int greatest(const lc_tape *tape, const lc_instruction *step, int k) {
  const int *offset = offsets_of(tape, step);
  int best = term(tape, step, offset[k]);
  for (int t = offset[k] + 1; t < offset[k + 1]; t++) {
    const int place = term(tape, step, t);
    if (isnan(tape->value[best])) break;
    if (!(tape->value[place] <= tape->value[best])) best = place;
  }
  return best;
}

/* A maximum and a sort keep the place from which each result came. */
static int *sources_of(const lc_tape *tape, const lc_instruction *step) {
  return lc_tape_index(tape, step->sources);
}

static void copy_sources(lc_tape *tape, const lc_instruction *step) {
  const int *source = sources_of(tape, step);
  for (int k = 0; k < step->count; k++)
    tape->value[step->first + k] = tape->value[source[k]];
}

static void push_sources(lc_tape *tape, const lc_instruction *step) {
  const int *source = sources_of(tape, step);
  for (int k = 0; k < step->count; k++)
    tape->tangent[step->first + k] = tangent_at(tape, source[k]);
}

static void spread_source(lc_tape *tape, const lc_instruction *step, int k,
                          lc_visitor visitor) {
  const int source = sources_of(tape, step)[k];
  if (source >= 0) visitor.visit(visitor.data, source, 1);
}

static void evaluate_maxima(lc_tape *tape, const lc_instruction *step) {
  int *source = sources_of(tape, step);
  for (int k = 0; k < step->count; k++) {
    source[k] = greatest(tape, step, k);
    tape->value[step->first + k] = tape->value[source[k]];
  }
}

static void pull_maxima(lc_tape *tape, const lc_instruction *step,
                        double *bar) {
  const int *offset = offsets_of(tape, step);
  for (int k = step->count - 1; k >= 0; k--) {
    if (bar[step->first + k] == 0) continue;
    const int best = sources_of(tape, step)[k];
    if (best >= 0) bar[best] += bar[step->first + k];
    for (int t = offset[k]; t < offset[k + 1]; t++) {
      const int place = term(tape, step, t);
      tape->has_tie |= place != best && (place >= 0 || best >= 0) &&
                       tape->value[place] == tape->value[best];
    }
  }
}

static const lc_kind maxima = {.evaluate = evaluate_maxima,
                               .follow = copy_sources,
                               .push = push_sources,
                               .pull = pull_maxima,
                               .spread = spread_source};

int lc_record_maxima(lc_tape *tape, int count, int offsets, lc_operand terms) {
  const lc_instruction step = {.kind = &maxima,
                               .count = count,
                               .operand = {terms},
                               .integers = offsets,
                               .sources = lc_tape_add_integers(tape, count)};
  return lc_tape_add(tape, step, 0);
}

bool lc_is_maximum(const lc_instruction *step) {
  return step->kind == &maxima;
}

/* R's sort() would drop a NaN, so one makes the whole result NaN. */
static void evaluate_sorted(lc_tape *tape, const lc_instruction *step) {
  int *source = sources_of(tape, step);
  double *y = tape->value + step->first;
  bool has_nan = false;
  for (int k = 0; k < step->count; k++) {
    source[k] = term(tape, step, k);
    y[k] = tape->value[source[k]];
    has_nan |= isnan(y[k]) != 0;
  }
  if (has_nan) {
    lc_fill(step->count, NAN, y);
  } else {
    R_qsort_I(y, source, 1, step->count);
  }
}

static void pull_sorted(lc_tape *tape, const lc_instruction *step,
                        double *bar) {
  const int *source = sources_of(tape, step);
  const double *y = tape->value + step->first, *u = bar + step->first;
  for (int k = 0; k < step->count; k++) {
    if (source[k] >= 0) bar[source[k]] += u[k];
    tape->has_tie |= k > 0 && y[k] == y[k - 1] && u[k] != u[k - 1];
  }
}

int lc_record_sorted(lc_tape *tape, int count, lc_operand x) {
  static const lc_kind sorted = {.evaluate = evaluate_sorted,
                                 .follow = copy_sources,
                                 .push = push_sources,
                                 .pull = pull_sorted,
                                 .spread = spread_source};
  const lc_instruction step = {.kind = &sorted,
                               .count = count,
                               .operand = {x},
                               .sources = lc_tape_add_integers(tape, count)};
  return lc_tape_add(tape, step, 0);
}
