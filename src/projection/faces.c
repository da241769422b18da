#include "projection/faces.h"

struct lc_faces {
  int n, m;
  const lc_task *task;
  lc_saddle *saddle;
  int *side;             /* n: -1 or 1 on the lower or upper bound, else 0 */
  bool *working;         /* m */
  double *z, *gradient;  /* n: the point, and g + B (z - x) */
  double *force, *terms; /* n: gradient + A'u, and the size of its terms */
  double *weight, *dz;   /* n: zero where held */
  double *u, *regularisation, *du; /* m */
};

lc_faces *lc_faces_new(const lc_region *region, lc_saddle *saddle) {
  lc_faces *self = lc_allocate(1, sizeof *self);
  const int n = region->n, m = region->m;
  *self = (lc_faces){.n = n,
                     .m = m,
                     .saddle = saddle,
                     .side = lc_ints(n),
                     .working = lc_flags(m)};
  LC_VECTORS(n, &self->z, &self->gradient, &self->force, &self->terms,
             &self->weight, &self->dz);
  LC_VECTORS(m, &self->u, &self->regularisation, &self->du);
  return self;
}

static void start(lc_faces *self, lc_estimate from) {
  const lc_task *task = self->task;
  const lc_region *region = task->region;
  for (int j = 0; j < self->n; j++) {
    const double v = from.v[j];
    self->side[j] = v <= region->lower[j] ? -1 : v >= region->upper[j];
    self->z[j] = lc_clamp(v, region->lower[j], region->upper[j]);
    self->dz[j] = self->z[j] - task->x[j];
    self->gradient[j] = task->g == NULL ? 0 : task->g[j];
  }
  lc_add_metric_times(task, self->dz, self->gradient);
  for (int i = 0; i < self->m; i++) {
    self->working[i] = region->is_equality[i] || from.u[i] > 0;
    self->u[i] = self->working[i] ? from.u[i] : 0;
  }
}

/* Puts the held variables on their bounds, and factors what is left. */
static bool enter_face(lc_faces *self) {
  const lc_task *task = self->task;
  const lc_region *region = task->region;
  for (int j = 0; j < self->n; j++) {
    const int side = self->side[j];
    const double to =
        side == 0 ? self->z[j] : (side > 0 ? region->upper : region->lower)[j];
    self->weight[j] = side == 0 ? task->weight[j] : 0;
    self->dz[j] = to - self->z[j];
    self->z[j] = to;
  }
  lc_add_metric_times(task, self->dz, self->gradient);
  for (int i = 0; i < self->m; i++) {
    self->regularisation[i] =
        self->working[i]
            ? lc_saddle_ridge(self->saddle, i, self->weight, LC_RIDGE_LEAST)
            : 0;
  }
  return lc_saddle_factor(self->saddle, self->weight, self->regularisation);
}

/* Sets `force`, and the right-hand sides of a step to the face's least point.
 * Returns the worst miss of a row, in roundings. */
static double measure(lc_faces *self) {
  const lc_region *region = self->task->region;
  const double floor_share = lc_region_floor(region, self->z);
  double worst = 0;
  lc_copy(self->n, self->gradient, self->force);
  lc_rows_add_combination(region->rows, self->u, self->force);
  for (int j = 0; j < self->n; j++) self->dz[j] = -self->force[j];
  for (int i = 0; i < self->m; i++) {
    if (self->regularisation[i] == 0) continue;
    const lc_row_state row = lc_row_at(region, i, self->z, floor_share);
    self->du[i] = -(row.excess + row.margin);
    worst = lc_max(fabs(self->du[i]) / row.rounding, worst);
  }
  return worst;
}

/* Refinement removes the regularisation of the rows. False if they conflict. */
static bool solve_on_face(lc_faces *self) {
  double miss = measure(self), before = INFINITY;
  for (int pass = 0; pass < LC_FEW_TRIES; pass++) {
    lc_saddle_solve(self->saddle, self->dz, self->du);
    lc_axpy(self->n, 1, self->dz, self->z);
    lc_axpy(self->m, 1, self->du, self->u);
    lc_add_metric_times(self->task, self->dz, self->gradient);
    miss = measure(self);
    if (miss <= LC_ROW_EXACT || miss > before / 2) break;
    before = miss;
  }
  return miss * DBL_EPSILON <= LC_THIN && lc_all_finite(self->n, self->z);
}

/* Returns how many constraints it holds, or -1 if one is broken beyond mending
 * on this face. */
static int hold_broken(lc_faces *self) {
  const lc_region *region = self->task->region;
  const double floor_share = lc_region_floor(region, self->z);
  int count = 0;
  for (int i = 0; i < self->m; i++) {
    if (self->regularisation[i] > 0) continue;
    const lc_row_state row = lc_row_at(region, i, self->z, floor_share);
    if (fabs(row.excess) <= LC_ROW_EXCUSED * row.rounding) continue;
    if (self->working[i] && (row.excess > 0 || region->is_equality[i]))
      return -1;
    count += self->working[i] != (row.excess > 0);
    self->working[i] = row.excess > 0;
    self->u[i] = 0;
  }
  for (int j = 0; j < self->n; j++) {
    const double z = self->z[j];
    const double slop = LC_ROW_EXACT * DBL_EPSILON *
                        (fabs(z) + floor_share * lc_capped_scale(region, j));
    if (z >= region->lower[j] - slop && z <= region->upper[j] + slop) continue;
    self->side[j] = z < region->lower[j] ? -1 : 1;
    count++;
  }
  return count;
}

/* Returns how many constraints it releases. */
static int release_pulling(lc_faces *self) {
  const lc_region *region = self->task->region;
  const lc_rows *rows = region->rows;
  double *terms = self->terms;
  int count = 0;
  for (int j = 0; j < self->n; j++) {
    terms[j] =
        fabs(self->gradient[j]) + (self->task->g ? fabs(self->task->g[j]) : 0);
  }
  lc_rows_add_terms(rows, self->u, terms);
  for (int j = 0; j < self->n; j++) {
    if (self->side[j] * self->force[j] <= LC_NEGLIGIBLE * terms[j] ||
        lc_is_fixed(region, j))
      continue;
    self->side[j] = 0;
    count++;
  }
  for (int i = 0; i < self->m; i++) {
    if (self->u[i] >= 0 || region->is_equality[i]) continue;
    for (int k = rows->start[i]; k < rows->start[i + 1] && self->working[i];
         k++) {
      self->working[i] = -self->u[i] * fabs(rows->value[k]) <=
                         LC_NEGLIGIBLE * terms[rows->index[k]];
    }
    count += !self->working[i];
    self->u[i] = 0;
  }
  return count;
}

static void export(const lc_faces *self, lc_estimate out) {
  for (int j = 0; j < self->n; j++) {
    const int side = self->side[j];
    out.v[j] = self->z[j] +
               side * self->task->weight[j] * lc_max(-side * self->force[j], 0);
  }
  lc_copy(self->m, self->u, out.u);
}

/* The walk may cycle, so it ends after a few steps that leave no fewer
 * constraints to change. */
bool lc_faces_run(lc_faces *self, const lc_task *task, double budget,
                  lc_estimate estimate, int *steps) {
  self->task = task;
  start(self, estimate);
  int fewest = self->n + self->m + 1, idle = 0;
  while (budget > 0 && enter_face(self)) {
    ++*steps;
    budget -= lc_saddle_cost(self->saddle);
    if (!solve_on_face(self)) break;
    const int released = release_pulling(self), held = hold_broken(self);
    if (held < 0) break;
    if (held + released == 0) {
      export(self, estimate);
      return true;
    }
    if (released == 0) continue;
    idle = held + released < fewest ? 0 : idle + 1;
    if (idle == 0) fewest = held + released;
    if (idle > LC_IDLE_STEPS) break;
  }
  return false;
}
