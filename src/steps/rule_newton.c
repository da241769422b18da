/* Newton's method under the constraints: the direction minimises g'd + d'B d /
 * 2 over the region, for the metric B of a Hessian. */
#include "projection/active_set.h"
#include "projection/programme.h"
#include "projection/sparse.h"
#include "steps/rule.h"

typedef struct {
  lc_rule base;
  lc_matrix *matrix;
  lc_projector *projector;
  bool is_dense;     /* the projector */
  lc_saddle *saddle; /* otherwise: NULL until the Hessian has couplings */
  bool has_begun;
  double *x, *g; /* of a quadratic, at the end of the last projection */
} newton_rule;

static void take_couplings(newton_rule *self) {
  const lc_symmetric *H = &self->matrix->H;
  const bool coupled = lc_couplings(H) > 0;
  lc_workspace *workspace = self->base.model->workspace;
  if (self->is_dense) return;
  if (self->saddle != NULL) {
    lc_saddle_renew(self->saddle);
  } else if (coupled) {
    self->saddle = lc_saddle_new(workspace->rows, H, NULL, workspace->watch);
  }
  lc_sparse_couple(self->projector, coupled ? self->saddle : NULL);
}

/* B exceeds a quadratic's H, so its projection stops short. Another from there
 * has the same factor, and leaves the square of that share. */
static bool go_on_to_least(newton_rule *self, const lc_iterate *at,
                           lc_direction *out) {
  lc_projector *projector = self->projector;
  const int n = self->base.model->n;
  lc_copy(n, projector->point, self->x);
  lc_symmetric_times(&self->matrix->H, out->d, self->g);
  lc_axpy(n, 1, at->g, self->g);
  return lc_project(projector, out->region, self->x, self->g);
}

/* Steps from face to face crawl on a linear variable, unless they start near
 * the answer. */
static bool is_cold_programme(newton_rule *self, const lc_direction *out) {
  const lc_region *region = out->region;
  const bool is_first = !self->has_begun;
  self->has_begun = true;
  if (!is_first || self->is_dense || !lc_is_programme(self->matrix) ||
      lc_norm(region->m, out->multiplier) > 0)
    return false;
  for (int j = 0; j < region->n; j++) {
    if (self->matrix->H.diagonal[j] == 0 && !lc_is_fixed(region, j))
      return true;
  }
  return false;
}

static bool direction(lc_rule *base, const lc_iterate *at, lc_direction *out) {
  newton_rule *self = (newton_rule *)base;
  lc_projector *projector = self->projector;
  if (lc_matrix_is_stale(self->matrix)) {
    lc_matrix_renew(self->matrix, at);
    take_couplings(self);
  }
  lc_matrix_make_metric(self->matrix, at);
  if (is_cold_programme(self, out) &&
      lc_solve_programme(projector, out->region, at->x, at->g,
                         &self->matrix->H)) {
    lc_rule_adopt(base, at, projector, 1, out);
    base->is_converging = true;
    return true;
  }
  if (!self->is_dense) {
    projector->set_metric(projector, self->matrix->weight);
  } else if (!lc_active_set_couple(projector, self->matrix->weight,
                                   &self->matrix->H.coupling)) {
    return false;
  }
  lc_copy(base->model->m, out->multiplier, projector->multiplier);
  if (!lc_project(projector, out->region, at->x, at->g)) {
    return false;
  }
  lc_rule_adopt(base, at, projector, 1, out);
  if (lc_is_programme(self->matrix) && go_on_to_least(self, at, out))
    lc_rule_adopt(base, at, projector, 1, out);
  lc_rule_note_slope(base, out->slope, LC_CONVERGING);
  return true;
}

static void update(lc_rule *base, const lc_move *move) {
  newton_rule *self = (newton_rule *)base;
  base->memory++;
  if (move->resolved) {
    lc_matrix_observe(self->matrix, move->s, move->y, move->length);
  }
}

/* The steps did not get there, which counts against the matrix. */
static void restart(lc_rule *base, const double *weight) {
  (void)weight;
  lc_rule_forget(base);
  base->is_spent = base->metric != NULL;
  lc_matrix_suspect(((newton_rule *)base)->matrix);
}

lc_rule *lc_newton_rule(lc_model *model, lc_matrix *matrix,
                        lc_projector_kind kind) {
  newton_rule *self = lc_allocate(1, sizeof *self);
  self->base = (lc_rule){.direction = direction,
                         .search = lc_newton_search,
                         .update = update,
                         .restart = restart,
                         .model = model,
                         .accelerated = true};
  self->matrix = matrix;
  self->is_dense = kind == LC_ACTIVE_SET;
  self->projector = (self->is_dense ? lc_active_set_new : lc_sparse_new)(
      model->region, model->workspace);
  if (self->is_dense) self->base.metric = self->projector;
  LC_VECTORS(model->n, &self->x, &self->g);
  take_couplings(self);
  return &self->base;
}

double lc_newton_rule_cost(lc_rule *rule) {
  lc_saddle *saddle = ((newton_rule *)rule)->saddle;
  return saddle == NULL ? 0 : lc_saddle_whole_cost(saddle);
}
