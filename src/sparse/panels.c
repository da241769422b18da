/* A column of L has the rows of that column of the matrix, and of its children:
 * the earlier columns whose first row it is. */
#include "sparse/panels.h"

#include <R_ext/Utils.h>

/* A panel may store zeros in up to this share of its places. */
static const double PADDING = 0.2;

/* Insertion sorts a list of up to this length fastest. */
enum { SHORT_LIST = 24 };

lc_panels lc_panels_new(int order) {
  return (lc_panels){.whole = lc_ints(order),
                     .local = lc_ints(order),
                     .panel = lc_allocate(order, sizeof(lc_panel)),
                     .owner = lc_ints(order),
                     .head = lc_ints(order),
                     .seen = lc_ints(order),
                     .listed = lc_ints(order),
                     .fresh = lc_ints(order)};
}

static void sort(int count, int *x) {
  if (count > SHORT_LIST) {
    R_qsort_int(x, 1, count);
    return;
  }
  for (int k = 1; k < count; k++) {
    const int moved = x[k];
    int place = k;
    for (; place > 0 && x[place - 1] > moved; place--) x[place] = x[place - 1];
    x[place] = moved;
  }
}

/* Lists in `fresh` the rows of column j, apart from those that only the last
 * panel would give it. Returns how many. */
static int collect(lc_panels *self, int j) {
  const lc_rows *lower = self->lower;
  int count = 0;
  const int column = self->whole[j];
  for (int k = lower->start[column] + 1; k < lower->start[column + 1]; k++) {
    const int i = self->local[lower->index[k]];
    if (i == LC_NONE || (self->filled != NULL && !self->filled[k])) continue;
    self->seen[i] = j;
    self->fresh[count++] = i;
  }
  for (int c = self->head[j]; c != LC_NONE; c = self->panel[c].next) {
    const int *rows = lc_panel_rows(self, &self->panel[c]);
    for (int k = 1; k < self->panel[c].height; k++) {
      if (self->seen[rows[k]] == j) continue;
      self->seen[rows[k]] = j;
      self->fresh[count++] = rows[k];
    }
  }
  return count;
}

/* Moves to the front of `fresh` the rows that the last panel lacks. */
static int count_new(lc_panels *self, int count) {
  int added = 0;
  for (int k = 0; k < count; k++) {
    const int i = self->fresh[k];
    if (self->listed[i] == self->count) continue;
    self->fresh[k] = self->fresh[added];
    self->fresh[added++] = i;
  }
  return added;
}

/* Merges the first `count` fresh rows into the list of the last panel. */
static void add_rows(lc_panels *self, int count) {
  lc_panel *panel = &self->panel[self->count - 1];
  int *rows = lc_panel_rows(self, panel), old = panel->height;
  sort(count, self->fresh);
  panel->height += count;
  while (count > 0) {
    const int place = old + count - 1;
    if (old > 0 && rows[old - 1] > self->fresh[count - 1]) {
      rows[place] = rows[--old];
    } else {
      rows[place] = self->fresh[--count];
      self->listed[rows[place]] = self->count;
    }
  }
}

/* Starts a panel at column j, with the rows that the last one hands on. */
static void open_panel(lc_panels *self, int j, bool inherits) {
  lc_panel *panel = &self->panel[self->count++];
  *panel = (lc_panel){.first = j};
  if (j == 0) return;
  lc_panel *last = panel - 1;
  const int *rows = lc_panel_rows(self, last);
  panel->rows = last->rows + last->height;
  if (inherits) {
    int *own = lc_panel_rows(self, panel);
    for (int k = 1; k < last->height; k++) {
      own[panel->height++] = rows[k];
      self->listed[rows[k]] = self->count;
    }
  } else if (last->height > 0) {
    last->next = self->head[rows[0]];
    self->head[rows[0]] = self->count - 2;
  }
}

/* Puts column j in the last panel if it is that panel's parent or has the same
 * rows, and pads it little. `zeros` counts the padding. */
static void place_column(lc_panels *self, int j, double *zeros) {
  const int count = collect(self, j), added = count_new(self, count);
  lc_panel *last = &self->panel[j > 0 ? self->count - 1 : 0];
  if (j == 0) *last = (lc_panel){0};
  lc_reserve(&self->rows, last->rows + 2 * (size_t)last->height + count,
             sizeof(int));
  const bool is_parent = last->height > 0 && lc_panel_rows(self, last)[0] == j;
  const bool is_twin = added == 0 && count == last->height;
  const double width = last->width;
  *zeros += width * (is_parent ? added : 1);
  const double size = (width + 1) * (last->height + added + width / 2);
  if (j > 0 && (is_parent || is_twin) && width < LC_WIDEST_PANEL &&
      *zeros < PADDING * size) {
    last->rows += is_parent;
    last->height -= is_parent;
    add_rows(self, added);
  } else {
    *zeros = 0;
    open_panel(self, j, is_parent);
    add_rows(self, is_parent ? added : count);
  }
  self->owner[j] = self->count - 1;
  self->panel[self->count - 1].width++;
}

void lc_panels_plan(lc_panels *self, const lc_rows *lower, const bool *used,
                    const bool *filled) {
  self->lower = lower;
  self->filled = filled;
  self->order = self->count = 0;
  for (int column = 0; column < lower->m; column++) {
    const int j = self->order;
    self->local[column] = used[column] ? self->order++ : LC_NONE;
    self->whole[j] = column;
    self->head[j] = self->seen[j] = self->listed[j] = LC_NONE;
  }
  double zeros = 0;
  for (int j = 0; j < self->order; j++) place_column(self, j, &zeros);
  self->entries = 0;
  self->products = 0;
  for (int s = 0; s < self->count; s++) {
    lc_panel *panel = &self->panel[s];
    const double reach = panel->height + panel->width / 2.0;
    panel->values = self->entries;
    self->entries += (size_t)panel->width * (panel->width + panel->height);
    self->products += panel->width * reach * reach / 2;
  }
}
