#include "projection/projector.h"

#include "algebra/memory.h"
#include "projection/active_set.h"
#include "projection/dual_newton.h"
#include "projection/lemke.h"

lc_projector *lc_projector_new(lc_solver_kind kind, const lc_region *region,
                               const lc_cholesky *cholesky) {
  lc_projector *projector = kind == LC_ACTIVE_SET ? lc_active_set_new(region)
                            : kind == LC_LEMKE
                                ? lc_lemke_new(region)
                                : lc_dual_newton_new(region, cholesky);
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
