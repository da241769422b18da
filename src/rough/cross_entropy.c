#include "rough/cross_entropy.h"

#include <R_ext/Utils.h>

#include "algebra/dense.h"

enum {
  LEAST_POINTS = 24,
  POINTS_PER_VARIABLE = 8,
  MOST_POINTS = 200,
  ELITE_SHARE = 4, /* one in this many is kept */

  QUIET_GENERATIONS = 6
};

/* The first spread, in extents. */
static const double FIRST_SPREAD = 0.3;

/* A generation is quiet if its quartiles are no further apart than this many
 * times the noise. Noise alone gives 1.35. */
static const double QUIET = 2;

typedef struct {
  lc_model *model;
  const lc_region *part;
  int n, count, elite;
  double *mean;   /* n */
  double *points; /* n by count */
  double *spread; /* n by elite: the covariance is its square over `elite` */
  double *value;
  int *order;
} cloud;

/* Box and Muller's. */
static double normal(uint32_t *random) {
  const double radius = sqrt(-2 * log(lc_uniform(random)));
  return radius * cos(2 * acos(-1) * lc_uniform(random));
}

/* `extent` gives the spread of the first generation, and is then NULL. */
static void sample(cloud *self, const double *extent) {
  lc_model *model = self->model;
  const int n = self->n;
  for (int k = 0; k < self->count; k++) {
    double *x = lc_column(self->points, n, k), f = NAN;
    lc_copy(n, self->mean, x);
    for (int j = 0; j < n && extent != NULL; j++) {
      x[j] += FIRST_SPREAD * extent[j] * normal(&model->random);
    }
    for (int e = 0; e < self->elite && extent == NULL; e++) {
      lc_axpy(n, normal(&model->random) / sqrt(self->elite),
              lc_column(self->spread, n, e), x);
    }
    if (lc_project_in_place(model->helper, self->part, x))
      f = lc_objective_value(model->objective, x);
    self->value[k] = isnan(f) ? INFINITY : f;
    self->order[k] = k;
  }
  rsort_with_index(self->value, self->order, self->count);
}

/* A point at which f is undefined counts as the old centre. */
static void select_elite(cloud *self) {
  const int n = self->n;
  for (int e = 0; e < self->elite; e++) {
    double *move = lc_column(self->spread, n, e);
    lc_subtract(n, lc_column(self->points, n, self->order[e]), self->mean,
                move);
    if (isinf(self->value[e])) lc_fill(n, 0, move);
  }
  for (int e = 0; e < self->elite; e++) {
    lc_axpy(n, 1.0 / self->elite, lc_column(self->spread, n, e), self->mean);
  }
}

void lc_cross_entropy(lc_model *model, const lc_region *part,
                      const lc_iterate *from, double noise, double *centre) {
  const size_t n = model->n;
  double wanted = LEAST_POINTS;
  for (int j = 0; j < model->n; j++)
    wanted += POINTS_PER_VARIABLE * !lc_is_fixed(part, j);
  const int count = (int)lc_min(wanted, MOST_POINTS),
            elite = count / ELITE_SHARE;
  cloud self = {.model = model,
                .part = part,
                .n = model->n,
                .count = count,
                .elite = elite,
                .mean = lc_copy_of(n, from->x),
                .points = lc_doubles(n * count),
                .spread = lc_doubles(n * elite),
                .value = lc_doubles(count),
                .order = lc_ints(count)};
  lc_copy(self.n, from->x, centre);
  for (int k = 0, quiet = 0; k < LC_MOST_TRIALS && quiet < QUIET_GENERATIONS &&
                             lc_objective_may_go_on(model->objective);
       k++) {
    sample(&self, k == 0 ? from->extent : NULL);
    select_elite(&self);
    quiet += self.value[count - elite] - self.value[elite] <= QUIET * noise;
    for (size_t j = 0; j < n; j++)
      centre[j] += (self.mean[j] - centre[j]) / lc_max(quiet, 1);
  }
  lc_region_clip(part, centre);
  if (!lc_model_restore(model, centre)) lc_copy(self.n, from->x, centre);
}
