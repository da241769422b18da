#include "sparse/saddle.h"

#include "algebra/vector.h"
#include "sparse/ldl.h"
#include "sparse/reduced.h"
#include "sparse/thin.h"
#include "tolerances.h"

struct lc_saddle {
  const lc_symmetric *H;
  int edition; /* of H's pattern, when the order was chosen */
  lc_reduced reduced;
  double whole_cost; /* or 0 until it is known */

  /* What the last factor was made from. */
  double *weight, *regularisation;
  bool is_planned, is_factored, has_any_signs;

  lc_watch *watch;
  bool is_thin;
  lc_thin thin;
  lc_ldl ldl;    /* empty until it is needed */
  lc_rows lower; /* the reduced matrix, with its early variables' parts */
  lc_buffer values, filled;
  bool *used; /* by place, as are the next two */
  double *diagonal, *least;
  double *v;
};

/* With couplings, any variable may come to remain. */
static int most_nodes(const lc_saddle *self) {
  const lc_rows *rows = self->reduced.rows;
  return self->H != NULL ? rows->n + rows->m : self->reduced.lower.m;
}

static void arrange(lc_saddle *self, lc_ordering *kept) {
  self->edition = self->H != NULL ? self->H->edition : 0;
  self->whole_cost = 0;
  self->is_planned = false;
  lc_reduced_arrange(&self->reduced, kept);
  lc_reduced_fill(&self->reduced);
  self->is_thin = lc_thin_plan(&self->thin, &self->reduced.lower);
  if (!self->is_thin && self->ldl.pivot == NULL) {
    self->ldl = lc_ldl_new(most_nodes(self), self->watch);
  }
}

lc_saddle *lc_saddle_new(const lc_rows *rows, const lc_symmetric *H,
                         lc_ordering *kept, lc_watch *watch) {
  lc_saddle *self = lc_allocate(1, sizeof *self);
  *self = (lc_saddle){.H = H,
                      .watch = watch,
                      .reduced = lc_reduced_new(rows),
                      .weight = lc_doubles(rows->n),
                      .regularisation = lc_doubles(rows->m)};
  self->reduced.coupling = H != NULL ? &H->coupling : NULL;
  arrange(self, kept);
  const int most = most_nodes(self);
  self->used = lc_flags(most);
  LC_VECTORS(most, &self->diagonal, &self->least, &self->v);
  return self;
}

void lc_saddle_renew(lc_saddle *self) {
  if (self->edition != self->H->edition) {
    arrange(self, NULL);
  } else {
    lc_reduced_fill(&self->reduced);
  }
  self->is_factored = false;
}

const lc_rows *lc_saddle_coupling(const lc_saddle *self) {
  return self->reduced.coupling;
}

double lc_saddle_ridge(const lc_saddle *self, int i, const double *weight,
                       double ridge) {
  const lc_rows *rows = self->reduced.rows;
  if (self->reduced.early == rows->n) {
    return ridge * lc_row_square(rows, i, weight);
  }
  const int *place = self->reduced.place, own = place[rows->n + i];
  const double ahead = lc_max(ridge, LC_RIDGE_AHEAD);
  double sum = 0;
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    const int j = rows->index[k];
    sum += (own < place[j] ? ahead : ridge) * rows->value[k] * rows->value[k] *
           weight[j];
  }
  return sum;
}

/* Copies a diagonal, and notes whether it or its zeros have changed. */
static void take(lc_saddle *self, int count, const double *from, double *to) {
  if (count == 0 || lc_is_same(count, from, to)) return;
  self->is_factored = false;
  for (int k = 0; k < count && self->is_planned; k++) {
    self->is_planned = (from[k] != 0) == (to[k] != 0);
  }
  lc_copy(count, from, to);
}

static double entry_of(const lc_saddle *self, int node) {
  const int n = self->reduced.rows->n;
  return node < n ? self->weight[node] : self->regularisation[node - n];
}

/* Marks the entries that are not zero for want of a free variable. */
static const bool *find_filled(lc_saddle *self) {
  const lc_rows *lower = &self->reduced.lower, *parts = &self->reduced.parts;
  const int entries = lower->start[lower->m];
  if (parts->start[parts->m] == 0) return NULL;
  bool *filled = lc_reserve(&self->filled, entries, sizeof(bool));
  for (int k = 0; k < entries; k++) filled[k] = lower->value[k] != 0;
  for (int j = 0; j < parts->m; j++) {
    if (self->weight[j] == 0) continue;
    for (int k = parts->start[j]; k < parts->start[j + 1]; k++) {
      filled[parts->index[k]] = true;
    }
  }
  return filled;
}

static void plan(lc_saddle *self) {
  const lc_reduced *reduced = &self->reduced;
  for (int c = 0; c < reduced->lower.m; c++) {
    self->used[c] = entry_of(self, reduced->node[c]) != 0;
  }
  self->is_planned = true;
  if (self->is_thin) return;
  lc_panels_plan(&self->ldl.panels, &reduced->lower, self->used,
                 find_filled(self));
}

static void assemble(lc_saddle *self) {
  const lc_reduced *reduced = &self->reduced;
  const lc_rows *parts = &reduced->parts;
  lc_rows *lower = &self->lower;
  *lower = reduced->lower;
  if (parts->start[parts->m] > 0) {
    const int entries = lower->start[lower->m];
    lower->value = lc_reserve(&self->values, entries, sizeof(double));
    lc_copy(entries, reduced->lower.value, lower->value);
    lc_rows_add_combination(parts, self->weight, lower->value);
  }
  /* Other nodes only add to a row's regularisation, but cancel a variable's
   * pivot. */
  for (int c = 0; c < lower->m; c++) {
    if (!self->used[c]) continue;
    const bool is_row = reduced->node[c] >= reduced->rows->n;
    const double entry = entry_of(self, reduced->node[c]);
    self->diagonal[c] = is_row ? -entry : 1 / entry;
    self->least[c] = (is_row && !self->has_any_signs ? 0.5 : LC_RIDGE_LEAST) *
                     self->diagonal[c];
  }
}

static void follow_rows(lc_saddle *self) {
  lc_reduced *reduced = &self->reduced;
  if (reduced->columns.edition == reduced->rows->edition) return;
  lc_rows_transpose_into(reduced->rows, &reduced->columns);
  lc_reduced_fill(reduced);
  self->is_planned = self->is_factored = false;
}

bool lc_saddle_factor(lc_saddle *self, const double *weight,
                      const double *regularisation) {
  lc_watch *watch = self->watch;
  follow_rows(self);
  take(self, self->reduced.rows->n, weight, self->weight);
  take(self, self->reduced.rows->m, regularisation, self->regularisation);
  if (!lc_may_go_on(watch)) return false;
  if (self->is_factored) return true;
  if (!self->is_planned) plan(self);
  assemble(self);
  watch->work += lc_saddle_cost(self);
  self->thin.pivots.has_any_signs = self->has_any_signs;
  self->ldl.pivots.has_any_signs = self->has_any_signs;
  if (self->is_thin) {
    lc_thin_factor(&self->thin, &self->lower, self->used, self->diagonal,
                   self->least);
  }
  self->is_factored =
      self->is_thin ||
      lc_ldl_factor(&self->ldl, &self->lower, self->diagonal, self->least);
  return self->is_factored;
}

const double *lc_saddle_weights(const lc_saddle *self) {
  return self->weight;
}

const double *lc_saddle_regularisation(const lc_saddle *self) {
  return self->regularisation;
}

bool lc_saddle_is_sound(const lc_saddle *self) {
  return (self->is_thin ? self->thin.pivots : self->ldl.pivots).repairs == 0;
}

void lc_saddle_allow_any_signs(lc_saddle *self) {
  self->has_any_signs = true;
}

/* By Sylvester's law, it is so if there is a negative pivot for each row. */
bool lc_saddle_is_convex(const lc_saddle *self) {
  const lc_reduced *reduced = &self->reduced;
  int surplus =
      (self->is_thin ? self->thin.pivots : self->ldl.pivots).negatives;
  for (int j = 0; j < reduced->rows->n; j++)
    surplus += reduced->place[j] < 0 && self->weight[j] < 0;
  for (int i = 0; i < reduced->rows->m; i++)
    surplus -= self->regularisation[i] > 0;
  return surplus <= 0;
}

/* dual -= A W primal, over the early variables. */
static void eliminate_early(const lc_saddle *self, const double *primal,
                            double *dual) {
  const lc_reduced *reduced = &self->reduced;
  for (int j = 0; j < reduced->rows->n; j++) {
    if (reduced->place[j] >= 0 || self->weight[j] == 0) continue;
    lc_row_axpy(&reduced->columns, j, -self->weight[j] * primal[j], dual);
  }
}

/* p = W (primal - A'q) for the early variables, and 0 for those left out. */
static void recover_early(const lc_saddle *self, double *primal,
                          const double *q) {
  const lc_reduced *reduced = &self->reduced;
  for (int j = 0; j < reduced->rows->n; j++) {
    if (self->weight[j] == 0) {
      primal[j] = 0;
    } else if (reduced->place[j] < 0) {
      primal[j] =
          self->weight[j] * (primal[j] - lc_row_dot(&reduced->columns, j, q));
    }
  }
}

/* The node of the k-th unknown of the factor. */
static inline int node_at(const lc_saddle *self, int k) {
  return self->reduced.node[self->is_thin ? k : self->ldl.panels.whole[k]];
}

void lc_saddle_solve(lc_saddle *self, double *primal, double *dual) {
  const int n = self->reduced.rows->n, m = self->reduced.rows->m;
  const int order = self->is_thin ? self->thin.L.m : self->ldl.panels.order;
  if (primal != NULL) eliminate_early(self, primal, dual);
  for (int k = 0; k < order; k++) {
    const int v = node_at(self, k);
    const double side = v >= n ? dual[v - n] : primal != NULL ? primal[v] : 0;
    self->v[k] = self->is_thin && !self->used[k] ? 0 : side;
  }
  if (self->is_thin) {
    lc_thin_solve(&self->thin, self->v);
  } else {
    lc_ldl_solve(&self->ldl, self->v);
    lc_fill(m, 0, dual);
  }
  for (int k = 0; k < order; k++) {
    const int v = node_at(self, k);
    if (v >= n) {
      dual[v - n] = self->v[k];
    } else if (primal != NULL) {
      primal[v] = self->v[k];
    }
  }
  if (primal != NULL) recover_early(self, primal, dual);
}

double lc_saddle_cost(const lc_saddle *self) {
  const lc_panels *panels = &self->ldl.panels;
  const lc_rows *rows = self->reduced.rows, *L = &self->thin.L;
  const double entries =
      self->is_thin ? L->start[L->m] : (double)panels->entries;
  return (self->is_thin ? self->thin.products
                        : lc_dense_work(self->watch, panels->products)) +
         LC_ENTRY_COST * entries + LC_NODE_COST * ((double)rows->n + rows->m);
}

double lc_saddle_whole_cost(lc_saddle *self) {
  if (self->is_thin) return lc_saddle_cost(self);
  if (self->whole_cost == 0) {
    const lc_rows *lower = &self->reduced.lower;
    for (int c = 0; c < lower->m; c++) self->used[c] = true;
    lc_panels_plan(&self->ldl.panels, lower, self->used, NULL);
    self->is_planned = self->is_factored = false;
    self->whole_cost = lc_saddle_cost(self);
  }
  return self->whole_cost;
}
