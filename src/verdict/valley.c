#include "verdict/valley.h"

#include "algebra/memory.h"
#include "curvature/conjugates.h"
#include "function/differences.h"

enum { TRIALS = 4 };

/* Aims along axis j, less what the earlier probes cover. False if they cover
 * all of it that lies in the face. */
static bool aim_at_remainder(lc_probe *probe, const lc_iterate *at,
                             const lc_conjugates *known, int j) {
  const int n = known->n;
  lc_fill(n, 0, probe->p);
  probe->p[j] = at->x[j] < probe->face.upper[j] ? 1 : -1;
  if (!lc_probe_aim(probe, at)) return false;
  const double before = lc_relative_norm(n, probe->p, probe->length);
  lc_conjugates_reduce(known, probe->p, NULL);
  return lc_relative_norm(n, probe->p, probe->length) > LC_WEAK * before &&
         lc_probe_aim(probe, at);
}

bool lc_follow_valley(lc_probe *probe, const lc_iterate *at, const lc_kkt *kkt,
                      double least_fall, lc_iterate *to) {
  const int n = probe->model->n;
  lc_conjugates known = lc_conjugates_new(n, n);
  double *step = lc_doubles(n), gain = 0;
  lc_probe_find_face(probe, at, kkt);
  for (int j = 0; j < n; j++) {
    if (!aim_at_remainder(probe, at, &known, j)) continue;
    if (!lc_probe_fire(probe, at)) continue;
    const double curvature = lc_conjugates_add(&known, probe);
    const double slope = lc_dot(n, kkt->residual, probe->p);
    if (curvature == 0) continue;
    /* Where noise turns the curvature down, its size still gives the length. */
    lc_axpy(n, -slope / fabs(curvature), probe->p, step);
    gain += slope * slope / (2 * fabs(curvature));
  }
  for (int k = 0; k < TRIALS; k++) {
    const double t = pow(0.1, k);
    if (t * gain <= least_fall) break;
    if (lc_probe_step(probe, at, t, step, to->x) &&
        lc_evaluate_if_below(probe->model, at, at->f - least_fall, to)) {
      return true;
    }
  }
  return false;
}
