#include "solver/solver.h"

typedef struct lc_memory {
  lc_hints hints; /* whose members are NULL, or point to those below */
  double *extent, *weight, *gradient, *multiplier;
  lc_projector *metric; /* NULL unless the projection is dense */
  /* What the factors were made for: the user's row behind each of the region's,
   * and which of its m + n constraints are equalities. */
  int *source, m;
  bool *is_equality;
} lc_memory;

/* The dense metric repays its n^2 work if n is small, or the rows cost as
 * much. */
lc_projector_kind lc_choose_projection(double n, double m, double entries,
                                       lc_method method) {
  if (method == LC_BASIC) return LC_LEMKE;
  const bool full = n <= LC_MEDIUM_PROBLEM && entries >= n * n / 8;
  const bool suits =
      n <= LC_SMALL_PROBLEM || (full && lc_may_store_densely(m, n, entries));
  return method == LC_CONJUGATE || suits ? LC_ACTIVE_SET : LC_DUAL_NEWTON;
}

lc_solver *lc_solver_prepare(const lc_problem *problem,
                             const lc_settings *settings) {
  lc_solver *self = lc_allocate(1, sizeof *self);
  self->problem = *problem;
  self->settings = *settings;
  lc_presolve_prepare(&self->presolve, &self->problem);
  return self;
}

void lc_solver_reserve(lc_solver *self) {
  const size_t n = self->problem.rows.n, m = self->problem.rows.m;
  lc_memory *memory = self->memory = lc_allocate(1, sizeof *memory);
  LC_VECTORS(n, &memory->extent, &memory->weight, &memory->gradient);
  memory->multiplier = lc_doubles(m);
  memory->source = lc_ints(m);
  memory->is_equality = lc_flags(m + n);
  self->ordering = lc_allocate(1, sizeof *self->ordering);
  self->ordering->node = lc_ints(n + m);
  if (self->settings.projection != LC_ACTIVE_SET) return;
  const lc_region widest = {.n = (int)n,
                            .m = (int)m,
                            .rows = &self->problem.rows,
                            .scale = memory->extent};
  memory->metric = lc_active_set_new(&widest, NULL);
  lc_active_set_factor(memory->metric); /* which takes its memory now */
}

void lc_solver_update(lc_solver *self, const lc_problem *problem,
                      const lc_settings *settings, bool goes_on) {
  const lc_problem prepared = self->problem;
  self->settings = *settings;
  self->problem = *problem;
  self->problem.rows = prepared.rows;
  self->problem.sense = prepared.sense;
  if (goes_on && self->memory->hints.extent != NULL)
    self->problem.hints = self->memory->hints;
}

bool lc_solver_open(lc_solver *self, lc_by_constraint *certificate) {
  const lc_region *region = &self->presolve.region;
  lc_memory *memory = self->memory;
  if (!lc_presolve_limits(&self->presolve, certificate)) return false;
  if (memory == NULL) return true;
  const size_t bytes = region->m * sizeof(int);
  bool fits = memory->m == region->m &&
              memcmp(memory->source, self->presolve.source, bytes) == 0;
  if (!fits) self->ordering->is_known = false;
  memory->m = region->m;
  memcpy(memory->source, self->presolve.source, bytes);
  for (int id = 0; id < region->m + region->n; id++) {
    fits &= memory->is_equality[id] == lc_is_equality(region, id);
    memory->is_equality[id] = lc_is_equality(region, id);
  }
  if (!fits) memory->hints.metric = self->problem.hints.metric = NULL;
  return true;
}

static const double *keep(int n, const double *from, double *to) {
  if (from != NULL) lc_copy(n, from, to);
  return from != NULL ? to : NULL;
}

void lc_solver_remember(lc_solver *self, const lc_result *result) {
  lc_memory *memory = self->memory;
  const lc_hints *found = &result->hints;
  const int n = self->problem.rows.n, m = self->problem.rows.m;
  if (memory == NULL || result->status != LC_OPTIMAL) return;
  for (int i = 0; i < m; i++) {
    const double u = result->multiplier.row[i] / self->settings.fnscale;
    memory->multiplier[i] = isnan(u) ? 0 : u;
  }
  memory->hints =
      (lc_hints){.extent = keep(n, found->extent, memory->extent),
                 .weight = keep(n, found->weight, memory->weight),
                 .gradient = keep(n, found->gradient, memory->gradient),
                 .multiplier = memory->multiplier};
  if (found->metric == NULL || memory->metric == NULL) return;
  lc_active_set_copy(found->metric, memory->metric);
  memory->hints.metric = memory->metric;
}
