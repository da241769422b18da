#include "verdict/scan.h"

#include "function/differences.h"

/* Lengths differ by this factor. The longest stays short of divergence. */
static const double STRIDE = 30;

enum { PLATEAU_LENGTHS = 8, INWARD_LENGTHS = 4 };

bool lc_scan_plateau(lc_probe *probe, const lc_iterate *at, const lc_kkt *kkt,
                     const double *p, double least_fall, lc_iterate *to) {
  lc_model *model = probe->model;
  /* A true gradient gives the way down, and the lengths at which it shows. */
  const double slope = lc_dot_terms(model->n, kkt->residual, p);
  const bool exact = model->differences == NULL && slope > 0;
  lc_probe_find_face(probe, at, kkt);
  for (int sign = 1; sign >= (exact ? 1 : -1); sign -= 2) {
    for (int k = 0; k < PLATEAU_LENGTHS; k++) {
      const double t = pow(STRIDE, k);
      if (exact && t * slope < 2 * least_fall) continue;
      if (!lc_probe_step(probe, at, sign * t, p, to->x)) break;
      if (lc_evaluate_if_below(model, at, at->f - least_fall, to)) return true;
      if (exact || !(to->f <= at->f + least_fall)) break;
    }
  }
  return false;
}

bool lc_scan_inward(lc_model *model, const lc_iterate *at, double least_fall,
                    lc_iterate *to) {
  lc_stencil *stencil = model->differences->stencil;
  for (int k = 0; k < INWARD_LENGTHS; k++) {
    lc_stencil_place(stencil, at);
    const double *inward = lc_stencil_inward(stencil);
    if (lc_relative_norm(model->n, inward, at->extent) < LC_NEGLIGIBLE) break;
    lc_region_move(model->region, at->x, pow(STRIDE, -k), inward, to->x);
    if (lc_evaluate_if_below(model, at, at->f - least_fall, to)) {
      lc_model_mark_singular(model, to->x, at->x, NULL);
      return true;
    }
  }
  return false;
}

bool lc_scan_onward(lc_model *model, const lc_iterate *start,
                    const lc_iterate *at, double least_fall, lc_iterate *to) {
  if (lc_relative_norm(model->n, at->x, model->region->scale) <
      sqrt(LC_DIVERGED)) {
    return false;
  }
  for (int j = 0; j < model->n; j++) to->x[j] = 2 * at->x[j] - start->x[j];
  lc_region_clip(model->region, to->x);
  return lc_model_restore(model, to->x) &&
         lc_evaluate_if_below(model, at, at->f - least_fall, to);
}
