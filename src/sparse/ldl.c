/* Left-looking: each panel in turn subtracts the earlier ones that have rows in
 * its columns, and is then factored. */
#include "sparse/ldl.h"

#include "algebra/lapack.h"
#include "algebra/tiles.h"

/* About a hundredth of a second's work. */
static const double PRODUCTS_PER_POLL = 5e7;

/* A call of the BLAS repays its overhead from this many multiplications. It is
 * given up to this many rows. */
static const double LEAST_BLAS_WORK = 8000;
enum { STRIP_HEIGHT = 256 };

lc_ldl lc_ldl_new(int order, lc_watch *watch) {
  return (lc_ldl){.watch = watch,
                  .panels = lc_panels_new(order),
                  .pivot = lc_doubles(order),
                  .place = lc_ints(order),
                  .reached = lc_ints(order),
                  .scaled =
                      lc_doubles((size_t)LC_WIDEST_PANEL *
                                 (LC_WIDEST_PANEL +
                                  (watch->has_tuned_blas ? STRIP_HEIGHT : 4)))};
}

static inline double *values_of(const lc_ldl *self, const lc_panel *panel) {
  return (double *)self->values.data + panel->values;
}

/* Copies in the panel's part of the matrix, and notes where each row goes. */
static void load(lc_ldl *self, const lc_panel *panel, const lc_rows *lower,
                 const double *diagonal) {
  const lc_panels *panels = &self->panels;
  const int width = panel->width, *rows = lc_panel_rows(panels, panel);
  double *values = values_of(self, panel);
  for (int t = 0; t < width; t++) self->place[panel->first + t] = t * width;
  for (int k = 0; k < panel->height; k++) {
    self->place[rows[k]] = (width + k) * width;
  }
  for (int t = 0; t < width; t++) {
    const int column = panels->whole[panel->first + t];
    values[t * width + t] =
        diagonal[column] + lower->value[lower->start[column]];
    for (int k = lower->start[column] + 1; k < lower->start[column + 1]; k++) {
      const int i = panels->local[lower->index[k]];
      if (i != LC_NONE && lower->value[k] != 0)
        values[self->place[i] + t] = lower->value[k];
    }
  }
}

/* Rows of an earlier panel, of which the first `inside` are columns of the
 * present one. */
typedef struct {
  int width, height, inside;
  const int *rows;
  const double *values, *pivot;
} block;

static void subtract_column(const lc_ldl *self, block from, int first,
                            double *to) {
  for (int c = 0; c < from.inside; c++) {
    const double factor = from.values[c] * from.pivot[0];
    double *column = to + (from.rows[c] - first);
    for (int k = c; k < from.height; k++) {
      column[self->place[from.rows[k]]] -= factor * from.values[k];
    }
  }
}

/* Entries above the diagonal are never read, and may take anything. */
static void subtract_block(const lc_ldl *self, block from, int first,
                           double *to) {
  const size_t width = from.width;
  for (int c = 0; c < from.inside; c++) {
    double *scaled = self->scaled + (c - c % 4) * width + c % 4;
    for (size_t t = 0; t < width; t++) {
      scaled[4 * t] = from.values[c * width + t] * from.pivot[t];
    }
  }
  int column[LC_WIDEST_PANEL];
  double sum[4 * LC_WIDEST_PANEL];
  for (int c = 0; c < from.inside; c++) column[c] = from.rows[c] - first;
  for (int k = 0; k < from.height; k += 4) {
    const int rows = from.height - k < 4 ? from.height - k : 4;
    const int columns = k + 4 < from.inside ? k + 4 : from.inside;
    const double *row[4];
    for (int r = 0; r < 4; r++) {
      row[r] = from.values + (k + (r < rows ? r : 0)) * width;
    }
    lc_multiply_tiles(width, (columns + 3) / 4, row, self->scaled, sum);
    for (int r = 0; r < rows; r++) {
      double *target = to + self->place[from.rows[k + r]];
      const double *own = sum + (size_t)4 * r;
      int c = 0;
      for (; c + 4 <= columns; c += 4, own += 16) {
        target[column[c]] -= own[0];
        target[column[c + 1]] -= own[1];
        target[column[c + 2]] -= own[2];
        target[column[c + 3]] -= own[3];
      }
      for (; c < columns; c++) target[column[c]] -= own[c % 4];
    }
  }
}

/* The same on the BLAS, a strip of rows at a time. */
static void subtract_large_block(const lc_ldl *self, block from, int first,
                                 double *to) {
  const size_t width = from.width, inside = from.inside;
  double *sum = self->scaled + width * inside;
  for (size_t c = 0; c < inside; c++) {
    for (size_t t = 0; t < width; t++)
      self->scaled[c * width + t] = -from.values[c * width + t] * from.pivot[t];
  }
  const int column = from.rows[0] - first, *place = self->place;
  const int stride = self->panels.panel[self->panels.owner[first]].width;
  const bool is_run = from.rows[inside - 1] - from.rows[0] == from.inside - 1;
  for (int k = 0; k < from.height; k += STRIP_HEIGHT) {
    const int rows =
        from.height - k < STRIP_HEIGHT ? from.height - k : STRIP_HEIGHT;
    const int *row = from.rows + k;
    const bool is_in_place =
        is_run && place[row[rows - 1]] - place[row[0]] == (rows - 1) * stride;
    if (!is_in_place) lc_fill(rows * from.inside, 0, sum);
    lc_add_inner_products(true, from.width, from.inside, rows, self->scaled,
                          from.values + k * width,
                          is_in_place ? to + place[row[0]] + column : sum,
                          is_in_place ? stride : from.inside);
    for (int r = 0; r < rows && !is_in_place; r++) {
      double *target = to + place[row[r]];
      const double *own = sum + r * inside;
      if (is_run) {
        lc_axpy(from.inside, 1, own, target + column);
      } else {
        for (size_t c = 0; c < inside; c++)
          target[from.rows[c] - first] += own[c];
      }
    }
  }
}

/* Queues a panel for the next one that it reaches. */
static inline void pass_on(lc_ldl *self, int s, int reached) {
  lc_panels *panels = &self->panels;
  lc_panel *panel = &panels->panel[s];
  self->reached[s] = reached;
  if (reached == panel->height) return;
  int *head =
      &panels->head[panels->owner[lc_panel_rows(panels, panel)[reached]]];
  panel->next = *head;
  *head = s;
}

/* Returns the number of multiplications. */
static double subtract_earlier(lc_ldl *self, int s) {
  lc_panels *panels = &self->panels;
  const lc_panel *panel = &panels->panel[s];
  const int end = panel->first + panel->width;
  double products = 0;
  for (int d = panels->head[s], next = LC_NONE; d != LC_NONE; d = next) {
    const lc_panel *earlier = &panels->panel[d];
    const int skipped = self->reached[d], width = earlier->width;
    block from = {.width = width,
                  .height = earlier->height - skipped,
                  .rows = lc_panel_rows(panels, earlier) + skipped,
                  .values = values_of(self, earlier) +
                            (size_t)(width + skipped) * width,
                  .pivot = self->pivot + earlier->first};
    while (from.inside < from.height && from.rows[from.inside] < end) {
      from.inside++;
    }
    if (width == 1) {
      subtract_column(self, from, panel->first, values_of(self, panel));
    } else if (self->watch->has_tuned_blas &&
               (double)from.height * from.inside * width >= LEAST_BLAS_WORK) {
      subtract_large_block(self, from, panel->first, values_of(self, panel));
    } else {
      subtract_block(self, from, panel->first, values_of(self, panel));
    }
    products += (double)from.height * from.inside * width;
    next = earlier->next;
    pass_on(self, d, skipped + from.inside);
  }
  return products;
}

/* The rows below a panel's square become B L^-T D^-1. */
static void divide_on_blas(const lc_panel *panel, const double *pivot,
                           double *values) {
  const int width = panel->width;
  const double one = 1;
  double *below = values + (size_t)width * width, inverse[LC_WIDEST_PANEL];
  F77_CALL(dtrsm)
  ("L", "U", "T", "U", &width, &panel->height, &one, values, &width, below,
   &width FCONE FCONE FCONE FCONE);
  for (int t = 0; t < width; t++) inverse[t] = 1 / pivot[t];
  for (int k = 0; k < panel->height; k++, below += width) {
    for (int t = 0; t < width; t++) below[t] *= inverse[t];
  }
}

/* Column by column, with `scaled` holding that column's row of L D. */
static void factor_panel(lc_ldl *self, const lc_panel *panel,
                         const double *least) {
  const int width = panel->width, *whole = self->panels.whole + panel->first;
  const bool is_large =
      self->watch->has_tuned_blas && width > 4 &&
      (double)width * width * panel->height >= 2 * LEAST_BLAS_WORK;
  const size_t size = (size_t)width * (width + (is_large ? 0 : panel->height));
  double *values = values_of(self, panel), *scaled = self->scaled;
  double *pivot = self->pivot + panel->first;
  for (int t = 0; t < width; t++) {
    const double *own = values + (size_t)t * width;
    for (int c = 0; c < t; c++) scaled[c] = own[c] * pivot[c];
    pivot[t] = lc_sound_pivot(own[t] - lc_dot(t, own, scaled), least[whole[t]],
                              &self->pivots);
    const double inverse = 1 / pivot[t];
    for (size_t row = (size_t)(t + 1) * width; row < size; row += width) {
      values[row + t] =
          (values[row + t] - lc_dot(t, values + row, scaled)) * inverse;
    }
  }
  if (is_large) divide_on_blas(panel, pivot, values);
}

bool lc_ldl_factor(lc_ldl *self, const lc_rows *lower, const double *diagonal,
                   const double *least) {
  lc_panels *panels = &self->panels;
  memset(lc_reserve(&self->values, panels->entries, sizeof(double)), 0,
         panels->entries * sizeof(double));
  for (int s = 0; s < panels->count; s++) panels->head[s] = LC_NONE;
  self->pivots.repairs = self->pivots.negatives = 0;
  double products = 0;
  for (int s = 0; s < panels->count; s++) {
    if (products > PRODUCTS_PER_POLL) {
      if (!lc_may_go_on(self->watch)) return false;
      products = 0;
    }
    load(self, &panels->panel[s], lower, diagonal);
    products += subtract_earlier(self, s);
    factor_panel(self, &panels->panel[s], least);
    pass_on(self, s, 0);
  }
  return true;
}

static inline void solve_forward(const lc_ldl *self, const lc_panel *panel,
                                 double *v) {
  const int width = panel->width, *rows = lc_panel_rows(&self->panels, panel);
  const double *row = values_of(self, panel);
  double *own = v + panel->first;
  if (width == 1) {
    const double x = own[0];
    for (int k = 0; k < panel->height; k++) v[rows[k]] -= row[k + 1] * x;
    return;
  }
  for (int t = 0; t < width; t++, row += width) own[t] -= lc_dot(t, row, own);
  for (int k = 0; k < panel->height; k++, row += width) {
    v[rows[k]] -= lc_dot(width, row, own);
  }
}

static inline void solve_backward(const lc_ldl *self, const lc_panel *panel,
                                  double *v) {
  const int width = panel->width, *rows = lc_panel_rows(&self->panels, panel);
  const double *values = values_of(self, panel);
  double *own = v + panel->first;
  if (width == 1) {
    double x = own[0];
    for (int k = 0; k < panel->height; k++) x -= values[k + 1] * v[rows[k]];
    own[0] = x;
    return;
  }
  for (int k = 0; k < panel->height; k++) {
    lc_axpy(width, -v[rows[k]], values + (size_t)(width + k) * width, own);
  }
  for (int t = width - 1; t > 0; t--) {
    lc_axpy(t, -own[t], values + (size_t)t * width, own);
  }
}

void lc_ldl_solve(const lc_ldl *self, double *v) {
  const lc_panels *panels = &self->panels;
  for (int s = 0; s < panels->count; s++) {
    solve_forward(self, &panels->panel[s], v);
  }
  for (int j = 0; j < panels->order; j++) v[j] /= self->pivot[j];
  for (int s = panels->count - 1; s >= 0; s--) {
    solve_backward(self, &panels->panel[s], v);
  }
}
