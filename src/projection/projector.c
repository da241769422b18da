#include "projection/projector.h"

#include "algebra/memory.h"
#include "projection/active_set.h"
#include "projection/lemke.h"
#include "projection/sparse.h"

lc_projector *lc_projector_new(lc_solver_kind kind, const lc_region *region,
                               lc_workshop *workshop) {
  lc_projector *projector = kind == LC_ACTIVE_SET ? lc_active_set_new(region)
                            : kind == LC_LEMKE
                                ? lc_lemke_new(region)
                                : lc_sparse_new(region, workshop);
  projector->workshop = workshop;
  projector->point = lc_doubles(region->n);
  projector->multiplier = lc_doubles(region->m);
  lc_projector_use_sizes(projector, region->n, region->scale, projector->point);
  return projector;
}

void lc_projector_use_sizes(lc_projector *projector, int n, const double *size,
                            double *work) {
  for (int j = 0; j < n; j++) work[j] = size[j] * size[j];
  projector->set_metric(projector, work);
}

lc_outcome lc_project_afresh(lc_projector *projector, const lc_region *region,
                             const double *x) {
  lc_fill(region->m, 0, projector->multiplier);
  return projector->project(projector, region, x, NULL);
}

lc_outcome lc_project_roughly(lc_projector *projector, const lc_region *region,
                              const double *x) {
  projector->is_rough = true;
  const lc_outcome outcome = lc_project_afresh(projector, region, x);
  projector->is_rough = false;
  return outcome;
}
