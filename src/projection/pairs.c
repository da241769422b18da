#include "projection/pairs.h"

lc_pairs lc_pairs_new(const lc_region *region) {
  const size_t n = region->n, m = region->m;
  lc_pairs self = {.n = region->n,
                   .m = region->m,
                   .pair = lc_allocate(m + 2 * n, sizeof(lc_pair))};
  LC_VECTORS(n, &self.origin, &self.c, &self.weight, &self.work);
  LC_VECTORS(m, &self.y, &self.h, &self.regularisation);
  LC_VECTORS(n + m, &self.value, &self.unit);
  return self;
}

void lc_pairs_extend(const lc_pairs *self, double *value) {
  for (int i = 0; i < self->m; i++) {
    value[self->n + i] = lc_row_dot(self->task->region->rows, i, value);
  }
}

/* A unit is a move of length 1 in a metric that is B, increased until the
 * gradient moves no variable by much more than its extent. */
static void choose_units(lc_pairs *self) {
  const lc_task *task = self->task;
  const lc_region *region = task->region;
  double *extent = self->work, fall = 0;
  int moving = 0;
  for (int j = 0; j < self->n; j++) {
    extent[j] = lc_max(fabs(self->origin[j]), region->scale[j]);
    if (lc_is_fixed(region, j) || task->g == NULL || self->c[j] == 0) continue;
    fall += fabs(self->c[j]) * extent[j];
    moving++;
  }
  if (moving > 0) fall /= moving;
  /* At the least point of a quadratic, its curvature gives the size. */
  for (int j = 0; j < self->n && moving == 0 && task->g != NULL; j++)
    fall += extent[j] * extent[j] / (task->weight[j] * self->n);
  for (int j = 0; j < self->n; j++) {
    const double diagonal =
        1 / task->weight[j] + fall / (extent[j] * extent[j]);
    self->weight[j] = lc_is_fixed(region, j) ? 0 : 1 / diagonal;
    self->unit[j] = sqrt(self->weight[j]);
  }
  for (int i = 0; i < self->m; i++) {
    self->unit[self->n + i] =
        sqrt(lc_row_square(region->rows, i, self->weight));
  }
}

static void add_pair(lc_pairs *self, int node, int sign, double h) {
  if (!isfinite(h)) return;
  self->pair[self->count++] = (lc_pair){.node = node, .sign = sign, .h = h};
}

void lc_pairs_describe(lc_pairs *self, const lc_task *task) {
  const lc_region *region = task->region;
  const int n = self->n;
  self->task = task;
  for (int j = 0; j < n; j++) {
    self->origin[j] = lc_clamp(task->x[j], region->lower[j], region->upper[j]);
    self->work[j] = self->origin[j] - task->x[j];
    self->c[j] = task->g == NULL ? 0 : task->g[j];
  }
  lc_add_metric_times(task, self->work, self->c);
  choose_units(self);
  self->count = 0;
  for (int j = 0; j < n; j++) {
    if (lc_is_fixed(region, j)) continue;
    add_pair(self, j, -1, self->origin[j] - region->lower[j]);
    add_pair(self, j, 1, region->upper[j] - self->origin[j]);
  }
  const double floor_share = lc_region_floor(region, self->origin);
  for (int i = 0; i < self->m; i++) {
    /* Rounding would make dependent rows conflict, so it is left out. */
    const lc_row_state row = lc_row_at(region, i, self->origin, floor_share);
    const bool meets = fabs(row.excess) <= LC_ROW_FEASIBLE * row.rounding;
    const double h = meets ? 0 : -row.excess;
    const bool moves = self->unit[n + i] > 0;
    self->h[i] = moves && region->is_equality[i] ? h : NAN;
    if (moves && !region->is_equality[i]) add_pair(self, n + i, 1, h);
  }
}

void lc_pairs_centre(lc_pairs *self, double move, double force) {
  self->force = force;
  self->mean = move * force;
  self->floor = DBL_EPSILON * self->mean;
  for (int k = 0; k < self->count; k++) {
    lc_pair *p = &self->pair[k];
    p->s = lc_max(p->h - p->sign * self->value[p->node],
                  move * self->unit[p->node]);
    p->u = self->mean / p->s;
    if (p->node >= self->n) self->y[p->node - self->n] = p->u;
  }
}

void lc_pairs_start_cold(lc_pairs *self, lc_saddle *saddle) {
  const int n = self->n;
  for (int j = 0; j < n; j++) {
    self->value[j] = -self->c[j];
    self->weight[j] = self->unit[j] * self->unit[j];
  }
  for (int i = 0; i < self->m; i++) {
    const bool held = !isnan(self->h[i]);
    self->y[i] = held ? self->h[i] : 0;
    self->regularisation[i] =
        held ? lc_saddle_ridge(saddle, i, self->weight, LC_RIDGE_AHEAD) : 0;
  }
  if (lc_saddle_factor(saddle, self->weight, self->regularisation)) {
    lc_saddle_solve(saddle, self->value, self->y);
  }
  lc_pairs_extend(self, self->value);

  double move = 0, force = 0;
  for (int j = 0; j < n; j++) {
    if (self->unit[j] == 0) continue;
    move = lc_max(fabs(self->value[j]) / self->unit[j], move);
    force = lc_max(fabs(self->c[j]) * self->unit[j], force);
  }
  for (int k = 0; k < self->count; k++) {
    const lc_pair *p = &self->pair[k];
    const double excess = p->sign * self->value[p->node] - p->h;
    move = lc_max(excess / self->unit[p->node], move);
  }
  self->reach = lc_max(move, lc_max(LC_NEGLIGIBLE * force, LC_UNDERFLOWING));
  lc_pairs_centre(self, self->reach, lc_max(force, self->reach));
}

/* Sets s and u as they are at x, and returns the most that is left to gain. */
static double adopt(lc_pairs *self, const double *u) {
  const int n = self->n;
  const double *unit = self->unit;
  double *residual = self->work, gain = 0;
  lc_fill(n + self->m, 0, self->value);
  for (int i = 0; i < self->m; i++) self->y[i] = unit[n + i] > 0 ? u[i] : 0;
  lc_copy(n, self->c, residual);
  lc_rows_add_combination(self->task->region->rows, self->y, residual);
  for (int k = 0; k < self->count; k++) {
    lc_pair *p = &self->pair[k];
    const int j = p->node;
    p->s = lc_max(p->h, 0);
    p->u = j >= n ? self->y[j - n] : lc_max(-p->sign * residual[j], 0);
    if (j < n && p->s > p->u * unit[j] * unit[j]) p->u = 0;
    if (j < n) residual[j] += p->sign * p->u;
    gain = lc_max(p->s * p->u, gain);
  }
  self->force = 0;
  for (int j = 0; j < n; j++) {
    if (unit[j] == 0) continue;
    const double force = fabs(residual[j]) * unit[j];
    const double move = fabs(residual[j]) * self->task->weight[j] / unit[j];
    self->force = lc_max(fabs(self->c[j]) * unit[j], self->force);
    gain = lc_max(force * lc_min(move, self->force), gain);
  }
  return gain;
}

void lc_pairs_start_warm(lc_pairs *self, const double *u) {
  const double gain = adopt(self, u);
  const double rounding = DBL_EPSILON * self->force * self->force;
  self->mean = lc_max(gain, DBL_EPSILON * rounding + LC_UNDERFLOWING);
  const double root = sqrt(self->mean);
  for (int k = 0; k < self->count; k++) {
    lc_pair *p = &self->pair[k];
    const double unit = self->unit[p->node];
    if (p->s > p->u * unit * unit) {
      p->s = lc_max(p->s, root * unit);
      p->u = self->mean / p->s;
    } else {
      p->u = lc_max(p->u, root / unit);
      p->s = self->mean / p->u;
    }
    if (p->node >= self->n) self->y[p->node - self->n] = p->u;
  }
  self->force = lc_max(self->force, root);
  self->floor = lc_max(DBL_EPSILON * self->mean, rounding);
  self->reach = 0;
}
