#include "algebra/rows.h"

#include <math.h>

#include "algebra/memory.h"

lc_rows lc_rows_new(int m, int n, int entries) {
  const lc_rows rows = {
      m, n, lc_ints((size_t)m + 1), lc_ints(entries), lc_doubles(entries), 0};
  return rows;
}

/* Allocates rows whose lengths are in next[], and turns next[] into the place
 * of each row's first entry. */
static lc_rows rows_of_lengths(int m, int n, int *next) {
  size_t entries = 0;
  for (int i = 0; i < m; i++) entries += next[i];
  const lc_rows rows = lc_rows_new(m, n, lc_entry_count(entries));
  for (int i = 0; i < m; i++) {
    rows.start[i + 1] = rows.start[i] + next[i];
    next[i] = rows.start[i];
  }
  return rows;
}

lc_rows lc_rows_from_dense(int m, int n, const double *dense) {
  int *next = lc_ints(m);
  for (int j = 0; j < n; j++) {
    for (int i = 0; i < m; i++) next[i] += dense[i + (size_t)m * j] != 0;
  }
  const lc_rows rows = rows_of_lengths(m, n, next);
  for (int j = 0; j < n; j++) {
    for (int i = 0; i < m; i++) {
      const double entry = dense[i + (size_t)m * j];
      if (entry == 0) continue;
      rows.index[next[i]] = j;
      rows.value[next[i]++] = entry;
    }
  }
  return rows;
}

lc_rows lc_rows_transpose(const lc_rows *rows) {
  int *next = lc_ints(rows->n);
  for (int k = 0; k < rows->start[rows->m]; k++) {
    next[rows->index[k]] += rows->value[k] != 0;
  }
  const lc_rows columns = rows_of_lengths(rows->n, rows->m, next);
  for (int i = 0; i < rows->m; i++) {
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      if (rows->value[k] == 0) continue;
      const int place = next[rows->index[k]]++;
      columns.index[place] = i;
      columns.value[place] = rows->value[k];
    }
  }
  return columns;
}

void lc_rows_transpose_into(const lc_rows *rows, lc_rows *columns) {
  int *next = columns->start + 1;
  memset(next, 0, rows->n * sizeof(int));
  for (int k = 0; k < rows->start[rows->m]; k++) next[rows->index[k]]++;
  for (int j = 0, first = 0; j < rows->n; j++) {
    const int length = next[j];
    next[j] = first;
    first += length;
  }
  for (int i = 0; i < rows->m; i++) {
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      const int place = next[rows->index[k]]++;
      columns->index[place] = i;
      columns->value[place] = rows->value[k];
    }
  }
  columns->edition = rows->edition;
}

lc_rows lc_rows_from_triplets(int m, int n, lc_triplets triplets) {
  int *next = lc_ints(n), *last = lc_ints(m);
  for (int k = 0; k < triplets.count; k++) {
    next[triplets.column[k] - triplets.base]++;
  }
  const lc_rows columns = rows_of_lengths(n, m, next);
  for (int k = 0; k < triplets.count; k++) {
    const int place = next[triplets.column[k] - triplets.base]++;
    columns.index[place] = triplets.row[k] - triplets.base;
    columns.value[place] = triplets.value[k];
  }
  /* last[i] is one past the place of row i's latest entry. */
  for (int j = 0; j < n; j++) {
    for (int k = columns.start[j]; k < columns.start[j + 1]; k++) {
      const int i = columns.index[k];
      if (last[i] > columns.start[j]) {
        columns.value[k] += columns.value[last[i] - 1];
        columns.value[last[i] - 1] = 0;
      }
      last[i] = k + 1;
    }
  }
  return lc_rows_transpose(&columns);
}

lc_rows lc_rows_pattern(int m, int n, const lc_entries *entries) {
  const int count = entries->count;
  int *row = lc_ints(count), *column = lc_ints(count);
  double *ones = lc_doubles(count);
  for (int k = 0; k < count; k++) {
    row[k] = entries->entry[k].row;
    column[k] = entries->entry[k].column;
    ones[k] = 1;
  }
  return lc_rows_from_triplets(m, n,
                               (lc_triplets){count, 0, row, column, ones});
}

bool lc_rows_scatter(lc_rows *rows, const lc_entries *entries,
                     lc_entries *missing) {
  bool fits = true;
  memset(rows->value, 0, rows->start[rows->m] * sizeof(double));
  for (int k = 0; k < entries->count; k++) {
    const lc_entry entry = entries->entry[k];
    const int place = lc_row_find(rows, entry.row, entry.column);
    if (place != LC_NONE) {
      rows->value[place] += entry.value;
    } else if (entry.value != 0) {
      fits = false;
      if (missing != NULL) lc_entries_add(missing, entry.row, entry.column, 1);
    }
  }
  return fits;
}

static void place_rows(const lc_rows *part, int first_row, lc_rows *whole) {
  const int offset = whole->start[first_row];
  for (int i = 1; i <= part->m; i++) {
    whole->start[first_row + i] = offset + part->start[i];
  }
  for (int k = 0; k < part->start[part->m]; k++) {
    whole->index[offset + k] = part->index[k];
    whole->value[offset + k] = part->value[k];
  }
}

lc_rows lc_rows_stack(const lc_rows *top, const lc_rows *bottom) {
  if (bottom->m == 0) return *top;
  if (top->m == 0) return *bottom;
  lc_rows rows = lc_rows_new(
      top->m + bottom->m, top->n,
      lc_entry_count((size_t)top->start[top->m] + bottom->start[bottom->m]));
  place_rows(top, 0, &rows);
  place_rows(bottom, top->m, &rows);
  return rows;
}

void lc_rows_add_combination(const lc_rows *rows, const double *u, double *x) {
  for (int i = 0; i < rows->m; i++) {
    if (u[i] != 0) lc_row_axpy(rows, i, u[i], x);
  }
}

void lc_rows_add_terms(const lc_rows *rows, const double *u, double *x) {
  for (int i = 0; i < rows->m; i++) {
    if (u[i] == 0) continue;
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      x[rows->index[k]] += fabs(u[i] * rows->value[k]);
    }
  }
}

double lc_row_terms(const lc_rows *rows, int i, const double *x) {
  double sum = 0;
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    sum += fabs(rows->value[k] * x[rows->index[k]]);
  }
  return sum;
}
