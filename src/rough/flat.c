#include "rough/flat.h"

#include "model/response.h"
#include "rough/combination.h"

/* A step of less than this share of f, as from rounding it to six digits, is
 * left to be treated as noise. It is located by this many bisections. */
static const double JUMP = 2e-5;
enum { BISECTIONS = 16 };

typedef struct {
  lc_model *model;
  const lc_iterate *at;
  double rounding, scale; /* of f */
  double *d, *x;
  lc_flat found;
} search;

typedef enum { UNSEEN, SMOOTH, GRADUAL, STEEP, JUMPS, CONSTANT } response;

static double change_at(search *self, double t) {
  const lc_iterate *at = self->at;
  return fabs(lc_value_along(self->model, at->x, t, self->d, self->x) - at->f);
}

static bool jumps_between(search *self, double unchanged, double changed) {
  for (int k = 0; k < BISECTIONS; k++) {
    const double t = (unchanged + changed) / 2, change = change_at(self, t);
    if (change <= self->rounding) {
      unchanged = t;
    } else if (change > JUMP * self->scale) {
      changed = t;
    } else {
      return false;
    }
  }
  return true;
}

static response walk_out(search *self, double first) {
  const lc_iterate *at = self->at;
  const double extent =
      1 / lc_relative_norm(self->model->n, self->d, at->extent);
  const double room =
      LC_TO_BOUNDARY * lc_region_room(self->model->region, at->x, self->d);
  const double last = lc_min(room, LC_PROBE_MOST * extent);
  double unchanged = 0;
  while (unchanged < last) {
    const double t =
        lc_min(unchanged > 0 ? LC_DECADE * unchanged : first, last);
    const double change = change_at(self, t);
    if (isnan(change)) break;
    if (change > self->rounding) {
      const bool is_large = change > JUMP * self->scale;
      if (unchanged == 0) return is_large ? STEEP : SMOOTH;
      if (is_large && jumps_between(self, unchanged, t)) return JUMPS;
      if (unchanged <= LC_PLATEAU_WIDTH * extent) return UNSEEN;
      /* A change that grows gradually out of the rounding shows a small
       * extent. */
      return change > LC_SIGNAL_MOST * self->rounding ? CONSTANT : GRADUAL;
    }
    unchanged = t;
  }
  return unchanged > LC_EXPLORED * extent ? CONSTANT : UNSEEN;
}

/* f may seem constant only because the extent is far too small. */
static void look_far(search *self, double extent) {
  for (int side = 0; side < 2; side++) {
    lc_look_far(self->model, self->at, self->d, extent, self->x);
    lc_scale(self->model->n, -1, self->d);
  }
}

/* The first move is one to which the measured curvature would respond. */
static bool is_flat_along(search *self) {
  const int n = self->model->n;
  const double extent = 1 / lc_relative_norm(n, self->d, self->at->extent);
  const double root =
      lc_weighted_length(n, self->d, self->model->hessian_diagonal);
  const double responds =
      sqrt(LC_SIGNAL_MOST * self->rounding) / (root + DBL_MIN);
  const double first =
      lc_clamp(responds, LC_LEAST_MOVE * extent, LC_NEARBY * extent);
  for (int side = 0; side < 2; side++) {
    const response seen = walk_out(self, first);
    if (seen == SMOOTH) break;
    self->found.has_jumps = self->found.has_jumps || seen == JUMPS;
    if (seen == CONSTANT || seen == GRADUAL) look_far(self, extent);
    if (seen == JUMPS || seen == CONSTANT) return true;
    lc_scale(n, -1, self->d);
  }
  return false;
}

static void mark(search *self, int j) {
  lc_flat *found = &self->found;
  if (found->is_flat == NULL) found->is_flat = lc_flags(self->model->n);
  found->count += !found->is_flat[j];
  found->is_flat[j] = true;
}

static void mark_moved(search *self, const double *d, double share) {
  for (int j = 0; j < self->model->n; j++) {
    if (fabs(d[j]) > share * self->at->extent[j] &&
        !lc_is_hidden(self->model->objective, j)) {
      mark(self, j);
    }
  }
}

/* Differences take a jump for a slope, so without gr none is ruled out. */
static bool may_be_flat(const search *self, int j) {
  const lc_model *model = self->model;
  const double extent = self->at->extent[j];
  const double change =
      (fabs(self->at->g[j]) + model->hessian_diagonal[j] * extent) * extent;
  return !lc_is_fixed(model->region, j) && !lc_is_hidden(model->objective, j) &&
         (!model->gradient.is_exact ||
          change <= LC_SIGNAL_MOST * LC_VALUE_ROUNDING * self->scale);
}

lc_region lc_flat_region(const lc_region *region, const bool *is_flat,
                         const double *x) {
  lc_region part = lc_region_clone(region);
  for (int j = 0; j < region->n; j++) {
    if (!is_flat[j]) part.lower[j] = part.upper[j] = x[j];
  }
  return part;
}

static void try_group(search *self, const bool *group) {
  lc_model *model = self->model;
  const lc_iterate *at = self->at;
  const lc_region part = lc_flat_region(model->region, group, at->x);
  if (!lc_model_step_within(model, &part, at->x, at->extent, LC_SHORT_MOVE,
                            self->d) ||
      !is_flat_along(self)) {
    return;
  }
  mark_moved(self, self->d, LC_NEGLIGIBLE);
}

/* Sets `is_tied` for the variables in equalities. They are tried only if all
 * that can move in their row may be flat. */
static void try_tied(search *self, bool *is_tied) {
  const lc_region *region = self->model->region;
  const lc_rows *rows = region->rows;
  bool *group = lc_flags(region->n), *all = lc_flags(region->n);
  int groups = 0;
  for (int i = 0; i < region->m; i++) {
    if (!region->is_equality[i]) continue;
    bool is_quiet = true;
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      const int j = rows->index[k];
      is_tied[j] = true;
      is_quiet = is_quiet && (may_be_flat(self, j) || lc_is_fixed(region, j));
    }
    if (!is_quiet) continue;
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++)
      all[rows->index[k]] = true;
    if (groups++ >= LC_FEW_VARIABLES || self->model->gradient.is_exact)
      continue;
    memset(group, 0, region->n);
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++)
      group[rows->index[k]] = true;
    try_group(self, group);
  }
  /* With gr, a variable that is also tied to a sloped one is not flat. */
  for (int j = 0; j < region->n && groups > 0; j++) {
    if (is_tied[j] && !all[j] && !lc_is_fixed(region, j) &&
        self->model->gradient.is_exact)
      return;
  }
  if (groups > (!self->model->gradient.is_exact)) try_group(self, all);
}

static bool has_room(const search *self) {
  const lc_region *region = self->model->region;
  double room = lc_region_room(region, self->at->x, self->d);
  lc_scale(region->n, -1, self->d);
  room = lc_max(lc_region_room(region, self->at->x, self->d), room);
  return room > LC_EXPLORED;
}

/* With gr only a few variables are tried, and the rest go by the last of
 * them. */
static void try_singly(search *self) {
  lc_model *model = self->model;
  const lc_iterate *at = self->at;
  const int n = model->n;
  int first = 0;
  while (first < n && !may_be_flat(self, first)) first++;
  if (first == n) return;

  LC_VECTORS(n, &self->d, &self->x);
  bool *is_tied = lc_flags(n);
  try_tied(self, is_tied);
  bool is_flat = false;
  for (int j = first, tried = 0; j < n; j++) {
    if (is_tied[j] || !may_be_flat(self, j)) continue;
    if (tried++ < LC_FEW_VARIABLES || !model->gradient.is_exact) {
      lc_fill(n, 0, self->d);
      self->d[j] = at->extent[j];
      is_flat = has_room(self) && is_flat_along(self);
    }
    if (is_flat) mark(self, j);
  }
}

lc_flat lc_find_flat(lc_model *model, const lc_iterate *at, double *flattest) {
  const double rounding = lc_rounding_of(model, at);
  search self = {
      .model = model,
      .at = at,
      .rounding = rounding,
      .scale = lc_max(rounding / LC_VALUE_ROUNDING, model->start_f - at->f)};
  try_singly(&self);
  if (self.found.count == 0 && flattest != NULL &&
      lc_is_plateau_along(model, at, flattest)) {
    mark_moved(&self, flattest, LC_EXPLORED);
    self.found.is_joint = true;
  }
  return self.found;
}
