#include "bridge/kinks.h"

#include "bridge/marks.h"
#include "tape/convex.h"
#include "tape/hinges.h"
#include "tape/kinds.h"
#include "tape/shape.h"
#include "tape/sweeps.h"

static void put_place(const lc_tape *tape, int place, double *x) {
  if (place >= 0) {
    lc_mark(x, place);
  } else {
    *x = tape->value[place];
  }
}

SEXP ffi_unguard(SEXP handle, SEXP x) {
  lc_tape *tape = lc_tape_of(handle);
  const int count = Rf_length(x);
  const int first = lc_unguard_comparison(tape, count);
  if (first < 0) return x;
  SEXP out = PROTECT(Rf_allocVector(REALSXP, count));
  for (int k = 0; k < count; k++) lc_mark(REAL(out) + k, first + k);
  SHALLOW_DUPLICATE_ATTRIB(out, x);
  UNPROTECT(1);
  return out;
}

static bool read_hinge(const lc_tape *tape, const double *y, lc_hinge *hinge) {
  const int place = lc_marked_place(y, tape->places);
  return place >= 0 && lc_read_hinge(tape, place, hinge);
}

static void put_line(lc_line line, double *x) {
  x[0] = line.constant;
  x[1] = line.in_a;
  x[2] = line.in_b;
}

SEXP ffi_hinges(SEXP handle, SEXP y) {
  const lc_tape *tape = lc_tape_of(handle);
  const R_xlen_t count = TYPEOF(y) == REALSXP ? XLENGTH(y) : 0;
  lc_hinge hinge;
  R_xlen_t first = 0;
  while (first < count && !lc_is_marked(REAL_RO(y) + first)) first++;
  if (first == count || !read_hinge(tape, REAL_RO(y) + first, &hinge))
    return R_NilValue;
  const char *fields[] = {"a", "b", "sign", "before", "after", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, fields));
  double *a = lc_put_numbers(out, 0, count), *b = lc_put_numbers(out, 1, count);
  double *sign = lc_put_numbers(out, 2, count);
  double *before = lc_put_numbers(out, 3, 3 * count);
  double *after = lc_put_numbers(out, 4, 3 * count);
  for (R_xlen_t k = 0; k < count && !Rf_isNull(out); k++) {
    const double *entry = REAL_RO(y) + k;
    if (!lc_is_marked(entry)) {
      a[k] = b[k] = 0;
      hinge = (lc_hinge){.before = {*entry, 0, 0}, .after = {*entry, 0, 0}};
    } else if (read_hinge(tape, entry, &hinge)) {
      put_place(tape, hinge.a, a + k);
      put_place(tape, hinge.b, b + k);
    } else {
      out = R_NilValue;
    }
    sign[k] = hinge.kink < 0 ? -1 : 1;
    put_line(hinge.before, before + 3 * k);
    put_line(hinge.after, after + 3 * k);
  }
  UNPROTECT(1);
  return out;
}

SEXP ffi_convex_maxima(SEXP handle, SEXP x, SEXP sign, SEXP is_thorough) {
  lc_tape *tape = lc_tape_of(handle);
  if (Rf_length(x) != tape->n || !lc_tape_replay(tape, REAL(x)))
    return R_NilValue;
  double *ones = lc_doubles(tape->outputs.count);
  bool *is_chosen = lc_flags(tape->places);
  lc_fill((int)tape->outputs.count, 1, ones);
  lc_tape_reverse(tape, ones);
  const int count = lc_find_convex_maxima(
      tape, Rf_asReal(sign), Rf_asLogical(is_thorough) == 1, is_chosen);
  const char *fields[] = {"places", "has_base", "values", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, fields));
  int *places = lc_put_integers(out, 0, count),
      *has_base = lc_put_integers(out, 1, count);
  double *values = lc_put_numbers(out, 2, count);
  unsigned char *degree = lc_allocate(tape->places, 1);
  lc_find_degrees(tape, degree);
  for (size_t s = 0; s < tape->instructions.count; s++) {
    const lc_instruction *step = lc_tape_steps(tape) + s;
    for (int k = 0; k < step->count && lc_is_maximum(step); k++) {
      if (!is_chosen[step->first + k]) continue;
      *places++ = step->first + k;
      *has_base = lc_suits_base(tape, step, k, degree);
      *values++ = lc_least_lifted(tape, step, k, *has_base++);
    }
  }
  UNPROTECT(1);
  return out;
}

static int add_list(lc_tape *tape, SEXP integers) {
  const int count = Rf_length(integers),
            list = lc_tape_add_integers(tape, count);
  for (int k = 0; k < count; k++)
    lc_tape_index(tape, list)[k] = INTEGER(integers)[k];
  return list;
}

SEXP ffi_lift(SEXP handle, SEXP places, SEXP has_base, SEXP first) {
  lc_tape *tape = lc_tape_of(handle);
  const int count = Rf_length(places);
  if (Rf_length(has_base) != count || Rf_asInteger(first) < 0 ||
      Rf_asInteger(first) > tape->n - count)
    lc_refuse("the tape has too few parameters for its maxima");
  tape->lifted.places = add_list(tape, places);
  tape->lifted.has_base = add_list(tape, has_base);
  tape->lifted.count = count;
  tape->lifted.first = Rf_asInteger(first);
  return R_NilValue;
}

SEXP ffi_pieces(SEXP handle) {
  const lc_tape *tape = lc_tape_of(handle);
  lc_buffer list = {0};
  const int count = lc_list_pieces(tape, &list);
  const char *fields[] = {"terms", "bases", "of", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, fields));
  double *terms = lc_put_numbers(out, 0, count),
         *bases = lc_put_numbers(out, 1, count);
  int *of = lc_put_integers(out, 2, count);
  for (int k = 0; k < count; k++) {
    const lc_piece piece = ((const lc_piece *)list.data)[k];
    terms[k] = bases[k] = 0;
    of[k] = piece.parameter + 1;
    if (piece.has_base && piece.term == piece.base) continue;
    put_place(tape, piece.term, terms + k);
    if (piece.has_base) put_place(tape, piece.base, bases + k);
  }
  UNPROTECT(1);
  return out;
}
