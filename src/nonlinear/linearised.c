#include "nonlinear/linearised.h"

/* A constraint is met to this share of its terms. An offset inflates those, so
 * it must also be met to half the digits of the range that it has shown. */
static const double MET = 1e-10;

static void take_pattern(lc_linearised *self, const lc_rows *pattern) {
  const lc_region *linear = self->constraints->model->region;
  const int m = linear->m + pattern->m;
  self->rows = lc_rows_stack(linear->rows, pattern);
  self->region = *linear;
  self->region.m = m;
  self->region.rows = &self->rows;
  self->region.rhs = lc_doubles(m);
  self->region.is_equality = lc_flags(m);
  lc_copy(linear->m, linear->rhs, self->region.rhs);
  memcpy(self->region.is_equality, linear->is_equality, linear->m);
  lc_region_set_scale(&self->region, linear->scale);
}

lc_linearised *lc_linearised_new(const lc_constraints *constraints,
                                 bool is_dense) {
  lc_linearised *self = lc_allocate(1, sizeof *self);
  const int n = constraints->model->n, m = constraints->m;
  const int width =
      is_dense && lc_may_store_densely(m, n, constraints->J.count) ? n : 0;
  *self = (lc_linearised){.constraints = constraints,
                          .first = constraints->model->m,
                          .is_dense = is_dense,
                          .x = lc_doubles(n)};
  LC_VECTORS(m, &self->excess, &self->unit, &self->terms, &self->range,
             &self->sound_unit, &self->first_unit);
  const lc_rows pattern = lc_rows_new(m, n, lc_entry_count((size_t)m * width));
  for (int i = 0; i < m; i++) pattern.start[i + 1] = (i + 1) * width;
  for (int k = 0; k < m * width; k++) pattern.index[k] = k % n;
  take_pattern(self, &pattern);
  return self;
}

/* The place of an entry in the rows, or -1. */
static int place_of(const lc_rows *rows, int i, int j) {
  int low = rows->start[i], high = rows->start[i + 1];
  while (low < high) {
    const int middle = low + (high - low) / 2;
    if (rows->index[middle] == j) return middle;
    if (rows->index[middle] < j) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return -1;
}

/* False if an entry has no place. */
static bool scatter(lc_linearised *self) {
  const lc_entries *J = &self->constraints->J;
  lc_rows *rows = &self->rows;
  const int from = rows->start[self->first];
  lc_fill(rows->start[rows->m] - from, 0, rows->value + from);
  for (int k = 0; k < J->count; k++) {
    const lc_entry entry = J->entry[k];
    const int place = place_of(rows, self->first + entry.row, entry.column);
    if (place < 0) return false;
    rows->value[place] += entry.value;
  }
  return true;
}

static void grow(lc_linearised *self) {
  const lc_entries *J = &self->constraints->J;
  const lc_rows *rows = &self->rows;
  const int total = lc_entry_count((size_t)J->count + rows->start[rows->m] -
                                   rows->start[self->first]);
  int *row = lc_ints(total), *column = lc_ints(total), count = 0;
  for (; count < J->count; count++) {
    row[count] = J->entry[count].row;
    column[count] = J->entry[count].column;
  }
  for (int i = self->first; i < rows->m; i++) {
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      row[count] = i - self->first;
      column[count++] = rows->index[k];
    }
  }
  double *ones = lc_doubles(total);
  lc_fill(total, 1, ones);
  const lc_rows pattern =
      lc_rows_from_triplets(self->constraints->m, rows->n,
                            (lc_triplets){total, 0, row, column, ones});
  take_pattern(self, &pattern);
}

static void note_sound_units(lc_linearised *self) {
  const lc_growth growth = self->growth;
  const bool is_back = LC_DECADE * growth.felt < self->sound_growth;
  for (int i = 0; i < self->constraints->m; i++) {
    const double unit = self->unit[i] + lc_limit_size(self->constraints, i);
    if (self->sound_growth == 0) self->first_unit[i] = unit;
    if (is_back) self->sound_unit[i] = self->first_unit[i];
    if (growth.all <= LC_DECADE * growth.felt)
      self->sound_unit[i] = lc_max(unit, self->sound_unit[i]);
  }
  self->sound_growth =
      is_back ? growth.felt : lc_max(growth.felt, self->sound_growth);
}

bool lc_linearised_renew(lc_linearised *self, const lc_iterate *at) {
  const lc_constraints *constraints = self->constraints;
  const bool fits = scatter(self);
  if (!fits) {
    grow(self);
    scatter(self);
  }
  lc_copy(self->rows.n, at->x, self->x);
  for (int i = 0; i < constraints->m; i++) {
    const int row = self->first + i;
    const double excess = self->excess[i] = constraints->excess[i];
    const double span = lc_row_terms(&self->rows, row, at->extent);
    const double limit = lc_limit_size(constraints, i);
    self->terms[i] = lc_row_terms(&self->rows, row, at->size) + limit;
    self->range[i] = lc_max(fabs(excess), self->range[i]);
    self->unit[i] = span > 0 ? span + fabs(excess) : self->range[i] + limit;
    if (self->unit[i] == 0) self->unit[i] = 1;

    self->region.is_equality[row] = lc_constraint_is_equality(constraints, i);
    lc_place_row(self, i);
    if (span == 0) lc_leave_out(self, i);
  }

  note_sound_units(self);
  lc_region_measure_rows(&self->region);
  self->rows.edition++;
  return !fits;
}

void lc_linearised_add(const lc_linearised *self, double a, const double *u,
                       double *g) {
  for (int i = 0; i < self->constraints->m; i++) {
    if (u[i] != 0) lc_row_axpy(&self->rows, self->first + i, a * u[i], g);
  }
}

bool lc_has_run_away(const lc_linearised *self) {
  return self->growth.all > LC_FAR_BEYOND * self->growth.felt;
}

/* After a runaway the terms count only as they were before it. A point cannot
 * then meet a constraint by running away. */
double lc_allowance(const lc_linearised *self, int i) {
  const double terms = self->terms[i];
  const double allowance =
      lc_max(lc_min(MET * terms, LC_HALF_DIGITS * self->range[i]),
             LC_ROW_EXACT * LC_VALUE_ROUNDING * terms);
  return lc_has_run_away(self) ? lc_min(allowance, MET * self->sound_unit[i])
                               : allowance;
}

double lc_worst_violation(const lc_linearised *self) {
  double worst = 0;
  for (int i = 0; i < self->constraints->m; i++) {
    const double violation =
        fabs(lc_violation(self->constraints, i, self->excess[i]));
    if (violation > 0) worst = lc_max(violation / lc_allowance(self, i), worst);
  }
  return worst;
}

bool lc_has_flat_violation(const lc_linearised *self) {
  for (int i = 0; i < self->constraints->m; i++) {
    if (!lc_is_left_out(self, i) ||
        lc_row_terms(&self->rows, self->first + i, self->region.scale) > 0) {
      continue;
    }
    const double excess = lc_violation(self->constraints, i, self->excess[i]);
    if (fabs(excess) > LC_LOOSELY_MET * lc_allowance(self, i)) return true;
  }
  return false;
}

lc_rows lc_kept_rows(const lc_linearised *linearised) {
  const lc_rows *all = &linearised->rows;
  const int first = linearised->first;
  const lc_rows rows = lc_rows_new(all->m - first, all->n,
                                   all->start[all->m] - all->start[first]);
  for (int i = 0, next = 0; i < rows.m; i++) {
    for (int k = all->start[first + i]; k < all->start[first + i + 1]; k++) {
      if (all->value[k] == 0 || lc_is_left_out(linearised, i)) continue;
      rows.index[next] = all->index[k];
      rows.value[next++] = all->value[k];
    }
    rows.start[i + 1] = next;
  }
  return rows;
}
