#include "model/sparsity.h"

/* Groups are used if they hold this many variables on average. */
static const double LEAST_SAVING = 3;

/* Between the interior's centre and a random neighbour, so on no boundary. */
static bool find_generic_point(lc_stencil *stencil, double *x, double *step) {
  const lc_interior *interior = stencil->interior;
  lc_stencil_inward(stencil);
  if (!lc_model_step_within(stencil->model, &interior->hull, interior->centre,
                            stencil->at->extent, LC_EXPLORED, step))
    return false;
  lc_region_move(&interior->hull, interior->centre, 0.5, step, x);
  return true;
}

/* False as soon as a constraint has too many variables. */
static bool survey(lc_entries *found, const lc_constraints *constraints,
                   lc_stencil *stencil) {
  lc_model *model = stencil->model;
  const lc_region *hull = &stencil->interior->hull;
  const int n = model->n, m = constraints->m;
  double *x = NULL, *moved = NULL, *step = NULL, *here = NULL, *there = NULL;
  int *length = lc_ints(m);
  LC_VECTORS(n, &x, &moved, &step);
  LC_VECTORS(m, &here, &there);
  if (!find_generic_point(stencil, x, step)) return false;
  lc_constraints_sample(constraints, x, here);
  for (int j = 0; j < n; j++) {
    if (!lc_stencil_direction(stencil, j, step)) continue;
    const double t = lc_min(LC_EXPLORED * stencil->at->extent[j],
                            lc_region_room(hull, x, step) / 2);
    lc_region_move(hull, x, t, step, moved);
    lc_constraints_sample(constraints, moved, there);
    for (int i = 0; i < m; i++) {
      if (there[i] == here[i]) continue;
      if (LEAST_SAVING * ++length[i] > n) return false;
      lc_entries_add(found, j, i, 1);
    }
    if (!lc_may_go_on(model->objective->watch)) return false;
  }
  return true;
}

/* Puts each variable in the first group that it fits. Returns their number. */
static int make_groups(lc_sparsity *self) {
  const lc_rows *columns = &self->columns, rows = lc_rows_transpose(columns);
  const int n = columns->m;
  int *group = lc_ints(n), *barred = lc_ints(n), *last = lc_ints(n), count = 0;
  self->next = lc_ints(n);
  self->is_first = lc_flags(n);
  for (int j = 0; j < n; j++) {
    if (lc_row_length(columns, j) == 0) continue;
    for (int k = columns->start[j]; k < columns->start[j + 1]; k++) {
      const int *other = rows.index + rows.start[columns->index[k]];
      for (; *other < j; other++) barred[group[*other]] = j + 1;
    }
    while (barred[group[j]] == j + 1) group[j]++;
    self->is_first[j] = group[j] == count;
    count += self->is_first[j];
    if (!self->is_first[j]) self->next[last[group[j]]] = j;
    self->next[last[group[j]] = j] = LC_NONE;
  }
  return count;
}

bool lc_find_sparsity(lc_sparsity *self, const lc_constraints *constraints,
                      lc_stencil *stencil) {
  const int n = stencil->model->n;
  /* Within equalities no variable can move alone. */
  if (n <= LC_FEW_VARIABLES || stencil->kept != NULL) return false;
  stencil->model->objective->exploring++;
  const bool is_sparse = survey(&self->found, constraints, stencil);
  stencil->model->objective->exploring--;
  if (!is_sparse) return false;
  self->columns = lc_rows_pattern(n, constraints->m, &self->found);
  return LEAST_SAVING * make_groups(self) <= n;
}
