#include "bridge/blocks.h"

#include "bridge/unpack.h"

static const void *copy(SEXP list, const char *name) {
  SEXP x = lc_element(list, name);
  return TYPEOF(x) == REALSXP ? lc_copy_of(XLENGTH(x), REAL(x))
                              : lc_clone(INTEGER(x), XLENGTH(x), sizeof(int));
}

static void take_triplets(SEXP matrix, int first, lc_entries *J) {
  const lc_triplets found = lc_unpack_triplets(matrix);
  for (int k = 0; k < found.count; k++) {
    lc_entries_add(J, first + found.row[k] - found.base,
                   found.column[k] - found.base, found.value[k]);
  }
}

static lc_constraint_layout lay_out(void *data, const double *x) {
  lc_closures *self = data;
  SEXP found = PROTECT(
      lc_call_package(Rf_lang2(self->prepare, lc_closures_point(self, x))));
  if (Rf_isNull(found)) {
    UNPROTECT(1);
    return (lc_constraint_layout){0};
  }
  SEXP functions = lc_element(found, "functions");
  const int blocks = Rf_length(functions);
  SET_VECTOR_ELT(self->kept, LC_BLOCK_FUNCTIONS, functions);
  SET_VECTOR_ELT(self->kept, LC_BLOCK_RECORDINGS,
                 lc_element(found, "recordings"));
  SET_VECTOR_ELT(self->kept, LC_BLOCK_RESIZE, lc_element(found, "resize"));
  SET_VECTOR_ELT(self->kept, LC_BLOCK_VALUES, Rf_allocVector(VECSXP, blocks));
  bool *has_jacobian = lc_flags(blocks);
  for (int k = 0; k < blocks; k++)
    has_jacobian[k] = LOGICAL(lc_element(found, "has_jacobian"))[k];
  self->first = copy(found, "first");
  lc_constraint_layout layout = {.blocks = blocks,
                                 .first = self->first,
                                 .has_jacobian = has_jacobian,
                                 .rhs = copy(found, "rhs"),
                                 .sense = copy(found, "sense")};
  SEXP hidden = lc_element(found, "hidden");
  if (!Rf_isNull(hidden)) take_triplets(hidden, 0, &layout.hidden);
  UNPROTECT(1);
  return layout;
}

static void values(void *data, int block, const double *x, bool is_attempt,
                   double *c) {
  lc_closures *self = data;
  SEXP function = VECTOR_ELT(VECTOR_ELT(self->kept, LC_BLOCK_FUNCTIONS), block);
  SEXP call = Rf_lang2(function, lc_closures_point(self, x));
  const int m = self->first[block + 1] - self->first[block];
  SEXP returned = PROTECT(lc_closures_evaluate(self, call, is_attempt));
  if (Rf_isNumeric(returned) && XLENGTH(returned) != m) {
    /* A run starts again with room for a longer value. */
    *self->is_abandoned |= XLENGTH(returned) > m;
    SEXP resize = VECTOR_ELT(self->kept, LC_BLOCK_RESIZE);
    returned = lc_call_package(
        Rf_lang3(resize, returned, Rf_ScalarInteger(block + 1)));
  }
  UNPROTECT(1);
  SET_VECTOR_ELT(VECTOR_ELT(self->kept, LC_BLOCK_VALUES), block, returned);
  lc_read_numbers(returned, "constraint", m, c);
}

static bool take_dense(SEXP matrix, int m, int n, int first, lc_entries *J) {
  if (TYPEOF(matrix) != REALSXP || XLENGTH(matrix) != (R_xlen_t)m * n ||
      (Rf_isMatrix(matrix) ? Rf_nrows(matrix) != m : m != 1)) {
    return false;
  }
  const double *value = REAL(matrix);
  for (int j = 0; j < n; j++) {
    for (int i = 0; i < m; i++, value++) {
      if (*value != 0) lc_entries_add(J, first + i, j, *value);
    }
  }
  return true;
}

static bool take_columns(SEXP matrix, int m, int n, int first, lc_entries *J) {
  if (!Rf_isS4(matrix) || !Rf_inherits(matrix, "dgCMatrix")) return false;
  const int *size = INTEGER(lc_slot(matrix, "Dim"));
  if (size[0] != m || size[1] != n) return false;
  const int *start = INTEGER(lc_slot(matrix, "p"));
  const int *row = INTEGER(lc_slot(matrix, "i"));
  const double *value = REAL(lc_slot(matrix, "x"));
  for (int j = 0; j < n; j++) {
    for (int k = start[j]; k < start[j + 1]; k++)
      lc_entries_add(J, first + row[k], j, value[k]);
  }
  return true;
}

static void jacobian(void *data, int block, int first, lc_entries *J) {
  const lc_closures *self = data;
  const int n = self->n, m = self->first[block + 1] - first;
  SEXP returned = VECTOR_ELT(VECTOR_ELT(self->kept, LC_BLOCK_VALUES), block);
  SEXP matrix = Rf_getAttrib(returned, Rf_install("gradient"));
  if (take_dense(matrix, m, n, first, J) ||
      take_columns(matrix, m, n, first, J))
    return;
  const int size[] = {m, n};
  SEXP converter = Rf_install("as_returned_jacobian");
  SEXP converted = PROTECT(
      lc_call_package(Rf_lang3(converter, returned, lc_integer(2, size))));
  take_triplets(converted, first, J);
  UNPROTECT(1);
}

void lc_blocks_attach(lc_evaluator *evaluator) {
  evaluator->lay_out = lay_out;
  evaluator->constraints = values;
  evaluator->jacobian = jacobian;
}
