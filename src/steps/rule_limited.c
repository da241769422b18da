/* The accelerated method in O(n) memory. A projection in a diagonal metric
 * finds the face, the last few steps improve the direction along that face, and
 * a second projection makes the result feasible. */
#include "projection/sparse.h"
#include "steps/linear_variables.h"

/* The steps that are kept whole, and about how many the fading sums
 * remember. */
enum { PAIRS = 8, SUMMED_STEPS = 10 };

typedef struct {
  lc_rule base;
  lc_projector *projector;
  /* The inverse metric is gamma diag(weight). gamma is 0 until it is set. */
  double *weight, gamma;
  /* Fading sums of s_j^2 / s'y and y_j^2 / s'y. The root of their ratio is the
   * inverse curvature of variable j, in whatever units it has. */
  double *ss, *yy;

  /* The pairs, newest first, with zeros where variables have since been held at
   * a bound. */
  double *s[PAIRS], *y[PAIRS], sy[PAIRS];
  int pairs;
  bool *was_free;

  lc_linear linear;

  lc_direction candidate;
  double *pull, *q, *r;
} limited_rule;

static void restart(lc_rule *base, const double *weight) {
  limited_rule *self = (limited_rule *)base;
  lc_rule_forget(base);
  self->pairs = 0;
  self->gamma = weight != NULL;
  if (weight == NULL) return;
  lc_copy(base->model->n, weight, self->weight);
  self->projector->set_metric(self->projector, weight);
}

/* Restricts the pairs to the variables that are free now. */
static void restrict_pairs(limited_rule *self) {
  const double *free_weight = lc_sparse_free_weights(self->projector);
  for (int j = 0; j < self->base.model->n; j++) {
    const bool is_free = free_weight[j] != 0;
    const int stale = is_free ? 0 : self->was_free[j] ? self->pairs : 1;
    for (int k = 0; k < stale; k++) {
      self->sy[k] -= self->s[k][j] * self->y[k][j];
      self->s[k][j] = self->y[k][j] = 0;
    }
    self->was_free[j] = is_free;
  }
}

/* r = H q by the two-loop recursion, whose first matrix keeps to the face and
 * is scaled to the newest pair. Destroys q. */
static bool apply_inverse_hessian(limited_rule *self) {
  const int n = self->base.model->n;
  double *q = self->q, *r = self->r, along[PAIRS] = {0};
  if (!self->projector->along_face(self->projector, self->y[0], r))
    return false;
  const double gamma = self->sy[0] / lc_dot(n, self->y[0], r);
  if (!(gamma > 0) || isinf(gamma)) return false;

  for (int k = 0; k < self->pairs; k++) {
    if (self->sy[k] <= 0) continue;
    along[k] = lc_dot(n, self->s[k], q) / self->sy[k];
    lc_axpy(n, -along[k], self->y[k], q);
  }
  self->projector->along_face(self->projector, q, r);
  lc_scale(n, gamma, r);
  for (int k = self->pairs - 1; k >= 0; k--) {
    if (self->sy[k] <= 0) continue;
    lc_axpy(n, along[k] - lc_dot(n, self->y[k], r) / self->sy[k], self->s[k],
            r);
  }
  return true;
}

/* Projects x - H q, where q is the gradient along the face. The linear term
 * keeps the first projection's multipliers, which hold the face in place and
 * make the warm start nearly exact. */
static bool improve_on_face(limited_rule *self, const lc_iterate *at,
                            const lc_direction *first) {
  const int n = self->base.model->n;
  const double *free_weight = lc_sparse_free_weights(self->projector);
  restrict_pairs(self);
  for (int j = 0; j < n; j++) {
    self->q[j] =
        free_weight[j] == 0 ? 0 : -first->d[j] / (self->gamma * free_weight[j]);
  }
  if (!apply_inverse_hessian(self)) return false;
  for (int j = 0; j < n; j++) {
    if (free_weight[j] == 0) continue;
    self->pull[j] += (first->d[j] + self->r[j]) / free_weight[j];
  }
  if (!lc_project(self->projector, first->region, at->x, self->pull)) {
    return false;
  }
  self->candidate.region = first->region;
  self->candidate.pivots = first->pivots;
  lc_rule_adopt(&self->base, at, self->projector, self->gamma,
                &self->candidate);
  return self->candidate.slope < LC_EXPLORED * first->slope;
}

static void swap(double **a, double **b) {
  double *first = *a;
  *a = *b;
  *b = first;
}

static bool direction(lc_rule *base, const lc_iterate *at, lc_direction *out) {
  limited_rule *self = (limited_rule *)base;
  lc_projector *projector = self->projector;
  if (self->gamma == 0) {
    lc_rule_first_weights(base, at, self->q);
    restart(base, self->q);
  }
  for (int j = 0; j < base->model->n; j++)
    self->pull[j] = self->gamma * at->g[j];
  for (int i = 0; i < base->model->m; i++) {
    projector->multiplier[i] = self->gamma * out->multiplier[i];
  }
  if (!lc_project(projector, out->region, at->x, self->pull)) {
    lc_fill(base->model->m, 0, out->multiplier);
    return false;
  }
  lc_rule_adopt(base, at, projector, self->gamma, out);
  lc_rule_note_slope(base, out->slope,
                     self->linear.stretch > 0 ? LC_CONVERGING : 0);
  if (self->pairs == 0) return true;

  if (improve_on_face(self, at, out)) {
    swap(&out->target, &self->candidate.target);
    swap(&out->d, &self->candidate.d);
    out->slope = self->candidate.slope;
    out->pivots = self->candidate.pivots;
  } else {
    self->pairs = 0;
  }
  return true;
}

static void remember(limited_rule *self, const lc_move *move, double sy) {
  const int n = self->base.model->n;
  if (self->pairs < PAIRS) self->pairs++;
  for (int k = self->pairs - 1; k > 0; k--) {
    swap(&self->s[k], &self->s[k - 1]);
    swap(&self->y[k], &self->y[k - 1]);
    self->sy[k] = self->sy[k - 1];
  }
  if (self->s[0] == NULL) {
    self->s[0] = lc_doubles(n);
    self->y[0] = lc_doubles(n);
  }
  lc_copy(n, move->s, self->s[0]);
  lc_copy(n, move->y, self->y[0]);
  self->sy[0] = sy;
}

/* The first weights, sized by the first step, count as some earlier steps. */
static void seed_sums(limited_rule *self, const lc_move *move) {
  const int n = self->base.model->n;
  double ss = 0, yy = 0;
  for (int j = 0; j < n; j++) {
    if (move->s[j] == 0) continue;
    ss += move->s[j] * move->s[j] / self->weight[j];
    yy += move->y[j] * move->y[j] * self->weight[j];
  }
  const double size = sqrt(ss / yy), credit = (double)SUMMED_STEPS / n;
  for (int j = 0; j < n; j++) {
    self->ss[j] = credit * size * self->weight[j];
    self->yy[j] = credit / (size * self->weight[j]);
  }
}

/* Returns the sum of the negative terms of s'y. */
static double add_to_sums(limited_rule *self, const lc_move *move, double sy) {
  const double share = 1 / sy, fade = 1 - 1.0 / SUMMED_STEPS;
  double contrary = 0;
  for (int j = 0; j < self->base.model->n; j++) {
    const double s = move->s[j], y = move->y[j];
    if (s == 0) continue;
    self->ss[j] = fade * self->ss[j] + share * s * s;
    self->yy[j] = fade * self->yy[j] + share * y * y;
    contrary += lc_min(s * y, 0);
  }
  return contrary;
}

static void set_metric(limited_rule *self, const lc_move *move) {
  lc_stretch_linear(&self->linear, move, self->gamma, self->weight);
  self->projector->set_metric(self->projector, self->weight);
}

static void update(lc_rule *base, const lc_move *move) {
  limited_rule *self = (limited_rule *)base;
  const int n = base->model->n;
  const double *s = move->s, *y = move->y, sy = lc_dot(n, s, y);
  if (sy <= 0) {
    self->gamma *= 4 * move->length;
    self->pairs = 0;
    set_metric(self, move);
    return;
  }
  if (base->memory++ == 0) seed_sums(self, move);
  const bool separable = add_to_sums(self, move, sy) == 0;
  double yy = 0;
  for (int j = 0; j < n; j++) {
    const double weight =
        separable ? s[j] / y[j] : sqrt(self->ss[j] / self->yy[j]);
    if (weight > 0 && weight < LC_OVERFLOWING)
      self->weight[j] = weight;
    else if (separable)
      self->weight[j] *= self->gamma;
    if (s[j] != 0) yy += y[j] * y[j] * self->weight[j];
  }
  self->gamma = sy / yy;
  set_metric(self, move);
  if (separable) {
    self->pairs = 0;
  } else {
    remember(self, move, sy);
  }
}

lc_rule *lc_limited_memory_rule(lc_model *model) {
  limited_rule *self = lc_allocate(1, sizeof *self);
  const int n = model->n;
  self->base = (lc_rule){.direction = direction,
                         .search = lc_newton_search,
                         .update = update,
                         .restart = restart,
                         .model = model,
                         .accelerated = true};
  self->projector = lc_sparse_new(model->region, model->workspace);
  self->candidate = lc_direction_new(model);
  LC_VECTORS(n, &self->weight, &self->ss, &self->yy, &self->pull, &self->q,
             &self->r);
  self->was_free = lc_flags(n);
  self->linear = lc_linear_new(n);
  return &self->base;
}
