#include "curvature/basis.h"

#include "curvature/confirmation.h"
#include "projection/active_set.h"
#include "projection/interior.h"

/* Starts from f and its slopes alone. A guess that is more uneven can make a
 * cone so narrow that it seems closed. */
static void reset(lc_basis *basis, const lc_iterate *at) {
  const int n = basis->frame->model->n;
  lc_projector *metric = basis->frame->metric;
  const double steepest = lc_weighted_norm(n, at->g, at->extent);
  const double least =
      lc_max(fabs(at->f), LC_SLIGHT_TERM * steepest) + LC_UNDERFLOWING;
  for (int j = 0; j < n; j++) {
    const double extent = at->extent[j];
    basis->work[j] = extent * extent / (least + fabs(at->g[j]) * extent);
  }
  metric->set_metric(metric, basis->work);
}

lc_basis *lc_basis_new(lc_model *model, const lc_iterate *at) {
  lc_basis *basis = lc_allocate(1, sizeof *basis);
  const size_t n = model->n, m = model->m;
  basis->frame = lc_frame_new(model);
  basis->conjugation = lc_conjugation_new(basis->frame);
  basis->held = lc_flags(m + 2 * n);
  basis->keep = basis->held + m + n;
  basis->multiplier = lc_doubles(m);
  LC_VECTORS(n, &basis->target, &basis->work);
  reset(basis, at);
  return basis;
}

/* Whether some probe that curves goes far into a gap to a bound. */
static bool crosses_a_gap(const lc_frame *frame, const lc_iterate *at) {
  const lc_region *region = frame->model->region;
  for (int j = 0; j < region->n; j++) {
    const double reach = LC_REAL_PART * lc_bound_gap(region, at->x, j);
    for (int k = 0; k < frame->count && reach > 0; k++) {
      const double move = fabs(lc_column(frame->step, region->n, k)[j]);
      if (move > reach && !frame->probes[k].flat) return true;
    }
  }
  return false;
}

/* The largest curvature that keeps a probe well inside every gap to a bound. A
 * gap that may be only rounding counts if the gradient changes sharply
 * there. */
static double curvature_within_gaps(const lc_model *model, const lc_iterate *at,
                                    double usual) {
  double most = INFINITY;
  for (int j = 0; j < model->n; j++) {
    const double reach = LC_REAL_PART * lc_bound_gap(model->region, at->x, j);
    const double curvature = model->hessian_diagonal[j] * reach * reach;
    const double slope = fabs(at->g[j]) + fabs(at->f) / at->extent[j];
    const bool counts =
        reach > LC_DEPENDENT * at->extent[j] ||
        sqrt(model->hessian_diagonal[j] * usual) > LC_SLIGHT_TERM * slope;
    if (curvature > 0 && counts) most = lc_min(curvature, most);
  }
  return most;
}

/* Near a bound the curvature may change within the gap, as a logarithm's does.
 * With gr, probes can be short enough to see that. Differences can only be as
 * short as the noise allows. */
static lc_resolution choose_resolution(lc_basis *basis, const lc_iterate *at,
                                       double expected, bool heeds_gaps,
                                       bool *local) {
  const lc_model *model = basis->frame->model;
  lc_resolution resolution = lc_resolution_at(model, at, expected);
  basis->negligible = resolution.curvature;
  *local = false;
  if (basis->shortened) {
    resolution.signal = LC_CLEAR_OF_NOISE;
    resolution.curvature = resolution.signal * resolution.noise;
  }
  if (!heeds_gaps || basis->widened || basis->frame->by_values)
    return resolution;
  const double usual = lc_resolution_at(model, at, 0).curvature;
  const double finest = LC_CLEAR_OF_NOISE * resolution.grain;
  resolution.curvature = lc_clamp(curvature_within_gaps(model, at, usual),
                                  finest * finest, resolution.curvature);
  *local = resolution.curvature < usual;
  if (*local) resolution.signal = LC_CLEAR_OF_NOISE;
  return resolution;
}

static bool project(lc_basis *basis, const lc_iterate *at,
                    const lc_region *region) {
  lc_projector *metric = basis->frame->metric;
  return lc_project(metric, region, at->x, at->g);
}

/* Whether x is as good as on working constraint k, and f rises off it by more
 * than a probe could show it to curve, and by more than the multiplier's
 * errors. Those come from differences, and from the move onto the face, on
 * which the metric is still only a guess. */
static bool is_firm(lc_basis *basis, const lc_iterate *at, int k) {
  const lc_frame *frame = basis->frame;
  const lc_member member = lc_active_set_member(frame->metric, k);
  const lc_region *region = frame->model->region;
  if (lc_is_equality(region, member.id)) return true;
  const double slack = lc_region_slack(region, member.id, member.sign, at->x);
  if (member.multiplier * slack > basis->negligible) return false;
  const double length = lc_factor_edge(lc_active_set_factor(frame->metric), k,
                                       frame->by_values ? basis->work : NULL);
  const double rise = member.multiplier / length;
  const double move = lc_norm(lc_active_set_factor(frame->metric)->count,
                              lc_active_set_step(frame->metric));
  return rise > sqrt(frame->resolution.curvature) + 2 * move &&
         (frame->model->probes == NULL ||
          rise > LC_ABOVE_NOISE * lc_frame_doubt(frame, basis->work));
}

/* After a projection, holds the firm constraints: `afresh`, or among those held
 * so far. Returns how many inequalities that is. */
static int hold(lc_basis *basis, const lc_iterate *at, bool afresh) {
  lc_projector *metric = basis->frame->metric;
  const lc_region *region = basis->frame->model->region;
  const int working = lc_active_set_factor(metric)->count;
  bool *keep = basis->keep;
  int count = 0;
  for (int k = 0; k < working; k++) {
    const int id = lc_active_set_member(metric, k).id;
    keep[k] = (afresh || basis->held[id] || lc_is_equality(region, id)) &&
              is_firm(basis, at, k);
  }
  memset(basis->held, 0, (size_t)region->m + region->n);
  for (int k = working - 1; k >= 0; k--) {
    const int id = lc_active_set_member(metric, k).id;
    count += basis->held[id] = keep[k] && !lc_is_equality(region, id);
    if (!keep[k]) lc_active_set_drop(metric, k);
  }
  return count;
}

/* Inequalities can imply an equality. Rounding lets a projected probe cross it,
 * and such probes repeat the others and are never resolved. So it is held. */
static void find_hull(lc_basis *basis, const lc_iterate *at) {
  const lc_model *model = basis->frame->model;
  if (basis->hull != NULL) return;
  lc_interior *interior = lc_interior_new(model->region, model->helper);
  lc_interior_find(interior, at->x, at->extent, LC_SHORT_MOVE);
  basis->hull = &interior->hull;
}

/* A stated Hessian is compared with the probes, which must then span the
 * face. */
static bool confirm(lc_basis *basis, const lc_iterate *at, bool mending) {
  lc_frame *frame = basis->frame;
  lc_conjugation *found = &basis->conjugation;
  if (frame->by_values || lc_objective_has_hessian(frame->model->objective) ||
      !lc_confirm_basis(frame, at, mending))
    return false;
  found->has_doubt = found->may_be_erased = false;
  found->unseen = 0;
  return true;
}

/* Probes and conjugates until the probes turn out to have been nearly
 * conjugate. A round resolves at least four more digits of the condition of
 * H. */
static bool measure_face(lc_basis *basis, lc_iterate *at, double expected) {
  lc_frame *frame = basis->frame;
  for (int round = 1;; round++) {
    if (round > 1 && frame->is_projected && !frame->by_values)
      find_hull(basis, at);
    if (basis->hull != NULL)
      lc_active_set_hold(frame->metric, frame->model->region, basis->hull);
    basis->is_confirmed =
        (round > 1 || basis->is_known) && confirm(basis, at, round == 1);
    if (basis->is_confirmed) return true;
    if (!lc_frame_lay(frame, at,
                      frame->by_values ? LC_FOR_GRADIENT : LC_FOR_FACE) ||
        !lc_frame_couple(frame, at, false,
                         lc_conjugation_input(&basis->conjugation))) {
      return false;
    }
    if (frame->by_values) lc_frame_adopt(frame, at);
    const bool resolved = lc_conjugate_probes(&basis->conjugation, at, 0);

    /* The new Hessian diagonal may call for probes of quite another length. */
    bool local = false;
    lc_resolution resolution =
        choose_resolution(basis, at, expected, true, &local);
    if (local && !basis->local) {
      basis->is_quadratic = lc_frame_is_quadratic(frame, at);
      resolution =
          choose_resolution(basis, at, expected, !basis->is_quadratic, &local);
    }
    const bool suits =
        fabs(log(resolution.curvature / frame->resolution.curvature)) <=
        log(LC_STRETCH);
    if (round == LC_MOST_ROUNDS || (resolved && suits)) {
      if (!resolved) basis->conjugation.unseen = INFINITY;
      return true;
    }
    frame->resolution = resolution;
    basis->local = local;
  }
}

/* Each measurement may release constraints, and so call for another. */
static bool measure_faces(lc_basis *basis, lc_iterate *at, double expected) {
  lc_frame *frame = basis->frame;
  const lc_region *region = frame->model->region;
  frame->resolution = choose_resolution(basis, at, expected,
                                        !basis->is_quadratic, &basis->local);
  frame->model->probes = NULL;
  if (!project(basis, at, region)) return false;
  int held = hold(basis, at, true);
  for (int face = 1;; face++) {
    if (!measure_face(basis, at, expected) || !project(basis, at, region)) {
      frame->model->probes = NULL;
      return false;
    }
    const int before = held;
    if (face == LC_MOST_ROUNDS)
      memset(basis->held, 0, (size_t)region->m + region->n);
    held = hold(basis, at, false);
    if (held == before) return true;
  }
}

bool lc_basis_measure(lc_basis *basis, lc_iterate *at, double expected) {
  basis->shortened = basis->frame->refined &&
                     (basis->shortened || crosses_a_gap(basis->frame, at));
  if (measure_faces(basis, at, expected)) return true;
  /* What earlier measurements left behind may be the cause. */
  reset(basis, at);
  lc_fill(basis->frame->model->n, 0, basis->frame->model->hessian_diagonal);
  return measure_faces(basis, at, expected);
}

/* Whether every held constraint is in the working set. */
static bool keeps_face(const lc_basis *basis) {
  lc_projector *metric = basis->frame->metric;
  const lc_region *region = basis->frame->model->region;
  int missing = 0;
  for (int id = 0; id < region->m + region->n; id++) missing += basis->held[id];
  for (int k = 0; k < lc_active_set_factor(metric)->count; k++) {
    missing -= basis->held[lc_active_set_member(metric, k).id];
  }
  return missing == 0;
}

/* Whether the working set has a row that x is clear of. */
static bool reaches_a_row(const lc_basis *basis, const lc_iterate *at) {
  lc_projector *metric = basis->frame->metric;
  const lc_region *region = basis->frame->model->region;
  const double floor_share = lc_region_floor(region, at->x);
  for (int k = 0; k < lc_active_set_factor(metric)->count; k++) {
    const int id = lc_active_set_member(metric, k).id;
    if (id >= region->m) continue;
    if (!lc_row_binds(lc_row_at(region, id, at->x, floor_share))) return true;
  }
  return false;
}

/* Projects, and sets |T'g|^2, the gain from slack, and g + A'u in `work`. */
static bool solve(lc_basis *basis, const lc_iterate *at,
                  const lc_region *region, double *square, double *gain) {
  lc_projector *metric = basis->frame->metric;
  if (!project(basis, at, region)) return false;
  /* The move onto the face counts, unless it only mends rounding. */
  const int held =
      reaches_a_row(basis, at) ? 0 : lc_active_set_factor(metric)->count;
  const double *w = lc_active_set_step(metric) + held;
  *square = lc_dot(region->n - held, w, w);
  *gain = lc_slack_gain(region, metric, at->x, at->g, basis->work);
  return true;
}

static lc_coverage coverage(const lc_basis *basis, const lc_iterate *at) {
  const lc_frame *frame = basis->frame;
  if (basis->local) return LC_LOCAL;
  return frame->by_values && crosses_a_gap(frame, at) ? LC_ROUGH : LC_WHOLE;
}

lc_newton lc_basis_newton(lc_basis *basis, const lc_iterate *at) {
  const lc_frame *frame = basis->frame;
  const lc_conjugation *conjugation = &basis->conjugation;
  lc_model *model = frame->model;
  const lc_region *allowed = lc_model_step_region(model, at->x);
  const double *z = frame->metric->point, *residual = basis->work;
  const lc_newton failure = {.fall = INFINITY};
  double square = 0, gain = 0;
  if (!solve(basis, at, allowed, &square, &gain)) return failure;
  const double slope = -(square + gain);
  lc_copy(model->n, z, basis->target);
  /* A step stops short of a singular bound, but the fall goes on to it. */
  if (allowed != model->region &&
      !solve(basis, at, model->region, &square, &gain))
    return failure;
  lc_copy(model->m, frame->metric->multiplier, basis->multiplier);

  /* A move below the rounding of a bound is clipped, and gains only its
   * slope. */
  double sloped = 0;
  for (int j = 0; j < model->n; j++)
    sloped += fabs(residual[j] * (z[j] - at->x[j]));
  return (lc_newton){
      .target = basis->target,
      .multiplier = basis->multiplier,
      .slope = slope,
      .fall = keeps_face(basis) ? lc_min(square / 2, sloped) + gain : INFINITY,
      .unseen = conjugation->unseen,
      .leaning = lc_leaning(model->region, basis->multiplier, at->x, z),
      .range = frame->resolution.curvature,
      .coverage = coverage(basis, at),
      .is_confirmed = basis->is_confirmed,
      .may_be_erased = conjugation->may_be_erased,
      .doubtful = conjugation->has_doubt ? conjugation->doubtful : NULL,
      .face = &frame->face};
}
