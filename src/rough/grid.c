#include "rough/grid.h"

/* Rungs are half a decade apart, out to this many on each side. Between two
 * bounds as many are evenly spaced. Then come the random draws. */
enum { RUNGS = 20, DRAWS = 300 };

/* The search visits about this many entries of the rows and the point. */
static const double MOST_WORK = 2e5;

/* So many switches are nudged, ever further by this factor. */
enum { MOST_SWITCHES = 4, NUDGE_GROWTH = 4 };

typedef struct {
  lc_model *model;
  const lc_iterate *at;
  double trials; /* that are left */
  /* Variables at zero or on a bound, which may have switched the others off. */
  int switches[MOST_SWITCHES], switch_count;
  double *x, *nudged;
} grid;

static double try_near(grid *self, double *x) {
  lc_model *model = self->model;
  if (self->trials-- <= 0) return NAN;
  lc_region_clip(model->region, x);
  return lc_restored_value(model, x);
}

/* Turns switch j on, ever further while f falls. */
static void nudge(grid *self, int j, double move) {
  const lc_region *region = self->model->region;
  double before = self->at->f - lc_model_noise(self->model, self->at);
  for (int k = 0; k < RUNGS; k++) {
    lc_copy(region->n, self->x, self->nudged);
    self->nudged[j] += move;
    if (lc_bound_gap(region, self->nudged, j) < 0) return;
    const double f = try_near(self, self->nudged);
    if (!(f < before)) return;
    before = f;
    move *= NUDGE_GROWTH;
  }
}

/* Where f is still the same, it may now fall as a switch is turned on. */
static void try_point(grid *self) {
  const lc_iterate *at = self->at;
  const double change = try_near(self, self->x) - at->f;
  if (!(fabs(change) <= lc_model_noise(self->model, at))) return;
  for (int k = 0; k < self->switch_count; k++) {
    const int j = self->switches[k];
    nudge(self, j, LC_FIRST_ORDER_MOVE * at->extent[j]);
    nudge(self, j, -LC_FIRST_ORDER_MOVE * at->extent[j]);
  }
}

static void try_value(grid *self, int j, double value) {
  const lc_region *region = self->model->region;
  if (value <= region->lower[j] || value >= region->upper[j]) return;
  lc_copy(region->n, self->at->x, self->x);
  self->x[j] = value;
  try_point(self);
}

/* Where sizes are counted from: zero, or else the bound that is nearest to
 * it. */
static double origin(const lc_region *region, int j) {
  return lc_clamp(0, region->lower[j], region->upper[j]);
}

static void vary_singly(grid *self, int j, double first_size) {
  const lc_region *region = self->model->region;
  const double extent = self->at->extent[j];
  const double width = region->upper[j] - region->lower[j];
  for (int k = 0; k < RUNGS && isfinite(width); k++) {
    try_value(self, j, region->lower[j] + (k + 0.5) * width / RUNGS);
  }
  /* A flat variable may have drifted far above its first size. */
  const int drift = (int)(2 * log10(lc_max(extent / first_size, 1)));
  for (int k = -RUNGS - drift; k <= RUNGS; k++) {
    for (int sign = -1; sign <= 1; sign += 2) {
      const double size = sign * extent * pow(10, k / 2.0);
      try_value(self, j, origin(region, j) + size);
      if (k < 0 && k >= -RUNGS / 4) try_value(self, j, self->at->x[j] + size);
    }
  }
}

/* Half the draws are even between the bounds. The others have sizes of up to
 * `decades` either side of the extent. */
static double draw(grid *self, int j, double decades) {
  const lc_region *region = self->model->region;
  uint32_t *random = &self->model->random;
  const double lower = region->lower[j], upper = region->upper[j];
  if (upper - lower < LC_TOKEN_BOUND && lc_uniform(random) < 0.5) {
    return lower + lc_uniform(random) * (upper - lower);
  }
  const double from = origin(region, j);
  const double size =
      self->at->extent[j] * pow(10, decades * (2 * lc_uniform(random) - 1));
  const bool up = from == lower || (from < upper && lc_uniform(random) < 0.5);
  return up ? from + size : from - size;
}

void lc_search_grid(lc_model *model, const lc_iterate *at, const bool *is_flat,
                    const double *first_size) {
  const lc_region *region = model->region;
  const int n = model->n;
  const double trials =
      lc_max(MOST_WORK / (n + region->rows->start[region->m]), LC_FEW_TRIES);
  grid self = {.model = model,
               .at = at,
               .trials = trials,
               .x = lc_doubles(n),
               .nudged = lc_doubles(n)};
  int count = 0;
  for (int j = 0; j < n && self.switch_count < MOST_SWITCHES; j++) {
    const double gap = lc_min(lc_bound_gap(region, at->x, j), fabs(at->x[j]));
    if (!is_flat[j] && !lc_is_fixed(region, j) &&
        gap < LC_FIRST_ORDER_MOVE * at->extent[j]) {
      self.switches[self.switch_count++] = j;
    }
  }
  for (int j = 0; j < n; j++) {
    if (is_flat[j] && count++ < LC_FEW_VARIABLES && self.trials > 0)
      vary_singly(&self, j, first_size[j]);
  }
  self.trials =
      lc_max(trials / DRAWS, LC_FEW_TRIES) * (trials > DRAWS ? DRAWS : 1);
  for (int k = 0; k < DRAWS && count > 1 && self.trials > 0; k++) {
    const double decades = 0.5 + k % (RUNGS / 3);
    for (int j = 0; j < n; j++)
      self.x[j] = is_flat[j] ? draw(&self, j, decades) : at->x[j];
    try_point(&self);
  }
}
