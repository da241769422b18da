#include "curvature/conjugates.h"

#include "algebra/memory.h"

lc_conjugates lc_conjugates_new(int n, int capacity) {
  const size_t size = (size_t)n * capacity;
  return (lc_conjugates){n, 0, lc_doubles(size), lc_doubles(size),
                         lc_doubles(capacity)};
}

void lc_conjugates_reduce(const lc_conjugates *set, double *p, double *Hp) {
  const int n = set->n;
  for (int k = 0; k < set->count; k++) {
    if (set->qHq[k] <= 0) continue;
    const double *q = set->q + (size_t)n * k, *Hq = set->Hq + (size_t)n * k;
    const double share = lc_dot(n, Hq, p) / set->qHq[k];
    lc_axpy(n, -share, q, p);
    if (Hp != NULL) lc_axpy(n, -share, Hq, Hp);
  }
}

double lc_conjugates_add(lc_conjugates *set, lc_probe *probe) {
  const int n = set->n, k = set->count;
  lc_conjugates_reduce(set, probe->p, probe->y);
  lc_copy(n, probe->p, set->q + (size_t)n * k);
  lc_copy(n, probe->y, set->Hq + (size_t)n * k);
  set->count++;
  return set->qHq[k] = lc_dot(n, probe->p, probe->y);
}
