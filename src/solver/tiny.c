#include "solver/tiny.h"

#include "model/noise.h"
#include "model/response.h"
#include "model/scaling.h"
#include "solver/scales.h"

typedef struct {
  lc_run *run;
  double *own;     /* n: the size of each doubted variable, and else 0 */
  lc_region rival; /* with the scales that zeros in their place would have */
  lc_projector *projector;
  double *d, *x;
} trial;

/* Sets d to a feasible move of the doubted variables from `first` to `end`, by
 * about their rival scales and away from zero if they can. */
static bool aim(trial *self, int first, int end) {
  lc_model *model = &self->run->walk.model;
  const double *x = self->run->walk.at.x, *scale = self->rival.scale;
  /* A long move would be crowded out of some variables by a budget. */
  const double share = LC_SHORT_MOVE / (end - first);
  for (int sign = 1; sign >= -1; sign -= 2) {
    lc_copy(model->n, x, self->x);
    for (int j = first; j < end; j++) {
      if (self->own[j] == 0) continue;
      const double length =
          share * scale[j] * (1 + lc_uniform(&model->random)) / 2;
      self->x[j] += sign * (x[j] < 0 ? -length : length);
    }
    if (lc_project_afresh(self->projector, &self->rival, self->x) !=
        LC_PROJECTED) {
      return false;
    }
    lc_subtract(model->n, self->projector->point, x, self->d);
    lc_scale(model->n, 1 / share, self->d);
    for (int j = 0; j < model->n; j++) {
      if (fabs(self->d[j]) < LC_NEGLIGIBLE * scale[j]) self->d[j] = 0;
    }
    if (lc_relative_norm(end - first, self->d + first, scale + first) >
        LC_EXPLORED) {
      return true;
    }
  }
  return false;
}

/* The share of their rival scales over which f responds to those variables. */
static double response(trial *self, int first, int end) {
  lc_run *run = self->run;
  double own = INFINITY;
  for (int j = first; j < end; j++) {
    if (self->own[j] > 0)
      own = lc_min(self->own[j] / self->rival.scale[j], own);
  }
  if (isinf(own) || !aim(self, first, end)) return INFINITY;
  lc_region_move(&self->rival, run->walk.at.x, own, self->d, self->x);
  if (run->constraints_respond != NULL &&
      run->constraints_respond(run->objective.domain, run->walk.at.x,
                               self->x)) {
    return own;
  }
  const double room =
      LC_TO_BOUNDARY * lc_region_room(&self->rival, run->walk.at.x, self->d);
  /* It starts early, so that the response is steady at their own sizes. */
  return lc_response_length(&run->walk.model, &run->walk.at, self->d,
                            LC_TINY_MOVE * own, lc_min(room, 1), self->x);
}

/* Sets `own` and `rival`, and returns the sizes of the other variables, or NULL
 * if none is in doubt. Dust from the projection of an ordinary start is not. */
static double *find_doubts(trial *self) {
  const lc_region *region = &self->run->presolve->region;
  const double *x = self->run->walk.at.x;
  const double *start = self->run->presolve->problem->start;
  const int n = region->n;
  double *own = self->run->walk.y;
  for (int j = 0; j < n; j++) {
    const double typed = lc_clamp(start[j], region->lower[j], region->upper[j]);
    const bool is_own =
        typed != 0 && x[j] != 0 && fabs(typed) < LC_SCALE_SHRINK;
    own[j] = is_own ? lc_max(fabs(x[j]), LC_UNDERFLOWING) : region->scale[j];
    if (own[j] >= LC_SCALE_SHRINK || lc_is_fixed(region, j)) own[j] = 0;
  }
  if (lc_norm(n, own) == 0) return NULL;
  self->own = lc_copy_of(n, own);
  double *size = lc_doubles(n);
  for (int j = 0; j < n; j++)
    size[j] = own[j] > 0 || fabs(x[j]) < LC_SCALE_SHRINK ? 0 : x[j];
  const double *rival = lc_guess_scale(region, size, size);
  bool any = false;
  for (int j = 0; j < n; j++) {
    if (self->own[j] >= LC_SCALE_SHRINK * rival[j]) self->own[j] = 0;
    size[j] = self->own[j] > 0 ? 0 : region->scale[j];
    any = any || self->own[j] > 0;
  }
  self->rival = *region;
  lc_region_set_scale(&self->rival, rival);
  return any ? size : NULL;
}

/* Fills in the sizes that f shows, given its response to all the doubted
 * variables at once. Returns whether they confirm the scales. */
static bool measure_sizes(trial *self, double joint, double *size) {
  const lc_region *region = &self->run->presolve->region;
  int count = 0;
  bool confirmed = true;
  for (int j = 0; j < region->n; j++) count += self->own[j] > 0;
  for (int j = 0; j < region->n; j++) {
    if (self->own[j] == 0) continue;
    const double share = count == 1 || count > LC_SMALL_PROBLEM
                             ? joint
                             : response(self, j, j + 1);
    if (isfinite(share))
      size[j] = lc_max(share * self->rival.scale[j], self->own[j]);
    confirmed = confirmed && isfinite(share) &&
                fabs(log(size[j] / region->scale[j])) <= log(LC_STRETCH);
  }
  return confirmed;
}

/* Whether f shows the tiny sizes to be units, given its response to them all.
 * In one that left f next to underflow, no verdict could be reached. */
static bool is_unit(double f, double joint) {
  return joint < LC_SIZE_FLOOR &&
         (f == 0 ? joint > LC_STRETCH * LC_UNDERFLOWING
                 : fabs(f) * DBL_EPSILON * DBL_EPSILON > LC_UNDERFLOWING);
}

/* A response along d says nothing if rounding x changes f as much. */
static bool outweighs_rounding(trial *self, double share) {
  lc_model *model = &self->run->walk.model;
  const lc_iterate *at = &self->run->walk.at;
  const double change =
      lc_value_along(model, at->x, share, self->d, self->x) - at->f;
  return !(fabs(change) <
           LC_CLEAR_OF_NOISE *
               lc_effect_of_rounding(model, self->x, at->f + change));
}

/* The scales that f shows, or NULL if the start can stand as it is. */
static const double *consult_f(trial *self, double *size) {
  lc_model *model = &self->run->walk.model;
  const lc_iterate *at = &self->run->walk.at;
  const double joint = response(self, 0, model->n);
  if (is_unit(at->f, joint) && outweighs_rounding(self, joint)) {
    return measure_sizes(self, joint, size)
               ? NULL
               : lc_complete_scale(&self->rival, size);
  }
  /* The start stands for zero, which may itself be better, though not by
   * leaning on a row. */
  for (int j = 0; j < model->n; j++)
    self->x[j] = self->own[j] > 0 ? 0 : at->x[j];
  lc_restored_value(model, self->x);
  const double fall = at->f - lc_objective_least(model->objective);
  const double *rival = self->rival.scale;
  const bool stands =
      fall <= LC_SLIGHT_GAIN * fabs(at->f) &&
      lc_relative_norm(model->n, rival, model->region->scale) <= LC_STRETCH;
  return stands ? NULL : rival;
}

bool lc_test_tiny_start(lc_run *run) {
  lc_model *model = &run->walk.model;
  trial self = {.run = run};
  double *size =
      run->presolve->problem->scale == NULL ? find_doubts(&self) : NULL;
  if (size == NULL) return false;
  if (isnan(run->walk.at.f))
    return lc_set_scales(run, self.rival.scale, run->walk.at.x);

  self.projector = lc_model_new_projector(model, &self.rival);
  LC_VECTORS(model->n, &self.d, &self.x);
  run->objective.exploring++;
  const double *scale = consult_f(&self, size);
  run->objective.exploring--;
  return scale != NULL && lc_adopt_scales(run, scale);
}
