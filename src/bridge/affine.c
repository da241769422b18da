#include "bridge/affine.h"

#include "bridge/marks.h"
#include "tape/kinds.h"
#include "tape/slopes.h"

/* Past this many terms the rows would take gigabytes. */
enum { MOST_AFFINE_TERMS = 50000000 };

typedef struct {
  lc_tape *tape;
  lc_slopes slopes;
  lc_entries rows;
  int *column;      /* by place, from 1: nonzero for the atoms that are used */
  lc_buffer places; /* of the rows */
  int count;
  bool *is_curved; /* NULL, or by output: it is left out, and needs no maxima */
} form;

/* False if the row has an atom that is no maximum. */
static bool add_row(form *self, int place) {
  const int from = self->rows.count;
  ((int *)lc_reserve(&self->places, (size_t)self->count + 1,
                     sizeof(int)))[self->count] = place;
  lc_add_affine_row(&self->slopes, place, self->count++, &self->rows);
  for (int k = from; k < self->rows.count; k++) {
    const int atom = self->rows.entry[k].column;
    if (atom >= self->tape->n && self->is_curved != NULL) {
      self->is_curved[self->count - 1] = true;
      self->rows.count = from;
      return true;
    }
    if (atom >= self->tape->n &&
        !lc_is_maximum(lc_owner_of(&self->slopes, atom)))
      return false;
    self->column[atom] = 1;
  }
  if (self->rows.count > MOST_AFFINE_TERMS) {
    lc_call_package(Rf_lang2(Rf_install("stop_too_many_terms"),
                             Rf_ScalarInteger(MOST_AFFINE_TERMS)));
  }
  return true;
}

static const int *offsets_of(const form *self, int place) {
  const lc_instruction *step = lc_owner_of(&self->slopes, place);
  return lc_tape_index(self->tape, step->integers) + (place - step->first);
}

/* From the last term of the last maximum, since each uses only earlier ones. A
 * running maximum would need a batch for each entry, and is not read. */
static bool add_terms_of_maxima(form *self) {
  for (int place = self->tape->places - 1; place >= self->tape->n; place--) {
    if (self->column[place] == 0) continue;
    const lc_instruction *step = lc_owner_of(&self->slopes, place);
    const int *offset = offsets_of(self, place);
    for (int t = offset[1] - 1; t >= offset[0]; t--) {
      const int term = lc_place(self->tape, step->operand[0], t);
      if (term >= step->first || !add_row(self, term)) return false;
    }
  }
  return true;
}

/* The rows after the outputs were added in reverse. */
static int row_in_order(const form *self, int row) {
  const int outputs = (int)self->tape->outputs.count;
  return row < outputs ? row : self->count - 1 - (row - outputs);
}

static SEXP pack_form(form *self) {
  lc_tape *tape = self->tape;
  const int n = tape->n, entries = self->rows.count;
  int columns = 0;
  for (int place = 0; place < tape->places; place++) {
    if (place < n || self->column[place] != 0) self->column[place] = ++columns;
  }
  const char *fields[] = {"constant", "i", "j", "v", "sizes", "batch", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, fields));
  double *constant = lc_put_numbers(out, 0, self->count);
  int *i = lc_put_integers(out, 1, entries),
      *j = lc_put_integers(out, 2, entries);
  double *v = lc_put_numbers(out, 3, entries);
  int *sizes = lc_put_integers(out, 4, columns - n);
  int *batch = lc_put_integers(out, 5, columns - n);
  for (int k = 0; k < entries; k++) {
    const lc_entry entry = self->rows.entry[k];
    i[k] = row_in_order(self, entry.row) + 1;
    j[k] = self->column[entry.column];
    v[k] = entry.value;
  }
  for (int place = n; place < tape->places; place++) {
    if (self->column[place] == 0) continue;
    *sizes++ = offsets_of(self, place)[1] - offsets_of(self, place)[0];
    *batch++ = lc_owner_of(&self->slopes, place)->first;
  }
  lc_keep_affine_constants(tape);
  for (int row = 0; row < self->count; row++)
    constant[row_in_order(self, row)] =
        self->is_curved != NULL && self->is_curved[row]
            ? NA_REAL
            : tape->value[((int *)self->places.data)[row]];
  UNPROTECT(1);
  return out;
}

SEXP ffi_affine_form(SEXP handle, SEXP by_output) {
  form self = {.tape = lc_tape_of(handle)};
  if (Rf_asLogical(by_output) == 1)
    self.is_curved = lc_flags(self.tape->outputs.count);
  self.column = lc_ints(self.tape->places);
  lc_slopes_prepare(&self.slopes, self.tape);
  for (size_t i = 0; i < self.tape->outputs.count; i++) {
    if (!add_row(&self, lc_tape_outputs(self.tape)[i])) return R_NilValue;
  }
  return add_terms_of_maxima(&self) ? pack_form(&self) : R_NilValue;
}
