/* Runs Ipopt on lcoptim's own exact derivatives, for the benchmark only. It is
 * compiled with the package's tape. The outputs of the tape are the objective
 * and then the nonlinear rows, and the linear rows follow those as triplets
 * counted from 0. */
#define R_NO_REMAP
#include <Rinternals.h>

#include <IpStdCInterface.h>

#include "algebra/vector.h"
#include "tape/second.h"
#include "tape/slopes.h"
#include "tape/sweeps.h"

typedef struct {
  lc_tape *tape;
  int n, outputs;
  lc_rows linear, jacobian, hessian; /* the last two are patterns */
  lc_slopes slopes;
  lc_second second;
  lc_symmetric H;
  lc_entries entries;
  double *weight;
} model;

static void list_jacobian(model *self) {
  self->entries.count = 0;
  lc_tape_jacobian(&self->slopes, 0, &self->entries);
}

static void list_hessian(model *self) {
  const lc_rows *coupling = &self->H.coupling;
  lc_tape_reverse(self->tape, self->weight);
  lc_take_second(&self->second, self->tape, self->n, NULL, INFINITY);
  lc_gram_multiply(&self->second.gram, &self->H);
  self->entries.count = 0;
  for (int i = 0; i < self->n; i++) {
    lc_entries_add(&self->entries, i, i, self->H.diagonal[i]);
    for (int k = coupling->start[i]; k < coupling->start[i + 1]; k++) {
      if (coupling->index[k] > i) break;
      lc_entries_add(&self->entries, i, coupling->index[k], coupling->value[k]);
    }
  }
}

/* Lists the places of the rows from `first`, which become rows from `to`.
 * Returns how many there are. */
static int list_places(const lc_rows *rows, int first, int to, int *row,
                       int *column) {
  int count = 0;
  for (int i = first; i < rows->m; i++) {
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      row[count] = i - first + to;
      column[count++] = rows->index[k];
    }
  }
  return count;
}

static model *moved(void *data, const double *x, bool is_new) {
  model *self = data;
  if (is_new) lc_tape_replay(self->tape, x);
  return self;
}

static bool objective(int n, double *x, bool is_new, double *f, void *data) {
  *f = lc_tape_output(moved(data, x, is_new)->tape, 0);
  return isfinite(*f);
}

static bool gradient(int n, double *x, bool is_new, double *g, void *data) {
  model *self = moved(data, x, is_new);
  lc_fill(self->outputs, 0, self->weight);
  self->weight[0] = 1;
  lc_tape_reverse(self->tape, self->weight);
  lc_copy(n, self->tape->adjoint, g);
  return true;
}

static bool rows(int n, double *x, bool is_new, int m, double *out,
                 void *data) {
  const model *self = moved(data, x, is_new);
  for (int i = 1; i < self->outputs; i++)
    *out++ = lc_tape_output(self->tape, i);
  for (int i = 0; i < self->linear.m; i++)
    *out++ = lc_row_dot(&self->linear, i, x);
  return lc_all_finite(m, out - m);
}

static bool jacobian(int n, double *x, bool is_new, int m, int entries,
                     int *row, int *column, double *value, void *data) {
  model *self = moved(data, x, is_new && value != NULL);
  lc_rows *J = &self->jacobian;
  const int curved = J->start[J->m] - J->start[1];
  if (value == NULL) {
    list_places(J, 1, 0, row, column);
    list_places(&self->linear, 0, J->m - 1, row + curved, column + curved);
    return true;
  }
  list_jacobian(self);
  if (!lc_rows_scatter(J, &self->entries, NULL)) return false;
  lc_copy(curved, J->value + J->start[1], value);
  lc_copy(entries - curved, self->linear.value, value + curved);
  return true;
}

static bool hessian(int n, double *x, bool is_new, double factor, int m,
                    double *u, bool is_new_u, int entries, int *row,
                    int *column, double *value, void *data) {
  model *self = moved(data, x, is_new && value != NULL);
  if (value == NULL) return list_places(&self->hessian, 0, 0, row, column) > 0;
  self->weight[0] = factor;
  lc_copy(self->outputs - 1, u, self->weight + 1);
  list_hessian(self);
  if (!lc_rows_scatter(&self->hessian, &self->entries, NULL)) return false;
  lc_copy(entries, self->hessian.value, value);
  return true;
}

/* The patterns are those at a `generic` point, where no entry is zero by
 * chance. */
static void find_patterns(model *self, const double *generic) {
  uint32_t random = 1;
  for (int i = 0; i < self->outputs; i++) self->weight[i] = lc_uniform(&random);
  lc_tape_replay(self->tape, generic);
  lc_slopes_prepare(&self->slopes, self->tape);
  list_jacobian(self);
  self->jacobian = lc_rows_pattern(self->outputs, self->n, &self->entries);
  list_hessian(self);
  self->hessian = lc_rows_pattern(self->n, self->n, &self->entries);
}

SEXP run_ipopt_on_tape(SEXP handle, SEXP start, SEXP generic, SEXP lower,
                       SEXP upper, SEXP row, SEXP column, SEXP value,
                       SEXP row_lower, SEXP row_upper, SEXP tol, SEXP seconds) {
  lc_tape *tape = R_ExternalPtrAddr(handle);
  lc_watch watch = {.deadline = INFINITY};
  const int n = tape->n, outputs = (int)tape->outputs.count;
  const int m = Rf_length(row_lower), entries = Rf_length(value);
  const lc_triplets linear = {entries, 0, INTEGER(row), INTEGER(column),
                              REAL(value)};
  model data = {tape,
                n,
                outputs,
                lc_rows_from_triplets(m - outputs + 1, n, linear),
                .second.gram.watch = &watch,
                .H = lc_symmetric_new(n),
                .weight = lc_doubles(outputs)};
  find_patterns(&data, REAL(generic));
  const lc_rows *J = &data.jacobian;
  IpoptProblem problem = CreateIpoptProblem(
      n, REAL(lower), REAL(upper), m, REAL(row_lower), REAL(row_upper),
      J->start[outputs] - J->start[1] + data.linear.start[data.linear.m],
      data.hessian.start[n], 0, objective, rows, gradient, jacobian, hessian);
  AddIpoptStrOption(problem, "sb", "yes");
  AddIpoptIntOption(problem, "print_level", 0);
  AddIpoptNumOption(problem, "bound_relax_factor", 0);
  AddIpoptNumOption(problem, "tol", Rf_asReal(tol));
  AddIpoptNumOption(problem, "max_cpu_time", Rf_asReal(seconds));
  SEXP x = PROTECT(Rf_duplicate(start));
  double f = 0;
  IpoptSolve(problem, REAL(x), NULL, &f, NULL, NULL, NULL, &data);
  FreeIpoptProblem(problem);
  UNPROTECT(1);
  return x;
}
