#include "curvature/hessian.h"

#include "algebra/memory.h"
#include "function/differences.h"

/* Steps are this many times shorter than a probe, which makes them about the
 * cube root of rounding. A differenced gradient is less exact, and needs steps
 * this many times longer than a probe and than its own. */
static const double NESTED_STEPS = 10;

/* out = H p / h for a plan. */
static void product(lc_stencil *stencil, lc_plan plan, const double *p,
                    lc_iterate *ends, double *out) {
  lc_model *model = stencil->model;
  const lc_iterate *at = stencil->at;
  bool finite = plan.h != 0;
  for (int which = 0; finite && which < 2; which++) {
    lc_iterate_copy(model->n, at, &ends[which]);
    lc_stencil_point(stencil, plan, p, which, ends[which].x);
    finite = lc_evaluate(model, &ends[which], false);
  }
  for (int j = 0; j < model->n; j++) {
    out[j] =
        finite
            ? lc_plan_slope(plan, at->g[j], ends[0].g[j], ends[1].g[j]) / plan.h
            : NAN;
  }
}

static void transpose(size_t n, double *H, bool average) {
  for (size_t j = 0; j < n; j++) {
    for (size_t k = 0; k < j; k++) {
      const double above = H[k + n * j], below = H[j + n * k];
      H[k + n * j] = average ? (above + below) / 2 : below;
      H[j + n * k] = average ? (above + below) / 2 : above;
    }
  }
}

static void level_columns(lc_stencil *stencil, double *H) {
  const int n = stencil->model->n;
  for (int j = 0; j < n; j++) {
    double *column = H + (size_t)n * j;
    for (int k = 0; k < n; k++) {
      if (lc_is_fixed(&stencil->subspace, k)) column[k] = 0;
    }
    if (lc_all_finite(n, column)) lc_stencil_level(stencil, column);
  }
}

void lc_hessian(const lc_probe *probe, const lc_iterate *at, double *H) {
  lc_model *model = probe->model;
  const int n = model->n;
  lc_stencil *stencil = lc_stencil_new(model, at);
  lc_iterate ends[2] = {lc_iterate_new(n), lc_iterate_new(n)};
  double *p = lc_doubles(n), *tilt = lc_doubles(n), *step = lc_doubles(n);
  for (int j = 0; j < n; j++) {
    const double length = probe->share[j] * at->size[j];
    step[j] = model->differences == NULL
                  ? length / NESTED_STEPS
                  : NESTED_STEPS * lc_max(model->differences->step[j], length);
  }

  lc_stencil_place(stencil, at);
  for (int j = 0; j < n; j++) {
    double *column = H + (size_t)n * j;
    lc_fill(n, 0, column);
    if (!lc_stencil_direction(stencil, j, p)) continue;
    const lc_plan plan = lc_stencil_plan(stencil, p, step[j]);
    product(stencil, plan, p, ends, column);
    if (plan.h != 0) tilt[j] = plan.tilt / plan.h;
  }

  const double largest = lc_weighted_norm(n, tilt, step);
  if (largest > 0) {
    double *inward = step;
    product(stencil, lc_stencil_plan_inward(stencil, largest, p), p, ends,
            inward);
    for (int j = 0; j < n; j++) {
      if (tilt[j] != 0) lc_axpy(n, -tilt[j], inward, H + (size_t)n * j);
    }
  }
  level_columns(stencil, H);
  transpose(n, H, false);
  level_columns(stencil, H);
  transpose(n, H, true);
}
