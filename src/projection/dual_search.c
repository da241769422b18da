#include "projection/dual_search.h"

#include "algebra/memory.h"

/* Row i has id i and variable j has id m + j. */
typedef struct {
  double time;
  int id;
} event;

struct lc_dual_search {
  event *heap; /* earliest first; outdated entries are skipped when met */
  int heap_size;
  lc_buffer space;
  double *pull;  /* n: A'delta over the rows that still move */
  double *since; /* n: the time to which v_j is up to date */
  double *due;   /* n: the time of the variable's next event */
  double *moved; /* n: z_j at that time, less z_j at t = 0 */
  bool *is_free;

  const lc_region *region;
  const double *weight;
  double *v;
  double curvature; /* sum of weight_j pull_j^2 over the free variables */
};

lc_dual_search *lc_dual_search_new(const lc_region *region) {
  lc_dual_search *search = lc_allocate(1, sizeof *search);
  LC_VECTORS(region->n, &search->pull, &search->since, &search->due,
             &search->moved);
  search->is_free = lc_flags(region->n);
  return search;
}

static void push(lc_dual_search *search, double time, int id) {
  if (!(time < LC_DUAL_HORIZON)) return;
  search->heap =
      lc_reserve(&search->space, search->heap_size + 1, sizeof(event));
  int place = search->heap_size++;
  while (place > 0 && search->heap[(place - 1) / 2].time > time) {
    search->heap[place] = search->heap[(place - 1) / 2];
    place = (place - 1) / 2;
  }
  search->heap[place] = (event){time, id};
}

static event pop(lc_dual_search *search) {
  event *heap = search->heap;
  const event first = heap[0], last = heap[--search->heap_size];
  int place = 0;
  for (int child = 1; child < search->heap_size; child = 2 * place + 1) {
    if (child + 1 < search->heap_size &&
        heap[child + 1].time < heap[child].time) {
      child++;
    }
    if (last.time <= heap[child].time) break;
    heap[place] = heap[child];
    place = child;
  }
  heap[place] = last;
  return first;
}

static inline double speed(const lc_dual_search *search, int j) {
  return -search->weight[j] * search->pull[j];
}

/* Enters variable j in the curvature, and schedules its next event. */
static inline void schedule(lc_dual_search *search, int j, double now) {
  const double rate = speed(search, j), v = search->v[j];
  const double lower = search->region->lower[j];
  const double upper = search->region->upper[j];
  search->is_free[j] = false;
  search->due[j] = INFINITY;
  if (rate == 0 || lower == upper) return;
  const double entry = rate > 0 ? lower : upper;
  const double exit_bound = rate > 0 ? upper : lower;
  const bool approaching = rate > 0 ? v < lower : v > upper;
  if (rate > 0 ? v >= upper : v <= lower) return;
  if (!approaching) {
    search->is_free[j] = true;
    search->curvature -= rate * search->pull[j];
  }
  const double distance = (approaching ? entry : exit_bound) - v;
  if (fabs(distance) >= LC_DUAL_HORIZON * fabs(rate)) return;
  search->due[j] = now + distance / rate;
  push(search, search->due[j], search->region->m + j);
}

/* Brings variable j up to date, and takes it out of the curvature. */
static void unschedule(lc_dual_search *search, int j, double now) {
  const double rate = speed(search, j);
  const double change = (now - search->since[j]) * rate;
  search->v[j] += change;
  search->since[j] = now;
  if (search->is_free[j]) {
    search->moved[j] += change;
    search->curvature += rate * search->pull[j];
  }
}

static void meet_bound(lc_dual_search *search, int j, double now) {
  const bool at_upper = (speed(search, j) > 0) == search->is_free[j];
  unschedule(search, j, now);
  search->v[j] = (at_upper ? search->region->upper : search->region->lower)[j];
  schedule(search, j, now);
}

/* Stops the multiplier of row i. Returns the change in a_i'z since t = 0. */
static double stop_row(lc_dual_search *search, int i, double delta,
                       double now) {
  const lc_rows *rows = search->region->rows;
  double change = 0;
  for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
    const int j = rows->index[k];
    unschedule(search, j, now);
    change += rows->value[k] * search->moved[j];
    search->pull[j] -= rows->value[k] * delta;
    schedule(search, j, now);
  }
  return change;
}

static inline double damping_of(const lc_dual_step *step, int i) {
  return step->damping != NULL ? step->damping[i] : 0;
}

double lc_dual_search_run(lc_dual_search *search, const lc_region *region,
                          const double *weight, const lc_dual_step *step,
                          double *u, double *v) {
  const double *gradient = step->gradient, *delta = step->delta;
  const int n = region->n, m = region->m;
  search->region = region;
  search->weight = weight;
  search->v = v;
  search->heap_size = 0;
  search->curvature = 0;
  lc_fill(n, 0, search->pull);
  lc_fill(n, 0, search->since);
  lc_fill(n, 0, search->moved);

  double slope = 0, t = 0;
  for (int i = 0; i < m; i++) {
    if (delta[i] == 0) continue;
    lc_row_axpy(region->rows, i, delta[i], search->pull);
    slope += delta[i] * gradient[i];
    search->curvature += damping_of(step, i) * delta[i] * delta[i];
    if (delta[i] < 0 && !region->is_equality[i]) {
      push(search, -u[i] / delta[i], i);
    }
  }
  for (int j = 0; j < n; j++) schedule(search, j, 0);

  while (slope > 0 && t < LC_DUAL_HORIZON) {
    const event next =
        search->heap_size > 0 ? pop(search) : (event){LC_DUAL_HORIZON, -1};
    const double fall = lc_max(search->curvature, 0) * (next.time - t);
    if (fall > slope) {
      t += slope / search->curvature;
      break;
    }
    slope -= fall;
    t = next.time;
    if (next.id >= m) {
      if (search->due[next.id - m] == t) meet_bound(search, next.id - m, t);
    } else if (next.id >= 0) {
      const int i = next.id;
      const double damped = damping_of(step, i) * delta[i];
      slope -= delta[i] *
               (gradient[i] - t * damped + stop_row(search, i, delta[i], t));
      search->curvature -= damped * delta[i];
    }
  }

  for (int j = 0; j < n; j++) v[j] += (t - search->since[j]) * speed(search, j);
  for (int i = 0; i < m; i++) {
    const bool stopped =
        delta[i] < 0 && !region->is_equality[i] && -u[i] / delta[i] <= t;
    u[i] = stopped ? 0 : u[i] + t * delta[i];
  }
  return t;
}
