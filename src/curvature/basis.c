#include "curvature/basis.h"

#include "algebra/dense.h"
#include "algebra/memory.h"
#include "projection/active_set.h"

/* A round resolves at least four more digits of the Hessian's condition. */
enum { MOST_ROUNDS = 8, MOST_FACES = 8 };

/* A flat direction with no slope is given so little length that a slope at the
 * level of the noise moves x by this many sizes. */
static const double IDLE_MOVE = 1e-9;

/* In a narrow cone no probes are conjugate. Further rounds help only while they lengthen an unresolved direction by this factor. */
static const double GROWTH = 4;

/* The share of a gap to a bound over which the curvature is taken to hold. */
static const double GAP_USED = 0.1;

lc_basis *lc_basis_new(lc_model *model) {
  lc_basis *basis = lc_allocate(1, sizeof *basis);
  const size_t n = model->n, m = model->m;
  basis->frame = lc_frame_new(model);
  basis->held = lc_flags(m + n);
  basis->keep = lc_flags(n);
  basis->M = lc_doubles(n * (2 * n + 4) + m);
  basis->W = basis->M + n * n;
  basis->value = basis->W + n * n;
  basis->doubtful = basis->value + n;
  basis->target = basis->doubtful + n;
  basis->work = basis->target + n;
  basis->multiplier = basis->work + n;
  return basis;
}

void lc_basis_reset(lc_basis *basis, const lc_iterate *at) {
  lc_projector *metric = basis->frame->metric;
  lc_model_weights(basis->frame->model, at, at->g, basis->work);
  metric->set_metric(metric, basis->work);
}

/* Near a bound the curvature may change within the gap, as a logarithm's does.
 * With gr, probes can be short enough to stay well inside every gap. */
static lc_level choose_level(lc_basis *basis, const lc_iterate *at, double expected) {
  const lc_model *model = basis->frame->model;
  lc_level level = lc_model_level(model, at, expected);
  const double usual = lc_model_level(model, at, 0).bend;
  double most = basis->negligible = level.bend;
  for (int j = 0; j < model->n && !basis->widened && model->differences == NULL; j++) {
    const double reach = GAP_USED * lc_bound_gap(model->region, at->x, j);
    const double bend = model->stiffness[j] * reach * reach;
    const double slope = fabs(at->g[j]) + fabs(at->f) / at->extent[j];
    const bool counts = reach > LC_DEPENDENT * at->extent[j] || sqrt(model->stiffness[j] * usual) > LC_FLAT * slope;
    if (bend > 0 && counts) most = lc_min(bend, most);
  }
  most = lc_max(most, pow(LC_SIGNAL_LEAST * level.grain, 2));
  basis->local = most < usual;
  if (basis->local) level.signal = LC_SIGNAL_LEAST;
  level.bend = most;
  return level;
}

static bool project(lc_basis *basis, const lc_iterate *at,
                    const lc_region *region) {
  lc_projector *metric = basis->frame->metric;
  return metric->project(metric, region, at->x, at->g) == LC_PROJECTED;
}

/* Whether x is as good as on working constraint k, and f rises off it by more than a probe could show it
 * to bend, and by more than the error of a differenced gradient. */
static bool is_firm(lc_basis *basis, const lc_iterate *at, int k) {
  const lc_frame *frame = basis->frame;
  const lc_member member = lc_active_set_member(frame->metric, k);
  if (lc_is_equality(frame->model->region, member.id)) return true;
  if (member.multiplier * lc_region_slack(frame->model->region, member.id, member.sign, at->x) > basis->negligible) return false;
  const double length =
      lc_factor_edge(lc_active_set_factor(frame->metric), k, basis->work);
  const double rise = member.multiplier / length;
  return rise > sqrt(frame->level.bend) &&
         (frame->model->frame == NULL ||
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

/* Sets W and `value`, with W'M W = diag(value) over the inner probes. A value is
 * resolved if it exceeds LC_COUPLING_ERROR. */
static void diagonalise(lc_basis *basis) {
  const int count = basis->frame->count, size = basis->frame->inner;
  double *W = basis->W, *root = basis->work;
  for (int k = 0; k < size; k++) {
    const lc_probe *probe = &basis->frame->probes[k];
 root[k] = sqrt(lc_max(fabs(probe->bend), lc_probe_unit(probe->noise)));
    for (int i = 0; i <= k; i++) {
      lc_column(W, size, k)[i] = lc_column(basis->M, count, k)[i] / root[i] / root[k];
    }
  }
  lc_diagonalise(size, W, LC_COUPLING_ERROR, basis->value);
  for (int e = 0; e < size * size; e++) W[e] /= root[e % size];
}

/* The multiple of an unresolved direction t = Q w that goes into T. */
static double unresolved_length(lc_basis *basis, const lc_iterate *at,
                                const double *w, const double *t, double value,
                                bool last, bool *idle) {
  const lc_frame *frame = basis->frame;
  double slope = 0, noise = 0, most = 0, step = 0;
  for (int k = 0; k < frame->inner; k++) {
    slope += w[k] * frame->probes[k].slope;
    noise += fabs(w[k]) * frame->probes[k].noise;
    most = lc_max(fabs(w[k]), most);
    if (!frame->probes[k].flat) step += fabs(frame->probes[k].slope / frame->probes[k].bend);
  }
  const double least = lc_max(noise, fabs(slope) / LC_PROBE_STRAIN) * most;
  const double length = 1 / sqrt(lc_max(fabs(value), least));
  /* An error in its coupling to the other probes adds to its slope at the end of their step. */
  noise *= 1 + step;
  *idle = last && fabs(slope) <= 2 * noise && value > -LC_COUPLING_ERROR;
  if (!*idle) return length;
  return lc_min(length, sqrt(IDLE_MOVE * most / noise) /
                            lc_relative_norm(frame->model->n, t, at->size));
}

/* Takes in a column of T that curves up: t = Q w. The factor's columns that were
 * not probed are made conjugate to it. */
static void adopt(lc_basis *basis, const double *w, const double *t, bool trusted) {
  const lc_frame *frame = basis->frame;
  const lc_factor *factor = lc_active_set_factor(frame->metric);
  const int n = factor->n;
  double *Ht = basis->work;
  lc_multiply(n, frame->inner, 1, frame->response, w, Ht);
  for (int k = 0; k < n; k++) {
    if (k >= factor->count && k < factor->count + frame->inner) continue;
    double *column = lc_column(factor->J, n, k);
    lc_axpy(n, -lc_dot(n, Ht, column), t, column);
  }
  for (int j = 0; j < n && trusted; j++) {
    if (!lc_is_fixed(&frame->face, j)) frame->model->stiffness[j] += Ht[j] * Ht[j];
  }
}

/* Takes out of t its part along a flat direction, which only adds to its length. */
static void shed(int n, const double *flat, const double *unit, double *t) {
  double along = 0, square = 0;
  for (int j = 0; j < n; j++) {
    along += flat[j] / unit[j] * t[j] / unit[j];
    square += flat[j] / unit[j] * flat[j] / unit[j];
  }
  lc_axpy(n, -along / square, flat, t);
}

bool lc_basis_fold(lc_basis *basis, const lc_iterate *at, double zero) {
  lc_frame *frame = basis->frame;
  const lc_factor *factor = lc_active_set_factor(frame->metric);
  const int n = factor->n, size = frame->inner;
  double *T = lc_column(factor->J, n, factor->count);
  int spare = 0;
  diagonalise(basis);
  for (int k = 0; k < size; k++) {
    spare += frame->probes[k].flat - (fabs(basis->value[k]) < LC_COUPLING_ERROR);
  }
  for (int k = size; k < n - factor->count; k++) {
    lc_copy(n, lc_column(frame->closed, n, k), lc_column(T, n, k));
  }
  const bool saddle = size > 0 && basis->value[0] <= -LC_COUPLING_ERROR;
  /* Values alone give H t through the duals of the probes, which must be apart. */
 const bool trusted = spare >= 0 || frame->model->differences == NULL;
  bool grew = false, *idle = basis->keep;
 if (trusted) lc_fill(n, 0, frame->model->stiffness);
  lc_fill(n, 0, basis->doubtful);
  basis->has_doubt = false;
  for (int k = 0; k < size; k++) {
    double *t = lc_column(T, n, k), *w = lc_column(basis->W, size, k);
    const double value = basis->value[k];
    if (value >= LC_COUPLING_ERROR) lc_scale(size, 1 / sqrt(value), w);
    lc_multiply(n, size, 1, frame->step, w, t);
    for (int i = 0; i < k; i++) {
      if (idle[i]) shed(n, lc_column(T, n, i), at->extent, t);
    }
    idle[k] = false;
    lc_active_set_level(frame->metric, t);
    if (value >= LC_COUPLING_ERROR) {
      adopt(basis, w, t, trusted);
      continue;
    }
    if (k == 0 || !saddle) {
      lc_axpy(n, 1 / lc_norm(size, w), t, basis->doubtful);
    }
    basis->has_doubt = true;
    lc_scale(n, unresolved_length(basis, at, w, t, value, spare >= 0, &idle[k]), t);
    idle[k] = idle[k] || fabs(value) < zero;
    grew = grew || lc_frame_length(frame, t) > GROWTH;
  }
  return spare >= 0 || !grew;
}

/* Probes and folds until the probes turn out to have been nearly conjugate. */
static bool measure_face(lc_basis *basis, lc_iterate *at, double expected) {
  lc_frame *frame = basis->frame;
  lc_model *model = frame->model;
  const bool differenced = model->differences != NULL;
  for (int round = 1;; round++) {
    if (!lc_frame_lay(frame, at, differenced ? LC_FOR_GRADIENT : LC_FOR_FACE) ||
        !lc_frame_couple(frame, at, false, basis->M)) {
      return false;
    }
    if (differenced) {
      lc_frame_gradient(frame, at);
      model->frame = frame;
    }
    const bool resolved = lc_basis_fold(basis, at, 0);
#ifdef LC_TRACE
    Rprintf("   round %d level %.1g held %d res %d:", round, frame->level.bend, lc_active_set_factor(frame->metric)->count, resolved);
    for (int k = 0; k < frame->count && k < 12; k++) Rprintf(" %c%s%s(%.0e %.0e)", !frame->probes[k].has_room ? 'n' : k < frame->inner ? 'i' : 'o', frame->probes[k].flat ? "F" : "", frame->probes[k].central ? "c" : "", frame->probes[k].slope, frame->probes[k].bend);
    Rprintf("\n");
#endif
    /* The new stiffness may call for probes of another length. */
    const bool local = basis->local;
    const lc_level level = choose_level(basis, at, expected);
    const double change = fabs(log(level.bend / frame->level.bend));
    if (round == MOST_ROUNDS || (resolved && change <= log(LC_CLEAR_OF_NOISE))) {
      basis->local = local;
      basis->resolved = resolved;
      break;
    }
    frame->level = level;
  }
  return true;
}

bool lc_basis_measure(lc_basis *basis, lc_iterate *at, double expected) {
  lc_frame *frame = basis->frame;
  const lc_region *region = frame->model->region;
  frame->level = choose_level(basis, at, expected);
  frame->model->frame = NULL;
  if (!project(basis, at, region)) return false;
  int held = hold(basis, at, true);
  for (int face = 1;; face++) {
    if (!measure_face(basis, at, expected) || !project(basis, at, region)) {
      return false;
    }
    const int before = held;
    if (face == MOST_FACES) memset(basis->held, 0, region->m + region->n);
    held = hold(basis, at, false);
    if (held == before) return true;
  }
}

/* Whether some probe that bends goes far into a gap to a bound. */
static bool crosses_a_gap(const lc_frame *frame, const lc_iterate *at) {
  const lc_region *region = frame->model->region;
  for (int j = 0; j < region->n; j++) {
    const double reach = GAP_USED * lc_bound_gap(region, at->x, j);
    for (int k = 0; k < frame->count && reach > 0; k++) {
      const double move = fabs(lc_column(frame->step, region->n, k)[j]);
      if (move > reach && !frame->probes[k].flat) return true;
    }
  }
  return false;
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

/* Projects, and returns |T'g|^2 and the gain from slack, or false. */
static bool solve(lc_basis *basis, const lc_iterate *at,
                  const lc_region *region, double *square, double *gain) {
  lc_projector *metric = basis->frame->metric;
  if (!project(basis, at, region)) return false;
  const int held = lc_active_set_factor(metric)->count;
  const double *w = lc_active_set_step(metric) + held;
  *square = lc_dot(region->n - held, w, w);
  *gain = lc_slack_gain(region, metric, at->x, at->g, basis->work);
  return true;
}

lc_newton lc_basis_newton(lc_basis *basis, const lc_iterate *at) {
  lc_frame *frame = basis->frame;
  lc_model *model = frame->model;
  lc_newton newton = {.fall = INFINITY, .face = &frame->face};
  const lc_region *allowed = lc_model_step_region(model, at->x);
  double square = 0, gain = 0;
  if (!solve(basis, at, allowed, &square, &gain)) return newton;
  lc_copy(model->n, frame->metric->point, basis->target);
  newton.slope = -(square + gain);

  /* A step stops short of a singular bound, but the fall goes on to it. */
  if (allowed != model->region &&
      !solve(basis, at, model->region, &square, &gain)) {
    return newton;
  }
  lc_copy(model->m, frame->metric->multiplier, basis->multiplier);
  newton.target = basis->target;
  newton.multiplier = basis->multiplier;
  /* A move below the rounding of a bound is clipped, and gains only its slope. */
  double sloped = 0;
  for (int j = 0; j < model->n; j++) sloped += fabs(basis->work[j] * (frame->metric->point[j] - at->x[j]));
  if (!keeps_face(basis)) return newton;
  newton.fall = lc_min(square / 2, sloped) + gain;
  newton.unseen = basis->resolved ? 0 : INFINITY;
  lc_subtract(model->n, frame->metric->point, at->x, basis->work);
  newton.leaning = lc_leaning(model->region, basis->multiplier, basis->work, -1);
  newton.local = basis->local;
  newton.rough = model->differences != NULL && crosses_a_gap(frame, at);
  newton.range = frame->level.bend;
  newton.doubtful = basis->has_doubt ? basis->doubtful : NULL;
  return newton;
}
