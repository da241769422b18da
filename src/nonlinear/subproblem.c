#include "nonlinear/subproblem.h"

/* A variable that nothing determines would drift to the middle of the barrier.
 * So a move across the box costs this share of the last promise. An estimate
 * has no curvature yet, and needs more to keep it within the box. */
static const double DAMPING = 0.1, ESTIMATE_DAMPING = 3;

/* The rows are made anew only if the entries do not fit. */
void lc_renew_subproblem(lc_sequence *self) {
  const lc_rows *linear = self->run.walk.model.region->rows,
                *J = &self->linearised->rows;
  const lc_secant *secant = self->second->secant;
  const int n = J->n, updates = secant->is_shared ? 2 * LC_SECANT_MEMORY : 0;
  const int first = linear->start[linear->m], last = first + J->start[J->m];
  const int entries = lc_entry_count(last + (size_t)n * updates);
  lc_elastic *qp = self->programme;
  lc_second_order_sum(self->second, !self->ignores_f, self->trust.u);
  if (qp == NULL || qp->rows.start[qp->m] != entries) {
    const lc_rows full = lc_rows_new(updates, n, entries - last),
                  own = lc_rows_stack(linear, J);
    for (int k = 0; k < updates; k++) full.start[k + 1] = (k + 1) * n;
    for (int k = 0; k < entries - last; k++) full.index[k] = k % n;
    qp = self->programme = lc_elastic_new(lc_rows_stack(&own, &full),
                                          &self->second->H, &self->run.watch);
    lc_copy(linear->m, self->run.walk.direction.multiplier, qp->point + n);
    lc_copy(J->m, self->trust.u, lc_step_multipliers(self));
  }
  lc_copy(last - first, J->value, qp->rows.value + first);
  lc_copy(entries - last, secant->v, qp->rows.value + last);
  qp->rows.edition++;
  lc_elastic_renew(qp);
}

/* An inequality that no step in the box can reach is left out. */
static void set_row(lc_elastic *qp, int i, double room, double lowest,
                    double highest) {
  const int node = qp->n + i;
  const double reach = lc_row_terms(&qp->rows, i, qp->reach);
  const bool matters = reach > 0 && (lowest < 0 || room < reach);
  qp->reach[node] = reach;
  qp->constant[node] = matters ? room : 0;
  qp->lower[node] = matters ? lowest : 0;
  qp->upper[node] = matters ? highest : 0;
}

static void set_linearised_row(lc_sequence *self, int i, double room) {
  const double price = self->trust.penalty / self->trust.unit[i];
  set_row(self->programme, self->run.walk.model.m + i, room,
          lc_constraint_is_equality(&self->constraints, i) ? -price : 0, price);
}

/* On a bound a product loses its slopes, and with them the way to the
 * constraints. So while those are far off a step goes only half way there,
 * until the penalty shows that nothing else will do. */
static double share_of_way_to_bounds(const lc_sequence *self) {
  for (int i = 0; i < self->constraints.m; i++) {
    if (lc_breach(self->linearised, i) >
        LC_NEAR_LIMIT * lc_unit(self->linearised, i))
      return self->trust.penalty < self->variation / LC_HALF_DIGITS ? 0.5 : 1;
  }
  return 1;
}

static void set_box(lc_sequence *self, double damping) {
  lc_walk *walk = &self->run.walk;
  lc_elastic *qp = self->programme;
  const double *x = walk->at.x, way = share_of_way_to_bounds(self);
  const lc_region *allowed = lc_model_step_region(&walk->model, x);
  const double worth =
      lc_min(lc_max(self->promise, DBL_EPSILON * DBL_EPSILON * self->variation),
             self->trust.radius * self->variation);
  for (int j = 0; j < qp->n; j++) {
    const double reach = self->trust.radius * walk->at.extent[j];
    const bool moves = !lc_is_fixed(&self->interior->hull, j);
    qp->lower[j] = moves ? lc_max(way * (allowed->lower[j] - x[j]), -reach) : 0;
    qp->upper[j] = moves ? lc_min(way * (allowed->upper[j] - x[j]), reach) : 0;
    qp->reach[j] = lc_max(-qp->lower[j], qp->upper[j]);
    qp->constant[j] = walk->at.g[j];
    qp->diagonal[j] = damping / qp->n * worth / (reach * reach);
  }
}

static bool solve(lc_sequence *self) {
  lc_walk *walk = &self->run.walk;
  lc_direction *direction = &walk->direction;
  lc_elastic *qp = self->programme;
  const double least =
      lc_max(lc_sequence_tolerance(self, false) / LC_FAR_BEYOND,
             DBL_EPSILON * DBL_EPSILON * self->variation);
  const bool is_solved = lc_elastic_solve(qp, self->variation, least);
  direction->pivots += qp->steps;
  if (!is_solved) lc_fill(qp->n + qp->m, 0, qp->point);
  lc_region_move(walk->model.region, walk->at.x, 1, qp->point,
                 direction->target);
  lc_copy(qp->n, qp->point, direction->d);
  lc_copy(walk->model.m, qp->point + qp->n, direction->multiplier);
  return is_solved;
}

bool lc_solve_subproblem(lc_sequence *self, bool is_estimate) {
  const lc_region *hull = &self->interior->hull;
  const int m = self->constraints.m;
  lc_elastic *qp = self->programme;
  qp->lean = self->promise < LC_FINE_CHANGE * self->variation ? LC_STRETCH : 1;
  set_box(self, is_estimate ? ESTIMATE_DAMPING : DAMPING);
  for (int i = 0; i < hull->m; i++) {
    const lc_row_state row = lc_row_at(hull, i, self->run.walk.at.x, 0);
    set_row(qp, i,
            hull->is_equality[i] ? 0 : lc_max(-row.excess - row.margin, 0),
            hull->is_equality[i] ? -INFINITY : 0, INFINITY);
  }
  for (int i = 0; i < m; i++) {
    const double excess = self->linearised->excess[i];
    set_linearised_row(
        self, i,
        (is_estimate ? lc_violation(&self->constraints, i, excess) : 0) -
            excess);
  }
  for (int i = hull->m + m, k = 0; i < qp->m; i++, k++) {
    const double limit = k < self->second->secant->count ? INFINITY : 0;
    set_row(qp, i, 0, -limit, limit);
    qp->diagonal[qp->n + i] = qp->upper[qp->n + i] > 0 ? lc_secant_sign(k) : 0;
  }
  return solve(self);
}

bool lc_correct_step(lc_sequence *self) {
  const lc_linearised *linearised = self->linearised;
  for (int i = 0; i < self->constraints.m; i++)
    set_linearised_row(
        self, i,
        -linearised->excess[i] -
            lc_departure(linearised, i, self->run.walk.direction.d));
  return solve(self);
}

/* Beside an inflection the curvature is about the root of the slope, so it must
 * be well above that, as in Kantorovich's theorem. */
bool lc_curves_up_on_face(lc_sequence *self) {
  const lc_walk *walk = &self->run.walk;
  lc_elastic *qp = self->programme;
  const int n = qp->n, first = walk->model.m;
  const double *extent = walk->at.extent, typical = self->variation / n;
  const double slope = lc_weighted_norm(n, walk->kkt.residual, extent);
  const double least =
      lc_max(LC_SLIGHT_CHANGE * typical, LC_DECADE * sqrt(slope * typical));
  for (int j = 0; j < n; j++) {
    qp->lower[j] = 0;
    qp->upper[j] = fabs(walk->kkt.bound[j]) * extent[j] <= LC_WEAK * typical &&
                   !lc_is_fixed(&self->interior->hull, j);
    qp->reach[j] = qp->upper[j] * extent[j];
    qp->diagonal[j] = -least / (extent[j] * extent[j]);
  }
  for (int i = 0; i < qp->m; i++) {
    const bool is_equality =
        i < first ? self->interior->hull.is_equality[i]
                  : lc_constraint_is_equality(&self->constraints, i - first);
    const double u = i < first ? walk->kkt.row[i] : self->multiplier[i - first];
    set_row(qp, i, 0, 0,
            is_equality ||
                u * lc_row_terms(&qp->rows, i, extent) > LC_WEAK * typical);
  }
  return lc_elastic_is_convex(qp);
}
