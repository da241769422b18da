#include "nonlinear/linearised.h"

/* A constraint is met to this share of its terms. An offset inflates those, so
 * it must also be met to half the digits of the range that it has shown. */
static const double MET = 1e-10;

/* A violation within this many standard deviations may be only noise. */
static const double DEVIATIONS = 3;

lc_linearised *lc_linearised_new(const lc_constraints *constraints) {
  lc_linearised *self = lc_allocate(1, sizeof *self);
  const int n = constraints->model->n, m = constraints->m;
  *self = (lc_linearised){.constraints = constraints,
                          .rows = lc_rows_new(m, n, 0),
                          .x = lc_doubles(n),
                          .is_boundless = lc_flags(m)};
  LC_VECTORS(m, &self->excess, &self->span, &self->terms, &self->range,
             &self->sound_unit, &self->first_unit, &self->noise, &self->bend);
  return self;
}

static void note_sound_units(lc_linearised *self) {
  const lc_growth growth = self->growth;
  const bool is_back = 2 * growth.felt < self->sound_growth;
  for (int i = 0; i < self->constraints->m; i++) {
    const double unit = lc_unit(self, i) + lc_limit_size(self->constraints, i);
    if (self->sound_growth == 0) self->first_unit[i] = unit;
    if (is_back) self->sound_unit[i] = self->first_unit[i];
    if (growth.all <= LC_DECADE * growth.felt)
      self->sound_unit[i] = lc_max(unit, self->sound_unit[i]);
  }
  self->sound_growth =
      is_back ? growth.felt : lc_max(growth.felt, self->sound_growth);
}

static void measure_bends(lc_linearised *self, const lc_rows *before,
                          const lc_iterate *at) {
  const lc_rows *rows = &self->rows;
  for (int i = 0; i < rows->m; i++) {
    double change = 0, move = 0;
    for (int k = rows->start[i], old = before->start[i]; k < rows->start[i + 1];
         k++) {
      const int j = rows->index[k];
      const bool was_there =
          old < before->start[i + 1] && before->index[old] == j;
      change += fabs(rows->value[k] - (was_there ? before->value[old++] : 0)) *
                at->extent[j];
      move = lc_max(fabs(at->x[j] - self->x[j]) / at->extent[j], move);
    }
    if (move > LC_TINY_MOVE) self->bend[i] = change / move;
  }
}

void lc_linearised_take_values(lc_linearised *self) {
  const lc_constraints *constraints = self->constraints;
  for (int i = 0; i < constraints->m; i++) {
    self->is_boundless[i] = lc_is_infinitely_met(constraints, i);
    self->excess[i] =
        self->is_boundless[i]
            ? -lc_max(lc_limit_size(constraints, i), LC_UNDERFLOWING)
            : constraints->excess[i];
  }
}

void lc_linearised_renew(lc_linearised *self, const lc_iterate *at) {
  const lc_constraints *constraints = self->constraints;
  lc_rows before = self->rows;
  const int entries = before.start[before.m];
  before.value = lc_reserve(&self->before, entries, sizeof(double));
  lc_copy(entries, self->rows.value, before.value);
  while (!lc_rows_scatter(&self->rows, &constraints->J, &self->places))
    self->rows = lc_rows_pattern(before.m, before.n, &self->places);
  if (self->sound_growth > 0) measure_bends(self, &before, at);
  lc_copy(self->rows.n, at->x, self->x);
  lc_linearised_take_values(self);
  for (int i = 0; i < constraints->m; i++) {
    const double limit = lc_limit_size(constraints, i);
    self->span[i] = lc_row_terms(&self->rows, i, at->extent);
    self->terms[i] = lc_row_terms(&self->rows, i, at->size) + limit;
    self->range[i] = lc_max(fabs(self->excess[i]), self->range[i]);
    self->noise[i] =
        constraints->noise[i] +
        LC_VALUE_ROUNDING * (lc_row_terms(&self->rows, i, at->x) + limit +
                             lc_min(self->bend[i], self->range[i]));
  }
  note_sound_units(self);
}

bool lc_is_within_reach(const lc_linearised *self) {
  for (int i = 0; i < self->constraints->m; i++) {
    if (fabs(lc_last_violation(self->constraints, i)) >
        lc_breach(self, i) +
            LC_DECADE * lc_max(lc_unit(self, i), self->first_unit[i]))
      return false;
  }
  return true;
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

bool lc_is_lost_in_runaway(const lc_linearised *self) {
  for (int i = 0; i < self->constraints->m && lc_has_run_away(self); i++) {
    if (self->noise[i] > lc_allowance(self, i)) return true;
  }
  return false;
}

double lc_sure_breach(const lc_linearised *self, int i) {
  const double noise = lc_has_run_away(self) ? 0 : self->noise[i];
  return lc_max(lc_breach(self, i) - DEVIATIONS * noise, 0);
}

double lc_worst_violation(const lc_linearised *self) {
  double worst = 0;
  for (int i = 0; i < self->constraints->m; i++) {
    const double breach = lc_sure_breach(self, i);
    if (breach > 0) worst = lc_max(breach / lc_allowance(self, i), worst);
  }
  return worst;
}

double lc_total_violation(const lc_linearised *self) {
  double sum = 0;
  for (int i = 0; i < self->constraints->m; i++)
    sum += fabs(lc_last_violation(self->constraints, i)) / self->first_unit[i];
  return sum;
}
