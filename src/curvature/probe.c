#include "curvature/probe.h"

#include "algebra/memory.h"
#include "function/differences.h"

/* Each further probe allows for this many times more variables. */
enum { VARIABLES_PER_PROBE = 30 };
/* A probe that changes f by more than this share of itself is not short. */
static const double NOT_SHORT = 1e-2;

enum { MOST_SHORTENINGS = 4 };

/* A differenced gradient is compared across this many of its own steps. */
static const double DIFFERENCE_STEPS = 10;

lc_probe *lc_probe_new(lc_model *model) {
  lc_probe *probe = lc_allocate(1, sizeof *probe);
  const int n = model->n;
  probe->model = model;
  probe->curvature = lc_doubles(n);
  probe->face = lc_region_clone(model->region);
  probe->end = lc_iterate_new(n);
  probe->share = lc_doubles(n);
  lc_fill(n, LC_PROBE, probe->share);
  probe->length = lc_doubles(n);
  probe->p = lc_doubles(n);
  probe->y = lc_doubles(n);
  probe->work = lc_doubles(n);
  return probe;
}

int lc_probe_find_face(lc_probe *probe, const lc_iterate *at,
                       const lc_kkt *kkt) {
  lc_model *model = probe->model;
  lc_region *face = &probe->face;
  double *slope = probe->work;
  for (int j = 0; j < model->n; j++) {
    slope[j] = fabs(at->g[j]) + probe->curvature[j] * at->size[j];
    probe->length[j] = probe->share[j] * at->size[j];
    if (model->differences == NULL) continue;
    const double step = model->differences->step[j];
    const double several = lc_clamp(at->extent[j] / DIFFERENCE_STEPS, step,
                                    DIFFERENCE_STEPS * step);
    probe->length[j] = lc_max(several, probe->length[j]);
  }
  const double weak = LC_WEAK * lc_weighted_norm(model->n, slope, at->extent);

  int loose = 0;
  lc_region_copy_limits(lc_model_step_region(model, at->x), face);
  for (int i = 0; i < model->m; i++) {
    if (face->is_equality[i]) continue;
    const double excess = lc_row_at(face, i, at->x, 0).excess;
    if (kkt->row[i] * lc_row_terms(face->rows, i, at->extent) > weak) {
      face->is_equality[i] = true;
      face->rhs[i] += excess;
    } else {
      loose += -excess < lc_row_terms(face->rows, i, probe->length);
    }
  }
  for (int j = 0; j < model->n; j++) {
    const double x = at->x[j];
    if (fabs(kkt->bound[j]) * at->extent[j] > weak) {
      face->lower[j] = face->upper[j] = x;
    } else if (!lc_is_fixed(face, j)) {
      loose +=
          lc_min(x - face->lower[j], face->upper[j] - x) < probe->length[j];
    }
  }
  return loose;
}

bool lc_probe_step(lc_probe *probe, const lc_iterate *at, double t,
                   const double *p, double *x) {
  const int n = probe->model->n;
  lc_projector *helper = probe->model->helper;
  for (int j = 0; j < n; j++) x[j] = at->x[j] + t * p[j];
  if (lc_project_afresh(helper, &probe->face, x) != LC_PROJECTED) return false;
  const double wanted = fabs(t) * lc_relative_norm(n, p, at->extent);
  lc_subtract(n, helper->point, at->x, x);
  const double moved = lc_relative_norm(n, x, at->extent);
  lc_copy(n, helper->point, x);
  return moved > LC_EXPLORED * LC_SIZE_FLOOR * wanted;
}

bool lc_probe_aim(lc_probe *probe, const lc_iterate *at) {
  const int n = probe->model->n;
  const double norm = lc_relative_norm(n, probe->p, probe->length);
  if (!(norm > 0) ||
      !lc_probe_step(probe, at, 1 / norm, probe->p, probe->end.x)) {
    return false;
  }
  lc_subtract(n, probe->end.x, at->x, probe->p);
  return true;
}

bool lc_probe_fire(lc_probe *probe, const lc_iterate *at) {
  lc_model *model = probe->model;
  for (int attempt = 0; attempt < 2; attempt++) {
    lc_copy(model->n, at->g, probe->end.g);
    if (lc_evaluate(model, &probe->end, false)) {
      lc_subtract(model->n, probe->end.g, at->g, probe->y);
      return true;
    }
    lc_scale(model->n, 0.5, probe->p);
    lc_region_move(model->region, at->x, 1, probe->p, probe->end.x);
  }
  return false;
}

static void measure_curvature(lc_probe *probe, const lc_iterate *at,
                              const lc_kkt *kkt) {
  lc_model *model = probe->model;
  lc_fill(model->n, 0, probe->curvature);
  lc_probe_find_face(probe, at, kkt);

  /* An entry of the gradient may change little by chance. With many entries
   * some will, so more variables call for more probes. */
  for (int left = model->n; left >= 1; left /= VARIABLES_PER_PROBE) {
    /* Downhill, where a root of the gradient would have to be. */
    for (int j = 0; j < model->n; j++) {
      const double draw = 2 * lc_uniform(&model->random) - 1;
      const double r = left == model->n ? kkt->residual[j] : 0;
      probe->p[j] = copysign(probe->length[j] * (0.2 + 0.8 * fabs(draw)),
                             r != 0 ? -r : draw);
    }
    if (!lc_probe_aim(probe, at) || !lc_probe_fire(probe, at)) return;
    for (int j = 0; j < model->n; j++) {
      const double rate =
          fabs(probe->y[j]) / lc_max(probe->length[j], fabs(probe->p[j]));
      probe->curvature[j] = lc_max(rate, probe->curvature[j]);
    }
  }
}

bool lc_probe_finds_zero(const lc_probe *probe, const lc_iterate *at) {
  if (fabs(at->f) > LC_WEAK * (probe->start_f - at->f)) return false;
  double stiffest = 0;
  for (int j = 0; j < probe->model->n; j++) {
    stiffest =
        lc_max(probe->curvature[j] * at->size[j] * at->size[j], stiffest);
  }
  return fabs(at->f) <= LC_ZERO_VALUE * stiffest;
}

/* A variable can be large yet sharply determined, as a mean of dates is. Its
 * probe then swamps the curvature of the others. False if none did. */
static bool shorten(lc_probe *probe, const lc_iterate *at) {
  const int n = probe->model->n;
  double *effect = probe->work, largest = 0;
  for (int j = 0; j < n; j++) {
    const double length = probe->share[j] * at->size[j];
    effect[j] = probe->curvature[j] * length * length;
    largest = lc_max(effect[j], largest);
  }
  if (largest <= NOT_SHORT * fabs(at->f) || lc_probe_finds_zero(probe, at))
    return false;
  for (int j = 0; j < n; j++) {
    if (effect[j] < NOT_SHORT * largest) continue;
    probe->share[j] =
        lc_max(probe->share[j] * sqrt(LC_WEAK * fabs(at->f) / effect[j]),
               LC_PROBE_LEAST);
  }
  return true;
}

void lc_probe_curvature(lc_probe *probe, const lc_iterate *at,
                        const lc_kkt *kkt) {
  lc_fill(probe->model->n, LC_PROBE, probe->share);
  measure_curvature(probe, at, kkt);
  for (int k = 0; k < MOST_SHORTENINGS && shorten(probe, at); k++) {
    measure_curvature(probe, at, kkt);
  }
}
