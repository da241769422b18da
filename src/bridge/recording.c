#include "bridge/recording.h"

#include <R_ext/RS.h>

#include "bridge/marks.h"
#include "tape/convex.h"
#include "tape/kinds.h"
#include "tape/slopes.h"
#include "tape/sweeps.h"

SEXP ffi_free_tape(SEXP handle) {
  lc_tape *tape = R_ExternalPtrAddr(handle);
  if (tape != NULL) lc_tape_free(tape);
  R_chk_free(tape);
  R_ClearExternalPtr(handle);
  return R_NilValue;
}

static void finalise(SEXP handle) {
  ffi_free_tape(handle);
}

SEXP ffi_new_tape(void) {
  SEXP handle = PROTECT(R_MakeExternalPtr(NULL, R_NilValue, R_NilValue));
  R_RegisterCFinalizer(handle, finalise);
  R_SetExternalPtrAddr(handle, R_chk_calloc(1, sizeof(lc_tape)));
  UNPROTECT(1);
  return handle;
}

static SEXP marks(int first, int count) {
  SEXP out = Rf_allocVector(REALSXP, count);
  double *x = REAL(out);
  for (int k = 0; k < count; k++) lc_mark(x + k, first + k);
  return out;
}

SEXP ffi_start_tape(SEXP handle, SEXP x) {
  lc_tape_start(lc_tape_of(handle), Rf_length(x), REAL(x));
  SEXP out = PROTECT(marks(0, Rf_length(x)));
  SHALLOW_DUPLICATE_ATTRIB(out, x);
  UNPROTECT(1);
  return out;
}

static bool has_marks(R_xlen_t count, const double *x) {
  for (R_xlen_t k = 0; k < count; k++) {
    if (lc_is_marked(x + k)) return true;
  }
  return false;
}

static bool is_recorded(SEXP x) {
  if (TYPEOF(x) == REALSXP) return has_marks(XLENGTH(x), REAL_RO(x));
  for (R_xlen_t k = 0; TYPEOF(x) == VECSXP && k < XLENGTH(x); k++) {
    if (is_recorded(VECTOR_ELT(x, k))) return true;
  }
  return false;
}

SEXP ffi_is_recorded(SEXP x) {
  return Rf_ScalarLogical(is_recorded(x));
}

/* A vector of R's, which is recycled to any length. */
typedef struct {
  const double *x;
  int length;
  int limit; /* on its places */
} numbers;

static numbers numbers_of(const lc_tape *tape, SEXP x, int future) {
  const int type = TYPEOF(x);
  if (type != REALSXP && type != INTSXP && type != LGLSXP)
    lc_refuse("it combines the parameters with what is not a real number");
  numbers out = {NULL, lc_entry_count(XLENGTH(x)), tape->places + future};
  out.x =
      type == REALSXP
          ? REAL_RO(x)
          : lc_copy_of(out.length, REAL(PROTECT(Rf_coerceVector(x, REALSXP))));
  if (type != REALSXP) UNPROTECT(1);
  return out;
}

static const double *entry(numbers v, int k) {
  return v.x + (k >= v.length && v.length > 0 ? k % v.length : k);
}

static int place_of(numbers v, int k) {
  return lc_marked_place(entry(v, k), v.limit);
}

static double value_of(const lc_tape *tape, numbers v, int k) {
  const int place = place_of(v, k);
  return place < 0 ? *entry(v, k) : tape->value[place];
}

/* The entries `chosen`, or with NULL the first `count`. */
static lc_operand operand_of(lc_tape *tape, numbers v, const int *chosen,
                             int count) {
  if (v.length == 1 && count > 1) {
    return (lc_operand){operand_of(tape, v, NULL, 1).start, 0, count, false};
  }
  if (chosen == NULL && count == v.length && !has_marks(count, v.x)) {
    const int first = lc_tape_add_constants(tape, count);
    lc_copy(count, v.x, tape->value + first);
    return (lc_operand){first, 1, count, false};
  }
  int constants = 0, start = 0, stride = 1;
  bool is_even = true;
  for (int k = 0; k < count; k++) {
    const int place = place_of(v, chosen == NULL ? k : chosen[k]);
    constants += place < 0;
    if (k == 0) start = place;
    if (k == 1) stride = place - start;
    is_even = is_even && place == start + (int64_t)stride * k;
  }
  if (constants == 0 && is_even)
    return (lc_operand){start, stride, count, false};

  int next = lc_tape_add_constants(tape, constants);
  const lc_operand out =
      constants == count
          ? (lc_operand){next, 1, count, false}
          : (lc_operand){lc_tape_add_integers(tape, count), 0, count, true};
  for (int k = 0; k < count; k++) {
    const int at = chosen == NULL ? k : chosen[k], place = place_of(v, at);
    if (out.is_listed)
      lc_tape_index(tape, out.start)[k] = place < 0 ? next : place;
    if (place < 0) tape->value[next++] = *entry(v, at);
  }
  return out;
}

static lc_operand whole(lc_tape *tape, SEXP x, double count) {
  const numbers v = numbers_of(tape, x, 0);
  if (v.length != count || count == 0) lc_refuse("its matrices do not conform");
  return operand_of(tape, v, NULL, v.length);
}

SEXP ffi_finish_tape(SEXP handle, SEXP y) {
  lc_tape *tape = lc_tape_of(handle);
  const numbers v = numbers_of(tape, y, 0);
  const lc_operand outputs = operand_of(tape, v, NULL, v.length);
  tape->outputs.count = 0;
  for (int k = 0; k < v.length; k++)
    lc_tape_add_output(tape, lc_place(tape, outputs, k));
  lc_retire_comparisons(tape);
  lc_tape_finish(tape);
  return Rf_ScalarInteger(tape->branches);
}

SEXP ffi_value_of(SEXP handle, SEXP x) {
  const lc_tape *tape = lc_tape_of(handle);
  const numbers v = numbers_of(tape, x, 0);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, v.length));
  for (int k = 0; k < v.length; k++) REAL(out)[k] = value_of(tape, v, k);
  SHALLOW_DUPLICATE_ATTRIB(out, x);
  UNPROTECT(1);
  return out;
}

SEXP ffi_next_results(SEXP handle, SEXP count) {
  return marks(lc_tape_of(handle)->places, Rf_asInteger(count));
}

/* One call of an operation, with its entries sorted by what they need. */
typedef struct {
  const lc_operation *f;
  numbers operand[LC_MOST_OPERANDS];
  int *live, *absorbed; /* lists of entries */
  int live_count, absorbed_count;
} application;

/* An entry whose operands are all recorded, or plain and ordinary, is live. */
static void sort_entry(const lc_tape *tape, application *self, int k,
                       double *y) {
  bool varies = false, may_absorb = false;
  for (int i = 0; i < self->f->arity; i++) {
    const double *x = entry(self->operand[i], k);
    varies = varies || lc_is_marked(x);
    may_absorb = may_absorb || (!lc_is_marked(x) && (*x == 0 || !isfinite(*x)));
  }
  bool is_absorbed = false;
  if (!varies || may_absorb) {
    double x[LC_MOST_OPERANDS] = {0};
    for (int i = 0; i < self->f->arity; i++)
      x[i] = value_of(tape, self->operand[i], k);
    *y = 0;
    self->f->apply(&(lc_strip){1, {x, x + 1, x + 2}, y}, LC_F, y);
    for (int i = 0; i < self->f->arity; i++) {
      is_absorbed = is_absorbed || (place_of(self->operand[i], k) < 0 &&
                                    lc_absorbs(self->f, x[i], *y));
    }
  }
  if (varies && is_absorbed) self->absorbed[self->absorbed_count++] = k;
  if (varies && !is_absorbed) self->live[self->live_count++] = k;
}

static void gather(lc_tape *tape, const application *self, const int *chosen,
                   int count, lc_operand *operand) {
  for (int i = 0; i < self->f->arity; i++)
    operand[i] = operand_of(tape, self->operand[i], chosen, count);
}

/* Whether entry k uses a result that is yet to come, which must precede it. */
static bool looks_ahead(const lc_tape *tape, numbers v, int term, int k) {
  const int ahead = place_of(v, term) - tape->places;
  if (ahead >= k) lc_refuse("a recurrence uses a result before it is known");
  return ahead >= 0;
}

static void apply(lc_tape *tape, application *self, int count, double *y) {
  lc_operand operand[LC_MOST_OPERANDS];
  const bool is_recursive =
      looks_ahead(tape, self->operand[0], count - 1, count - 1);
  for (int k = 0; k < count; k++) {
    if (is_recursive) {
      looks_ahead(tape, self->operand[0], k, k);
      self->live[self->live_count++] = k;
    } else {
      sort_entry(tape, self, k, y + k);
    }
  }
  if (self->live_count > 0) {
    gather(tape, self, self->live, self->live_count, operand);
    const int first = lc_record_elementwise(tape, self->f, self->live_count,
                                            operand, is_recursive);
    for (int k = 0; k < self->live_count; k++)
      lc_mark(y + self->live[k], first + k);
  }
  if (self->absorbed_count > 0) {
    gather(tape, self, self->absorbed, self->absorbed_count, operand);
    lc_record_absorbed(tape, self->f, self->absorbed_count, operand);
  }
}

static SEXP as_guarded(lc_tape *tape, const lc_operation *f, SEXP outcomes) {
  const numbers v = numbers_of(tape, outcomes, 0);
  SEXP out = PROTECT(Rf_allocVector(LGLSXP, v.length));
  for (int k = 0; k < v.length; k++) {
    const double outcome = value_of(tape, v, k);
    LOGICAL(out)[k] = isnan(outcome) ? NA_LOGICAL : outcome != 0;
    if (place_of(v, k) < 0) continue;
    lc_tape_add_guard(tape, place_of(v, k));
    tape->branches += f->form == LC_COMPARISON;
  }
  UNPROTECT(1);
  return out;
}

SEXP ffi_elementwise(SEXP handle, SEXP name, SEXP shape, SEXP a, SEXP b,
                     SEXP c) {
  if (!Rf_isNull(shape) && !is_recorded(a) && !is_recorded(b) &&
      !is_recorded(c))
    return shape;
  lc_tape *tape = lc_tape_of(handle);
  application self = {.f = lc_operation_named(CHAR(Rf_asChar(name)))};
  if (self.f == NULL) lc_refuse("the tape has no such operation");
  const SEXP given[] = {a, b, c};
  int count = 0;
  for (int i = 0; i < self.f->arity && i < LC_MOST_OPERANDS; i++) {
    if (Rf_length(given[i]) == 0)
      return Rf_isNull(shape) ? Rf_allocVector(REALSXP, 0) : shape;
    self.operand[i] = numbers_of(tape, given[i], i == 0 ? Rf_length(a) : 0);
    if (self.operand[i].length > count) count = self.operand[i].length;
  }
  if (!Rf_isNull(shape) && Rf_length(shape) != count)
    lc_refuse("it combines the parameters with an object that realigns them");

  int only[2];
  self.live = count == 1 ? only : lc_ints(2 * (size_t)count);
  self.absorbed = self.live + count;
  SEXP out = PROTECT(Rf_allocVector(REALSXP, count));
  apply(tape, &self, count, REAL(out));
  if (TYPEOF(shape) == LGLSXP) out = as_guarded(tape, self.f, out);
  PROTECT(out);
  if (!Rf_isNull(shape)) SHALLOW_DUPLICATE_ATTRIB(out, shape);
  UNPROTECT(2);
  return out;
}

SEXP ffi_groups(SEXP handle, SEXP terms, SEXP sizes, SEXP weights) {
  lc_tape *tape = lc_tape_of(handle);
  const int count = Rf_length(sizes), *size = INTEGER(sizes);
  const numbers v = numbers_of(tape, terms, count);
  const int offsets = lc_tape_add_integers(tape, (size_t)count + 1);
  int *offset = lc_tape_index(tape, offsets);
  bool *varies = lc_flags(count);
  offset[0] = 0;
  for (int k = 0; k < count; k++) {
    if (size[k] < (int)Rf_isNull(weights) || size[k] > v.length - offset[k])
      lc_refuse("the groups do not fit their terms");
    offset[k + 1] = offset[k] + size[k];
    for (int t = offset[k]; t < offset[k + 1]; t++) {
      varies[k] |= looks_ahead(tape, v, t, k)
                       ? varies[place_of(v, t) - tape->places]
                       : place_of(v, t) >= 0;
    }
  }
  const lc_operand operand = operand_of(tape, v, NULL, v.length);
  if (is_recorded(weights) ||
      (!Rf_isNull(weights) && Rf_length(weights) == 0 && v.length > 0))
    lc_refuse("the weights of a sum must be plain numbers");
  const int first =
      Rf_isNull(weights)
          ? lc_record_maxima(tape, count, offsets, operand)
          : lc_record_sums(
                tape, count, offsets, operand,
                operand_of(tape, numbers_of(tape, weights, 0), NULL, v.length));
  int *lifted =
      Rf_isNull(weights) && tape->lifted.count > 0 ? lc_ints(count) : NULL;
  if (lifted != NULL) lc_lift_maxima(tape, lifted);
  SEXP out = marks(first, count);
  for (int k = 0; k < count; k++) {
    if (lifted != NULL) lc_mark(REAL(out) + k, lifted[k]);
    if (!varies[k]) REAL(out)[k] = tape->value[first + k];
  }
  return out;
}

static int record_dense(lc_tape *tape, const char *name, const int *size,
                        SEXP A, SEXP B) {
  const int n = size[0];
  if (strcmp(name, "sort") == 0)
    return lc_record_sorted(tape, n, whole(tape, A, n));
  if (strcmp(name, "product") == 0) {
    lc_entry_count((size_t)n * size[2]);
    const lc_operand left = whole(tape, A, (double)n * size[1]);
    return lc_record_product(tape, n, size[1], size[2], left,
                             whole(tape, B, (double)size[1] * size[2]));
  }
  const lc_operand square = whole(tape, A, (double)n * n);
  if (strcmp(name, "solve") == 0) {
    return lc_record_solve(tape, n, size[1], (lc_triangle)size[2], square,
                           whole(tape, B, (double)n * size[1]));
  }
  if (strcmp(name, "eigen") == 0) return lc_record_eigen(tape, n, square);
  if (strcmp(name, "cholesky") == 0) return lc_record_cholesky(tape, n, square);
  return lc_record_determinant(tape, n, square);
}

SEXP ffi_dense(SEXP handle, SEXP name, SEXP sizes, SEXP A, SEXP B) {
  lc_tape *tape = lc_tape_of(handle);
  const int first =
      record_dense(tape, CHAR(Rf_asChar(name)), INTEGER(sizes), A, B);
  return marks(first, tape->places - first);
}

SEXP ffi_tape_derivatives(SEXP handle, SEXP x, SEXP u, SEXP p) {
  lc_tape *tape = lc_tape_of(handle);
  const int n = tape->n, m = (int)tape->outputs.count;
  if (Rf_length(x) != n || Rf_length(p) != n || Rf_length(u) != m)
    lc_refuse("the vectors do not fit the tape");
  const char *fields[] = {"holds",   "value",      "jacobian", "gradient",
                          "has_nan", "hessian_by", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, fields));
  SET_VECTOR_ELT(out, 0, Rf_ScalarLogical(lc_tape_replay(tape, REAL(x))));
  double *y = REAL(SET_VECTOR_ELT(out, 1, Rf_allocVector(REALSXP, m)));
  for (int i = 0; i < m; i++) y[i] = lc_tape_output(tape, i);

  lc_slopes slopes = {0};
  lc_entries J = {0};
  lc_slopes_prepare(&slopes, tape);
  lc_tape_jacobian(&slopes, 0, &J);
  double *dense = REAL(SET_VECTOR_ELT(out, 2, Rf_allocMatrix(REALSXP, m, n)));
  memset(dense, 0, (size_t)m * n * sizeof(double));
  for (int k = 0; k < J.count; k++)
    dense[J.entry[k].row + (size_t)m * J.entry[k].column] += J.entry[k].value;

  lc_tape_reverse(tape, REAL(u));
  SET_VECTOR_ELT(out, 3, lc_numeric(n, tape->adjoint));
  SET_VECTOR_ELT(out, 4, Rf_ScalarLogical(tape->has_nan));
  lc_tape_hessian_times(tape, REAL(p));
  SET_VECTOR_ELT(out, 5, lc_numeric(n, tape->adjoint_tangent));
  UNPROTECT(1);
  return out;
}
