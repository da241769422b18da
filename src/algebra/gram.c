#include "algebra/gram.h"

#include "algebra/tiles.h"
#include "algebra/vector.h"
#include "tolerances.h"

/* The product is summed in a dense matrix only up to this order. */
enum { LARGEST_SQUARE = 5000 };

/* Each entry of the product is sorted and stored twice. */
static const double STORING_WORK = 4 * LC_SCATTER_WORK;

/* A dense product is about to be stored and factored, in this many times its
 * own memory. */
static const double DENSE_COPIES = 8;

static inline void add_row(lc_sum *sum, const lc_rows *rows, int i, double a) {
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    const int j = rows->index[k];
    if (!sum->is_listed[j]) sum->index[sum->count++] = j;
    sum->is_listed[j] = true;
    sum->value[j] += a * rows->value[k];
  }
}

/* Returns entry k of the list, and clears it. */
static inline double take(lc_sum *sum, int k) {
  const int j = sum->index[k];
  const double value = sum->value[j];
  sum->value[j] = 0;
  sum->is_listed[j] = false;
  return value;
}

/* It keeps what the space held. */
static lc_rows rows_in(lc_row_space *space, int m, int n, size_t entries) {
  return (lc_rows){
      .m = m,
      .n = n,
      .start = lc_reserve(&space->start, (size_t)m + 1, sizeof(int)),
      .index = lc_reserve(&space->index, lc_entry_count(entries), sizeof(int)),
      .value = lc_reserve(&space->value, entries, sizeof(double))};
}

static void resize(lc_gram *self, int m, int n, size_t entries) {
  self->G = rows_in(&self->for_rows, m, n, entries);
  self->own = lc_reserve(&self->diagonal, m, sizeof(double));
}

void lc_gram_start(lc_gram *self, int n, size_t entries) {
  lc_rows *G = &self->G;
  if (self->sum.value == NULL)
    self->sum = (lc_sum){lc_doubles(n), lc_flags(n), lc_ints(n), 0};
  resize(self, n, n, n + entries);
  for (int j = 0; j < n; j++) G->start[j + 1] = (G->index[j] = j) + 1;
  lc_fill(n, 1, G->value);
  lc_fill(n, 0, self->own);
  self->work = self->pairs.count = 0;
}

void lc_gram_add(lc_gram *self, int row, double multiple) {
  add_row(&self->sum, &self->G, row, multiple);
  self->work += LC_SCATTER_WORK * (1 + lc_row_length(&self->G, row));
}

int lc_gram_end_row(lc_gram *self) {
  lc_rows *G = &self->G;
  lc_sum *sum = &self->sum;
  const int row = G->m, first = G->start[row];
  resize(self, row + 1, G->n, (size_t)first + sum->count);
  for (int k = 0; k < sum->count; k++) {
    G->index[first + k] = sum->index[k];
    G->value[first + k] = take(sum, k);
  }
  G->start[row + 1] = first + sum->count;
  self->own[row] = sum->count = 0;
  return row;
}

void lc_gram_weigh(lc_gram *self, int row, int other, double weight) {
  self->work += STORING_WORK;
  if (row == other) {
    self->own[row] += weight;
  } else {
    lc_entries_add(&self->pairs, row, other, weight);
  }
}

/* Whether a row of G and its row of W G are better multiplied as dense. */
static bool is_long(const lc_gram *self, int i) {
  const double n = self->order, *length = self->lengths.data;
  return LC_SCATTER_WORK * lc_row_length(&self->G, i) * lc_min(length[i], n) >=
         n * n;
}

double lc_gram_plan(lc_gram *self) {
  const lc_rows *G = &self->G;
  /* The terms in each row of W G. */
  double *length = lc_reserve(&self->lengths, G->m, sizeof(double));
  for (int i = 0; i < G->m; i++)
    length[i] = self->own[i] != 0 ? lc_row_length(G, i) : 0;
  for (int k = 0; k < self->pairs.count; k++) {
    const lc_entry pair = self->pairs.entry[k];
    length[pair.row] += lc_row_length(G, pair.column);
    length[pair.column] += lc_row_length(G, pair.row);
  }
  self->order = 0;
  for (int i = 0; i < G->m; i++) {
    for (int k = G->start[i]; k < G->start[i + 1] && length[i] > 0; k++) {
      if (G->index[k] >= self->order) self->order = G->index[k] + 1;
    }
  }
  const double n = self->order;
  double terms = 0, dense = STORING_WORK * n * n / 2;
  for (int i = 0; i < G->m; i++) {
    terms += lc_row_length(G, i) * length[i];
    dense += LC_SCATTER_WORK * length[i] +
             (is_long(self, i) ? lc_dense_work(self->watch, n * n / 2)
                               : LC_SCATTER_WORK * lc_row_length(G, i) *
                                     lc_min(length[i], n));
  }
  const double sparse = LC_SCATTER_WORK * terms + STORING_WORK * G->start[G->m];
  self->is_dense = n > 0 && n <= LARGEST_SQUARE && dense < sparse;
  return self->work += self->is_dense ? dense : sparse;
}

/* A square matrix, with each row in the order of its entries. `is_mirrored`
 * adds their transposes. */
static lc_rows rows_of(const lc_entries *entries, int m, bool is_mirrored,
                       lc_row_space *space) {
  const lc_entry *entry = entries->entry;
  const lc_rows out =
      rows_in(space, m, m, (size_t)(1 + is_mirrored) * entries->count);
  memset(out.start, 0, ((size_t)m + 1) * sizeof(int));
  for (int k = 0; k < entries->count; k++) {
    out.start[entry[k].row]++;
    out.start[entry[k].column] += is_mirrored;
  }
  for (int i = 0; i < m; i++) out.start[i + 1] += out.start[i];
  for (int k = entries->count - 1; k >= 0; k--) {
    const int ends[] = {entry[k].row, entry[k].column};
    for (int side = 0; side <= (int)is_mirrored; side++) {
      const int place = --out.start[ends[side]];
      out.index[place] = ends[1 - side];
      out.value[place] = entry[k].value;
    }
  }
  return out;
}

/* Adds a times row i of W G to the sum. */
static void add_weighted(lc_gram *self, const lc_rows *W, int i, double a) {
  if (self->own[i] != 0) add_row(&self->sum, &self->G, i, a * self->own[i]);
  for (int k = W->start[i]; k < W->start[i + 1]; k++)
    add_row(&self->sum, &self->G, W->index[k], a * W->value[k]);
}

/* Column by column, as Gustavson multiplies. */
static bool multiply_sparsely(lc_gram *self, const lc_rows *W,
                              lc_symmetric *H) {
  const lc_rows *G = &self->G;
  lc_rows columns = rows_in(&self->for_columns, G->n, G->m, G->start[G->m]);
  lc_sum *sum = &self->sum;
  columns.start[0] = self->upper.count = 0;
  lc_rows_transpose_into(G, &columns);
  for (int j = 0; j < G->n; j++) {
    if (j % LC_STEPS_PER_POLL == 0 && !lc_may_go_on(self->watch)) return false;
    for (int k = columns.start[j]; k < columns.start[j + 1]; k++)
      add_weighted(self, W, columns.index[k], columns.value[k]);
    for (int k = 0; k < sum->count; k++) {
      const double value = take(sum, k);
      if (sum->index[k] <= j)
        lc_entries_add(&self->upper, sum->index[k], j, value);
    }
    sum->count = 0;
  }
  const lc_rows upper = rows_of(&self->upper, G->n, false, &self->for_columns);
  lc_symmetric_from_columns(H, upper.start, upper.index, upper.value);
  return true;
}

/* Adds left' right to the lower triangle, and clears both. They have
 * LC_WIDEST_TILE rows. */
static bool add_long_rows(const lc_gram *self, double *left, double *right,
                          double *square) {
  const size_t n = self->order;
  for (size_t j = 0; j < n; j += LC_WIDEST_TILE) {
    const int rest = (int)(n - j);
    lc_add_inner_products(self->watch->has_tuned_blas, LC_WIDEST_TILE, rest,
                          rest < LC_WIDEST_TILE ? rest : LC_WIDEST_TILE,
                          left + j * LC_WIDEST_TILE, right + j * LC_WIDEST_TILE,
                          square + j * (n + 1), (int)n);
  }
  memset(left, 0, n * LC_WIDEST_TILE * sizeof(double));
  memset(right, 0, n * LC_WIDEST_TILE * sizeof(double));
  return lc_may_go_on(self->watch);
}

static bool multiply_densely(lc_gram *self, const lc_rows *W, lc_symmetric *H) {
  const lc_rows *G = &self->G;
  const size_t n = self->order,
               bytes = n * (n + 2 * (size_t)LC_WIDEST_TILE) * sizeof(double);
  lc_sum *sum = &self->sum;
  if (self->square.bytes == 0) lc_expect_memory(DENSE_COPIES * (double)bytes);
  double *square = memset(lc_reserve(&self->square, bytes, 1), 0, bytes);
  double *left = square + n * n, *right = left + n * LC_WIDEST_TILE;
  int held = 0;
  for (int i = 0; i < G->m; i++) {
    const bool is_held = is_long(self, i);
    add_weighted(self, W, i, 1);
    for (int k = 0; k < sum->count; k++) {
      const size_t j = sum->index[k];
      if (is_held) {
        right[j * LC_WIDEST_TILE + held] = take(sum, k);
      } else {
        lc_row_axpy(G, i, take(sum, k), square + j * n);
      }
    }
    sum->count = 0;
    if (!is_held) continue;
    for (int k = G->start[i]; k < G->start[i + 1]; k++)
      left[(size_t)G->index[k] * LC_WIDEST_TILE + held] = G->value[k];
    held = (held + 1) % LC_WIDEST_TILE;
    if (held == 0 && !add_long_rows(self, left, right, square)) return false;
  }
  if (held > 0 && !add_long_rows(self, left, right, square)) return false;
  lc_symmetric_from_corner(H, self->order, square);
  return true;
}

bool lc_gram_multiply(lc_gram *self, lc_symmetric *H) {
  const lc_rows W = rows_of(&self->pairs, self->G.m, true, &self->for_pairs);
  return (self->is_dense ? multiply_densely : multiply_sparsely)(self, &W, H);
}
