#include "nonlinear/second_order.h"

typedef struct lc_part {
  lc_symmetric H;
  double most_work; /* for its formula, or 0 */
  bool is_stated, is_constant;
} lc_part;

/* A Hessian is taken from its formula if it costs no more than this many
 * gradients, and a number of multiplications that is too small to matter. */
static const double MOST_GRADIENTS = 200, FREE_WORK = 1e7;

static bool is_learnt(const lc_part *part) {
  return part->most_work == 0 && !part->is_stated;
}

static double affordable(double work) {
  return work > 0 ? MOST_GRADIENTS * work + FREE_WORK : 0;
}

lc_second_order *lc_second_order_new(const lc_linearised *linearised) {
  const lc_constraints *constraints = linearised->constraints;
  const int n = constraints->model->n, m = constraints->m,
            blocks = constraints->layout.blocks;
  lc_second_order *self = lc_allocate(1, sizeof *self);
  *self = (lc_second_order){linearised,
                            lc_symmetric_new(n),
                            lc_secant_new(n, m + 1),
                            lc_allocate((size_t)blocks + 1, sizeof(lc_part)),
                            .all = lc_ints(n),
                            .work = lc_doubles((size_t)n + m)};
  for (int j = 0; j < n; j++) self->all[j] = j;
  for (int b = 0; b < blocks; b++)
    self->part[b].most_work = affordable(lc_constraints_work(constraints, b));
  self->part[blocks] = (lc_part){.H = lc_symmetric_new(n), .most_work = NAN};
  return self;
}

static void renew_f(lc_second_order *self, lc_part *f, const lc_iterate *at) {
  lc_objective *objective = self->linearised->constraints->model->objective;
  if (f->is_constant) return;
  if (isnan(f->most_work)) {
    const lc_structure structure = lc_objective_structure(objective, at->x);
    f->most_work = affordable(structure.work);
    f->is_constant = structure.is_quadratic;
    f->is_stated = lc_objective_has_hessian(objective);
  }
  f->is_stated = f->is_stated && lc_objective_hessian(objective, at->x, &f->H);
  if (!f->is_stated && f->most_work > 0 &&
      isinf(lc_objective_exact(
          objective, at->x,
          (lc_exact){false, f->most_work, &f->H, self->work, NULL})))
    f->most_work = 0;
}

/* Returns the most variables of any constraint that is learnt. */
static int learn_rows(lc_second_order *self, const lc_rows *J, const double *u,
                      lc_secant_move move) {
  const lc_constraints *constraints = self->linearised->constraints;
  const lc_constraint_layout *layout = &constraints->layout;
  int longest = 0;
  for (int b = 0; b < layout->blocks; b++) {
    for (int i = layout->first[b];
         i < layout->first[b + 1] && is_learnt(self->part + b); i++) {
      const lc_slope_row row = {lc_row_length(J, i), J->index + J->start[i],
                                J->value + J->start[i],
                                constraints->slope_error};
      lc_secant_learn(self->secant, i, row, u != NULL ? u[i] : 0, move);
      if (row.count > longest) longest = row.count;
    }
  }
  return longest;
}

void lc_second_order_learn(lc_second_order *self, const lc_iterate *at,
                           const double *u, const double *s, bool has_f) {
  const lc_constraints *constraints = self->linearised->constraints;
  const lc_model *model = constraints->model;
  lc_part *f = self->part + constraints->layout.blocks;
  const lc_secant_move move = {s, at->extent, false};
  if (has_f) renew_f(self, f, at);
  if (has_f && is_learnt(f)) {
    const lc_slope_row g = {model->n, self->all, at->g,
                            model->gradient.is_exact ? LC_DEPENDENT
                                                     : LC_HALF_DIGITS};
    lc_secant_learn(self->secant, constraints->m, g, 1, move);
  }
  self->longest = learn_rows(self, &self->linearised->rows, u, move);
  lc_secant_share(self->secant, s, model->hessian_diagonal, at->extent);
}

void lc_second_order_probe(lc_second_order *self, lc_constraints *constraints,
                           const lc_iterate *at) {
  const lc_rows *J = &self->linearised->rows;
  lc_model *model = constraints->model;
  if (self->longest == 0 || LC_DECADE * self->longest > model->n) return;
  lc_rows near = *J;
  double *x = lc_doubles(model->n), *s = self->work;
  near.value = lc_doubles(J->start[J->m]);
  for (int k = 0; k <= self->longest; k++) {
    if (!lc_model_random_step(model, at->x, at->extent, LC_CHECK_STEP, s))
      return;
    lc_region_move(model->region, at->x, 1, s, x);
    if (!lc_constraints_linearise(constraints, x)) return;
    lc_rows_scatter(&near, &constraints->J, NULL);
    if (k == 0) lc_secant_forget_own(self->secant, J->m);
    learn_rows(self, &near, NULL, (lc_secant_move){s, at->extent, true});
  }
}

bool lc_second_order_is_exact(const lc_second_order *self) {
  for (int b = 0; b <= self->linearised->constraints->layout.blocks; b++) {
    if (!(self->part[b].most_work > 0) || self->part[b].is_stated) return false;
  }
  return true;
}

static void add_lower(const lc_symmetric *H, double weight, lc_entries *sum) {
  const lc_rows *coupling = &H->coupling;
  for (int i = 0; i < coupling->m && weight != 0; i++) {
    for (int k = coupling->start[i];
         k < coupling->start[i + 1] && coupling->index[k] < i; k++)
      lc_entries_add(sum, i, coupling->index[k], weight * coupling->value[k]);
    if (H->diagonal[i] != 0) lc_entries_add(sum, i, i, weight * H->diagonal[i]);
  }
}

void lc_second_order_sum(lc_second_order *self, double weight,
                         const double *u) {
  const lc_constraints *constraints = self->linearised->constraints;
  const lc_constraint_layout *layout = &constraints->layout;
  const lc_part *f = self->part + layout->blocks;
  const lc_secant *secant = self->secant;
  self->sum.count = 0;
  add_lower(&f->H, is_learnt(f) ? 0 : weight, &self->sum);
  lc_secant_add(secant, constraints->m, weight, &self->sum);
  for (int j = 0; j < secant->n && secant->is_shared; j++)
    lc_entries_add(&self->sum, j, j, secant->diagonal[j]);
  for (int b = 0; b < layout->blocks; b++) {
    lc_part *part = self->part + b;
    if (is_learnt(part)) {
      for (int i = layout->first[b]; i < layout->first[b + 1]; i++)
        lc_secant_add(secant, i, u[i], &self->sum);
      continue;
    }
    if (part->H.diagonal == NULL) part->H = lc_symmetric_new(secant->n);
    const lc_exact request = {.most_work = part->most_work, .H = &part->H};
    if (lc_constraints_curvature(constraints, b, self->linearised->x, u,
                                 self->work, request)) {
      add_lower(&part->H, 1, &self->sum);
    } else {
      part->most_work = 0;
    }
  }
  lc_symmetric_from_entries(&self->H, &self->sum);
}
