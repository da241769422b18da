#include "curvature/hessian_check.h"

double lc_frame_error_of(const lc_frame *frame, const lc_symmetric *H) {
  const int n = frame->model->n;

  double *Hq = lc_doubles(n), *unit = lc_doubles(n), worst = 0;
  for (int k = 0; k < frame->inner; k++) {
    const lc_probe *probe = &frame->probes[k];
    const double *q = lc_column(frame->step, n, k);
    if (!probe->has_room) continue;
    lc_symmetric_times(H, q, Hq);
    const double stated = lc_dot(n, q, Hq);
    unit[k] = sqrt(lc_max(lc_max(fabs(stated), fabs(probe->curvature)),
                          lc_probe_unit(probe->noise)) +
                   DBL_MIN);
    worst =
        lc_max(fabs(stated - probe->curvature) / (unit[k] * unit[k]), worst);
    if (frame->by_values) continue;
    lc_axpy(n, -1, lc_column(frame->response, n, k), Hq);
    /* A flat probe is so long that its response is mostly of higher order. */
    for (int i = 0; i < k && !probe->flat; i++) {
      if (!frame->probes[i].has_room || frame->probes[i].flat) continue;
      const double error = lc_dot(n, lc_column(frame->step, n, i), Hq);
      worst = lc_max(fabs(error) / (unit[i] * unit[k]), worst);
    }
  }
  return worst;
}

double lc_products_error_of(const lc_products *products,
                            const lc_symmetric *H) {
  const lc_model *model = products->model;
  const double *q = products->q, *y = products->y;
  double *Hq = lc_doubles(model->n), missed = 0, terms = 0;
  lc_symmetric_times(H, q, Hq);
  const double seen = lc_dot(model->n, q, y), stated = lc_dot(model->n, q, Hq);
  const double least =
      products->resolution.curvature / LC_CLEAR_OF_NOISE + DBL_MIN;
  /* Differences do not give the entries of y across the equalities. */
  for (int j = 0; j < model->n && model->gradient.hull == NULL; j++) {
    missed += fabs(q[j] * (y[j] - Hq[j]));
    terms += fabs(q[j]) * lc_max(fabs(y[j]), fabs(Hq[j]));
  }
  return lc_max(missed / lc_max(terms, least),
                fabs(seen - stated) /
                    lc_max(lc_max(fabs(seen), fabs(stated)), least));
}

double lc_matrix_error_of(const lc_symmetric *exact, const lc_symmetric *H) {
  const int n = H->coupling.m;
  double *q = NULL, *y = NULL, *Hq = NULL, worst = 0;
  uint32_t random = 1;
  LC_VECTORS(n, &q, &y, &Hq);
  for (int j = 0; j < n; j++) {
    const double size = lc_max(exact->diagonal[j], fabs(H->diagonal[j]));
    q[j] = size > 0 ? copysign(1 / sqrt(size), lc_uniform(&random) - 0.5) : 0;
  }
  lc_symmetric_times(exact, q, y);
  lc_symmetric_times(H, q, Hq);
  for (int j = 0; j < n; j++) {
    const double terms = lc_max(fabs(q[j] * y[j]), fabs(q[j] * Hq[j]));
    worst = lc_max(fabs(q[j] * (y[j] - Hq[j])) / lc_max(terms, 1), worst);
  }
  return worst;
}
