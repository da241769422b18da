#include "nonlinear/secant.h"

#include "algebra/dense.h"

typedef struct lc_element {
  int count;
  const int *index;
  double *slope;   /* as last taken in */
  double *B;       /* count by count, or NULL if the function shares */
  bool has_learnt; /* otherwise B is zero */
} lc_element;

/* Powell's damping keeps this share of the curvature along a step that showed
 * none. */
static const double KEPT_CURVATURE = 0.2;

/* f counts as a sum of separate terms if this share of its ratios repeat. */
static const double MOSTLY = 0.8;

lc_secant *lc_secant_new(int n, int functions) {
  lc_secant *self = lc_allocate(1, sizeof *self);
  *self = (lc_secant){.n = n,
                      .functions = functions,
                      .element = lc_allocate(functions, sizeof(lc_element))};
  LC_VECTORS(n, &self->diagonal, &self->change, &self->ratio);
  self->work = lc_doubles(4 * (size_t)n);
  return self;
}

/* Makes room for variables whose slopes were zero until now. */
static void widen(lc_secant *self, lc_element *element, lc_slope_row slopes) {
  const lc_element old = *element;
  const size_t k = slopes.count;
  const bool is_own = k <= LC_SMALL_PROBLEM;
  double *space = lc_doubles(k + is_own * k * k);
  *element = (lc_element){slopes.count, slopes.index, space,
                          is_own ? space + k : NULL, false};
  for (int a = 0, b = 0; b < old.count; a++) {
    if (slopes.index[a] == old.index[b]) element->slope[a] = old.slope[b++];
  }
  if (is_own || self->is_shared) return;
  self->is_shared = true;
  LC_VECTORS((size_t)self->n * LC_SECANT_MEMORY, &self->s, &self->y);
  self->v = lc_doubles(2 * (size_t)self->n * LC_SECANT_MEMORY);
}

/* A move and the change in the slopes, both in extents. */
typedef struct {
  double *s, *y, *extent;
  double error; /* of y */
} secant_pair;

/* One step says nothing of the other directions. They get its curvature, with
 * each variable's own ratio as far as that is of the same order. */
static void guess_diagonal(lc_element *element, secant_pair pair) {
  const int k = element->count;
  const double *s = pair.s, *y = pair.y, sy = lc_dot(k, s, y);
  if (!(fabs(sy) > LC_AGREES * lc_norm(k, s) * lc_norm(k, y))) return;
  const double mean = sy / lc_dot(k, s, s);
  for (int a = 0; a < k; a++) {
    const double own = s[a] != 0 ? y[a] / s[a] / mean : 1;
    if (fabs(y[a]) > pair.error)
      element->B[a + k * a] = lc_clamp(own, 1 / LC_DECADE, LC_DECADE) * mean /
                              pow(pair.extent[a], 2);
  }
  element->has_learnt = true;
}

/* The symmetric rank-one update, which divides by a cosine. Where that is too
 * small, Powell's update is the least that fits. A matrix that expected far too
 * much is from somewhere else, and is first scaled down. Probes are all from
 * one place, and only rank-one updates from zero make them exact. */
static void update(lc_element *element, secant_pair pair, bool is_probe,
                   double *Bs) {
  const int k = element->count;
  const double *s = pair.s, *extent = pair.extent;
  double *B = element->B, *r = pair.y;
  const double ss = lc_dot(k, s, s), change = lc_norm(k, pair.y);
  if (ss == 0) return;
  if (!element->has_learnt && !is_probe && change > pair.error)
    guess_diagonal(element, pair);
  lc_fill(k, 0, Bs);
  for (int b = 0; b < k; b++) {
    for (int a = 0; a < k; a++)
      Bs[a] += extent[a] * B[a + k * b] * extent[b] * s[b];
  }
  const double ratio = (change + pair.error) / lc_norm(k, Bs);
  const double size = !is_probe && ratio < 1 / LC_DECADE ? ratio : 1;
  lc_scale(k * k, size, B);
  lc_axpy(k, -size, Bs, r);
  const double miss = lc_norm(k, r), rs = lc_dot(k, r, s);
  if (!(miss > pair.error)) return;
  const bool is_rank_one =
      fabs(rs) > (is_probe ? pair.error : LC_EXPLORED * miss) * sqrt(ss);
  element->has_learnt = true;
  for (int b = 0; b < k; b++) {
    for (int a = 0; a < k; a++) {
      const double added =
          is_rank_one
              ? r[a] * r[b] / rs
              : (r[a] * s[b] + s[a] * r[b] - rs / ss * s[a] * s[b]) / ss;
      B[a + k * b] += added / (extent[a] * extent[b]);
    }
  }
}

void lc_secant_learn(lc_secant *self, int i, lc_slope_row slopes,
                     double multiplier, lc_secant_move move) {
  lc_element *element = self->element + i;
  const size_t k = slopes.count;
  secant_pair pair = {self->work, self->work + k, self->work + 2 * k, 0};
  if (element->count < slopes.count) widen(self, element, slopes);
  for (int a = 0; a < slopes.count && move.s != NULL; a++) {
    const double extent = pair.extent[a] = move.extent[slopes.index[a]];
    pair.s[a] = move.s[slopes.index[a]] / extent;
    pair.y[a] = (slopes.value[a] - element->slope[a]) * extent;
    pair.error += slopes.error * fabs(slopes.value[a]) * extent;
  }
  if (!move.is_probe) lc_copy(slopes.count, slopes.value, element->slope);
  if (move.s == NULL) return;
  if (element->B != NULL) {
    update(element, pair, move.is_probe, self->work + 3 * k);
  } else if (lc_norm(slopes.count, pair.y) > pair.error) {
    for (int a = 0; a < slopes.count; a++)
      self->change[slopes.index[a]] += multiplier * pair.y[a] / pair.extent[a];
  }
}

/* Adds to the seed. Each variable gets its own ratio y / s if those repeat, as
 * they do in a sum of separate terms. Otherwise all get the mean curvature. */
static void fit_diagonal(lc_secant *self, const double *seed,
                         const double *extent) {
  const double *s = self->s, *y = self->y;
  double sr = 0, ss = DBL_MIN;
  int repeats = 0, moving = 0;
  for (int j = 0; j < self->n; j++) {
    const double r = y[j] - seed[j] * s[j];
    if (s[j] == 0 || r == 0) continue;
    repeats += fabs(r / s[j] - self->ratio[j]) <= fabs(r / s[j]) / 2;
    moving++;
    self->ratio[j] = r / s[j];
    sr += s[j] * r;
    ss += pow(s[j] / extent[j], 2);
  }
  const double mean = fabs(sr) / ss;
  for (int j = 0; j < self->n; j++) {
    if (self->ratio[j] == 0) continue;
    self->diagonal[j] = repeats > MOSTLY * moving
                            ? fabs(seed[j] + self->ratio[j])
                            : seed[j] + mean / (extent[j] * extent[j]);
  }
}

/* Appends the two terms of the BFGS update, with Powell's damping. */
static void append_update(lc_secant *self, const double *s, const double *y) {
  const int n = self->n;
  double *Bs = lc_column(self->v, n, self->count), *r = Bs + n;
  for (int j = 0; j < n; j++) Bs[j] = self->diagonal[j] * s[j];
  for (int c = 0; c < self->count; c++) {
    const double *v = lc_column(self->v, n, c);
    lc_axpy(n, lc_secant_sign(c) * lc_dot(n, v, s), v, Bs);
  }
  const double sBs = lc_dot(n, s, Bs), sy = lc_dot(n, s, y);
  if (!(sBs > 0)) return;
  const double damped =
      lc_max(sy, (sy > 0 ? LC_EXPLORED : KEPT_CURVATURE) * sBs);
  const double theta = damped == sy ? 1 : (sBs - damped) / (sBs - sy);
  for (int j = 0; j < n; j++)
    r[j] = (theta * y[j] + (1 - theta) * Bs[j]) / sqrt(damped);
  lc_scale(n, 1 / sqrt(sBs), Bs);
  self->count += 2;
}

void lc_secant_share(lc_secant *self, const double *s, const double *seed,
                     const double *extent) {
  const int n = self->n;
  if (!self->is_shared) return;
  if (lc_norm(n, self->s) == 0) lc_copy(n, seed, self->diagonal);
  if (s == NULL || lc_norm(n, self->change) == 0) return;
  const size_t older = (size_t)n * (LC_SECANT_MEMORY - 1) * sizeof(double);
  memmove(self->s + n, self->s, older);
  memmove(self->y + n, self->y, older);
  lc_copy(n, s, self->s);
  lc_copy(n, self->change, self->y);
  lc_fill(n, 0, self->change);
  fit_diagonal(self, seed, extent);
  self->count = 0;
  for (int k = LC_SECANT_MEMORY - 1; k >= 0; k--)
    append_update(self, lc_column(self->s, n, k), lc_column(self->y, n, k));
}

void lc_secant_forget_own(lc_secant *self, int functions) {
  for (lc_element *element = self->element; element < self->element + functions;
       element++) {
    element->has_learnt = false;
    if (element->B != NULL)
      lc_fill(element->count * element->count, 0, element->B);
  }
}

void lc_secant_forget(lc_secant *self) {
  lc_secant_forget_own(self, self->functions);
  self->count = 0;
  lc_fill(self->n, 0, self->diagonal);
  if (self->is_shared) lc_fill(self->n * LC_SECANT_MEMORY, 0, self->s);
}

void lc_secant_add(const lc_secant *self, int i, double multiplier,
                   lc_entries *H) {
  const lc_element *element = self->element + i;
  const int k = element->has_learnt ? element->count : 0;
  for (int b = 0; b < k; b++) {
    for (int a = b; a < k; a++) {
      const double value = multiplier * element->B[a + k * b];
      if (value != 0)
        lc_entries_add(H, element->index[a], element->index[b], value);
    }
  }
}
