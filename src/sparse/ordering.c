/* Eliminating a node joins its neighbours in a clique, which is stored as the
 * list of its members under the name of that node. A live node lists its
 * cliques, then the neighbours that no clique covers. Nodes with the same list
 * become one, whose weight counts them. */
#include "sparse/ordering.h"

#include <R_ext/Utils.h>

#include "algebra/memory.h"
#include "algebra/vector.h"
#include "tolerances.h"

typedef enum { LIVE, CLIQUE, ABSORBED, MERGED, DENSE } node_state;

/* A node with more neighbours than this times the root of the node count would
 * be visited at nearly every step. It goes last. */
static const double DENSE_DEGREE = 10;

typedef struct {
  int count, remaining; /* nodes in all, and the weight of the live ones */
  node_state *state;
  lc_buffer pool; /* the lists, one after another */
  size_t *start, top;
  int *length, *cliques; /* of each list, and how many are cliques */
  int *weight;
  int *degree; /* a bound on a node's; for a clique, its members' weight */
  int *parent; /* what absorbed a clique, or what a node was merged into */

  int *head, *next, *previous, least; /* the live nodes, by degree */
  int *pivot_of;                      /* the last clique that a node joined */
  int *outside, *outside_of; /* a clique's weight beyond that pivot's clique */
  int *bucket, *key;         /* for finding equal lists */
  size_t *seen, stamp;
} graph;

static int *list_of(const graph *self, int i) {
  return (int *)self->pool.data + self->start[i];
}

static int *filled(int count, int value) {
  int *x = lc_ints(count);
  for (int k = 0; k < count; k++) x[k] = value;
  return x;
}

static void enlist(graph *self, int i) {
  const int degree = self->degree[i], first = self->head[degree];
  self->next[i] = first;
  self->previous[i] = LC_NONE;
  if (first != LC_NONE) self->previous[first] = i;
  self->head[degree] = i;
  if (degree < self->least) self->least = degree;
}

static void delist(graph *self, int i) {
  const int before = self->previous[i], after = self->next[i];
  if (after != LC_NONE) self->previous[after] = before;
  *(before != LC_NONE ? &self->next[before] : &self->head[self->degree[i]]) =
      after;
}

static void sort_nodes(graph *self, const lc_rows *lower) {
  const double dense = DENSE_DEGREE * sqrt(self->count);
  for (int i = 0; i < lower->m; i++) {
    self->degree[i] += lc_row_length(lower, i) - 1;
    for (int k = lower->start[i] + 1; k < lower->start[i + 1]; k++) {
      self->degree[lower->index[k]]++;
    }
  }
  for (int i = 0; i < self->count; i++) {
    self->state[i] = self->degree[i] > dense ? DENSE : LIVE;
    self->start[i] = self->top;
    if (self->state[i] == DENSE) continue;
    self->remaining++;
    self->top += self->degree[i];
  }
  lc_reserve(&self->pool, self->top + self->top / 4, sizeof(int));
}

static void make_lists(graph *self, const lc_rows *lower) {
  for (int i = 0; i < lower->m; i++) {
    if (self->state[i] == DENSE) continue;
    for (int k = lower->start[i] + 1; k < lower->start[i + 1]; k++) {
      const int other = lower->index[k];
      if (self->state[other] == DENSE) continue;
      list_of(self, i)[self->length[i]++] = other;
      list_of(self, other)[self->length[other]++] = i;
    }
  }
  for (int i = self->count - 1; i >= 0; i--) {
    if (self->state[i] == DENSE) continue;
    self->degree[i] = self->length[i];
    enlist(self, i);
  }
}

/* Adds the live nodes of a list to the clique that is being formed. */
static void gather(graph *self, int pivot, const int *list, int length) {
  int *pool = self->pool.data;
  for (int k = 0; k < length; k++) {
    const int i = list[k];
    if (self->state[i] != LIVE || self->pivot_of[i] == pivot) continue;
    self->pivot_of[i] = pivot;
    self->degree[pivot] += self->weight[i];
    pool[self->top++] = i;
    delist(self, i);
  }
}

static void absorb(graph *self, int clique, int pivot) {
  self->state[clique] = ABSORBED;
  self->parent[clique] = pivot;
}

static void form_clique(graph *self, int pivot) {
  lc_reserve(&self->pool, self->top + self->degree[pivot], sizeof(int));
  const size_t start = self->top;
  const int *list = list_of(self, pivot), cliques = self->cliques[pivot];
  self->state[pivot] = CLIQUE;
  self->remaining -= self->weight[pivot];
  self->degree[pivot] = 0;
  for (int k = 0; k < cliques; k++) {
    if (self->state[list[k]] != CLIQUE) continue;
    gather(self, pivot, list_of(self, list[k]), self->length[list[k]]);
    absorb(self, list[k], pivot);
  }
  gather(self, pivot, list + cliques, self->length[pivot] - cliques);
  self->start[pivot] = start;
  self->length[pivot] = (int)(self->top - start);
}

static void weigh_overlaps(graph *self, int pivot) {
  for (int k = 0; k < self->length[pivot]; k++) {
    const int i = list_of(self, pivot)[k], *list = list_of(self, i);
    for (int c = 0; c < self->cliques[i]; c++) {
      const int clique = list[c];
      if (self->outside_of[clique] != pivot) {
        self->outside_of[clique] = pivot;
        self->outside[clique] = self->degree[clique];
      }
      self->outside[clique] -= self->weight[i];
    }
  }
}

static void merge(graph *self, int i, int into) {
  self->state[i] = MERGED;
  self->parent[i] = into;
  self->weight[into] += self->weight[i];
}

/* Puts the pivot's clique into a member's list, in the place of all that it
 * covers. Returns the weight of the member's neighbours beyond the clique. */
static double prune(graph *self, int i, int pivot) {
  int *list = list_of(self, i), kept = 0;
  double beyond = 0;
  unsigned key = 0;
  for (int k = 0; k < self->cliques[i]; k++) {
    const int clique = list[k];
    if (self->state[clique] != CLIQUE) continue;
    if (self->outside[clique] == 0) {
      absorb(self, clique, pivot);
      continue;
    }
    beyond += self->outside[clique];
    key += list[kept++] = clique;
  }
  const int cliques = kept;
  for (int k = self->cliques[i]; k < self->length[i]; k++) {
    const int other = list[k];
    if (self->state[other] != LIVE || self->pivot_of[other] == pivot) continue;
    beyond += self->weight[other];
    key += list[kept++] = other;
  }
  if (kept > cliques) list[kept] = list[cliques];
  list[cliques] = pivot;
  self->cliques[i] = cliques + 1;
  self->length[i] = kept + 1;
  self->key[i] = (int)(key % (unsigned)self->count);
  return beyond;
}

static bool have_same_list(graph *self, int i, int other) {
  if (self->length[i] != self->length[other]) return false;
  self->stamp++;
  for (int k = 0; k < self->length[i]; k++) {
    self->seen[list_of(self, i)[k]] = self->stamp;
  }
  for (int k = 0; k < self->length[i]; k++) {
    if (self->seen[list_of(self, other)[k]] != self->stamp) return false;
  }
  return true;
}

/* Merges a member into an earlier one with the same list, if there is one. */
static void merge_twin(graph *self, int i) {
  int *first = &self->bucket[self->key[i]];
  for (int other = *first; other != LC_NONE; other = self->next[other]) {
    if (!have_same_list(self, i, other)) continue;
    merge(self, i, other);
    return;
  }
  self->next[i] = *first;
  *first = i;
}

static void eliminate(graph *self, int pivot) {
  delist(self, pivot);
  form_clique(self, pivot);
  weigh_overlaps(self, pivot);
  int *members = list_of(self, pivot), kept = 0;
  for (int k = 0; k < self->length[pivot]; k++) {
    const int i = members[k];
    const double beyond = prune(self, i, pivot);
    if (beyond > 0) {
      self->degree[i] = (int)lc_min(beyond, self->degree[i]);
      members[kept++] = i;
    } else { /* It goes with the pivot, at no cost in fill. */
      self->degree[pivot] -= self->weight[i];
      self->remaining -= self->weight[i];
      merge(self, i, pivot);
    }
  }
  self->length[pivot] = kept;
  for (int k = 0; k < kept; k++) merge_twin(self, members[k]);
  for (int k = 0; k < kept; k++) {
    const int i = members[k];
    self->bucket[self->key[i]] = LC_NONE;
    if (self->state[i] != LIVE) continue;
    const double bound = (double)self->degree[i] + self->degree[pivot];
    self->degree[i] = (int)lc_min(bound, self->remaining) - self->weight[i];
    enlist(self, i);
  }
}

/* Makes lists of children in `head` and `next`, with merged nodes last. Returns
 * the list of roots. */
static int link_tree(graph *self) {
  int roots = LC_NONE;
  for (int i = 0; i < self->count; i++) self->head[i] = LC_NONE;
  for (int pass = 0; pass < 2; pass++) {
    for (int i = self->count - 1; i >= 0; i--) {
      const node_state state = self->state[i];
      if (state == DENSE || (state == MERGED) != (pass == 0)) continue;
      const int parent = self->parent[i];
      int *first = parent == LC_NONE ? &roots : &self->head[parent];
      self->next[i] = *first;
      *first = i;
    }
  }
  return roots;
}

/* Children before their parent, which keeps alike columns together. Then the
 * dense nodes, by degree. */
static void write_order(graph *self, int *order) {
  int placed = 0;
  for (int i = link_tree(self); i != LC_NONE;) {
    const int child = self->head[i];
    if (child != LC_NONE) {
      self->head[i] = LC_NONE;
      i = child;
    } else {
      order[placed++] = i;
      i = self->next[i] != LC_NONE ? self->next[i] : self->parent[i];
    }
  }
  int dense = 0;
  double *rank = lc_doubles(self->count - placed);
  for (int i = 0; i < self->count; i++) {
    if (self->state[i] != DENSE) continue;
    rank[dense] = self->degree[i] + (double)i / self->count;
    order[placed + dense++] = i;
  }
  rsort_with_index(rank, order + placed, dense);
}

void lc_order_nodes(const lc_rows *lower, int *order) {
  const void *watermark = vmaxget();
  const int count = lower->m;
  graph self = {.count = count,
                .state = lc_allocate(count, sizeof(node_state)),
                .start = lc_allocate(count, sizeof(size_t)),
                .seen = lc_allocate(count, sizeof(size_t)),
                .length = lc_ints(count),
                .cliques = lc_ints(count),
                .weight = filled(count, 1),
                .degree = lc_ints(count),
                .parent = filled(count, LC_NONE),
                .head = filled(count + 1, LC_NONE),
                .next = lc_ints(count),
                .previous = lc_ints(count),
                .pivot_of = filled(count, LC_NONE),
                .outside = lc_ints(count),
                .outside_of = filled(count, LC_NONE),
                .bucket = filled(count, LC_NONE),
                .key = lc_ints(count)};
  sort_nodes(&self, lower);
  make_lists(&self, lower);
  for (int step = 1; self.remaining > 0; step++) {
    if (step % LC_STEPS_PER_POLL == 0) R_CheckUserInterrupt();
    while (self.head[self.least] == LC_NONE) self.least++;
    eliminate(&self, self.head[self.least]);
  }
  write_order(&self, order);
  vmaxset(watermark);
}
