#include "solver/report.h"

#include "curvature/hessian_check.h"
#include "model/gradient.h"
#include "solver/history.h"
#include "solver/warm.h"

lc_result lc_result_new(const lc_problem *problem,
                        const lc_settings *settings) {
  const int n = problem->rows.n, m = problem->rows.m;
  const lc_result result = {.status = LC_INFEASIBLE,
                            .projection = settings->projection,
                            .x = lc_copy_of(n, problem->start),
                            .value = NAN,
                            .gradient = lc_doubles(n),
                            .multiplier = lc_by_constraint_new(problem),
                            .slack = lc_by_constraint_new(problem),
                            .binding = lc_flags(m + 2 * (size_t)n),
                            .stationarity = NAN};
  lc_fill(n, NAN, result.gradient);
  return result;
}

/* A trial point may have been better than the last iterate. Its gradient is
 * taken to be the iterate's if they are near each other, and is else
 * computed. */
static void move_to_best(lc_run *run) {
  lc_model *model = &run->walk.model;
  lc_iterate *at = &run->walk.at;
  const double *best = run->objective.best;
  const double f = best[0] / run->settings->fnscale;
  if (f >= at->f && run->result->status != LC_NOISY) return;
  lc_subtract(model->n, best + 1, at->x, run->walk.s);
  const bool near =
      lc_relative_norm(model->n, run->walk.s, at->extent) <= LC_NEARBY;
  lc_model_take_best(model, at);
  if (lc_suits_probes(model->gradient)) {
    lc_gradient(model, at);
  } else if (!near) {
    lc_fill(model->n, NAN, at->g);
  }
}

/* Differences cannot see across an equality, whether stated or implied. */
static void hide_unknown_multipliers(lc_run *run) {
  const lc_region *hull = run->walk.model.gradient.hull;
  lc_reduce_gradient(&run->walk.model, run->result->gradient);
  for (int i = 0; i < hull->m; i++) {
    if (hull->is_equality[i]) run->walk.kkt.row[i] = NAN;
  }
  for (int j = 0; j < hull->n; j++) {
    if (lc_is_fixed(hull, j))
      run->walk.kkt.bound[j] = run->result->gradient[j] = NAN;
  }
}

/* Nor is anything known of a slope that is not finite, nor of how the rows and
 * bounds that pin a variable share its slope. */
static void hide_pinned_multipliers(lc_run *run) {
  const lc_model *model = &run->walk.model;
  const lc_rows *rows = model->region->rows;
  lc_kkt *kkt = &run->walk.kkt;
  for (int j = 0; j < model->n; j++) {
    const bool is_blank =
        run->objective.is_blank != NULL && run->objective.is_blank[j];
    if (is_blank) run->result->gradient[j] = NAN;
    if (is_blank || (run->is_pinned != NULL && run->is_pinned[j]))
      kkt->bound[j] = NAN;
  }
  for (int i = 0; i < model->m && run->is_pinned != NULL; i++) {
    for (int k = rows->start[i]; k < rows->start[i + 1]; k++) {
      if (!lc_is_fixed(model->region, rows->index[k])) break;
      if (k + 1 == rows->start[i + 1]) kkt->row[i] = NAN;
    }
  }
}

static void report_multipliers(lc_run *run) {
  lc_result *result = run->result;
  lc_model *model = &run->walk.model;
  const double fnscale = run->settings->fnscale;
  if (!lc_all_finite(model->n, run->walk.at.g)) {
    lc_fill(model->m, NAN, run->walk.kkt.row);
    lc_fill(model->n, NAN, run->walk.kkt.bound);
  } else {
    if (result->status != LC_OPTIMAL) {
      lc_kkt_measure(&run->walk.kkt, model, &run->walk.at,
                     run->walk.direction.multiplier, run->settings->tol);
    }
    result->stationarity = run->walk.kkt.stationarity * fabs(fnscale);
    for (int j = 0; j < model->n; j++) {
      result->gradient[j] = run->walk.at.g[j] * fnscale;
    }
    if (model->gradient.hull != NULL) hide_unknown_multipliers(run);
    hide_pinned_multipliers(run);
  }
  lc_presolve_expand(run->presolve, run->walk.kkt.row, run->walk.kkt.bound,
                     fnscale, &result->multiplier);
}

static void report_hessian(lc_run *run) {
  lc_model *model = &run->walk.model;
  lc_hessian *hessian = &run->result->hessian;
  run->objective.most_calls = INFINITY;
  run->objective.out_of_calls = false;
  if (run->result->status != LC_OPTIMAL) lc_gradient(model, &run->walk.at);
  *hessian = lc_curvature_hessian(&run->judge->curvature, &run->walk.at);
  run->result->hessian_is_late = run->watch.expired && isnan(hessian->H[0]);
  lc_hessian_scale(hessian, model->n, run->settings->fnscale);
}

/* One call, which the limits do not forbid. */
static void report_stated_hessian(lc_run *run) {
  lc_objective unlimited = run->objective;
  lc_watch watch = {.deadline = INFINITY};
  if (!lc_objective_has_hessian(&unlimited)) return;
  unlimited.watch = &watch;
  unlimited.most_calls = INFINITY;
  unlimited.out_of_calls = false;
  const lc_matrix *matrix = run->matrix;
  lc_symmetric H = matrix != NULL && !lc_is_from_formula(matrix)
                       ? matrix->H
                       : lc_symmetric_new(run->walk.model.n);
  run->result->states_hessian =
      lc_objective_hessian(&unlimited, run->result->x, &H);
  run->result->hessian_error =
      run->result->status != LC_OPTIMAL ? NAN
      : run->judge->is_certified
          ? lc_matrix_error_of(&matrix->H, &H)
          : lc_curvature_error_of(&run->judge->curvature, &H);
}

void lc_report_run(lc_run *run) {
  lc_result *result = run->result;
  const int n = run->walk.model.n;
  const bool has_point = !isnan(run->objective.best[0]);
  if (has_point) {
    if (result->status != LC_OPTIMAL) move_to_best(run);
    lc_copy(n, run->walk.at.x, result->x);
    result->value = run->walk.at.f * run->settings->fnscale;
    report_multipliers(run);
    if (result->status == LC_OPTIMAL) lc_leave_hints(run);
  }
  lc_close_history(run);
  result->value_calls = run->objective.value_calls;
  result->gradient_calls = run->objective.gradient_calls;
  if (run->judge == NULL) return;
  const lc_evidence *evidence = &result->evidence;
  const double fnscale = run->settings->fnscale;
  result->evidence = run->judge->evidence;
  result->noise *= fabs(fnscale);
  if (evidence->faults.count > 0) {
    lc_scale(n, fnscale, evidence->faults.given);
    lc_scale(n, fnscale, evidence->faults.error);
  }

  if (run->settings->hessian) {
    report_hessian(run);
  } else if (run->settings->stated_hessian) {
    report_stated_hessian(run);
  }
}

/* Takes in one constraint, and returns whether it binds. */
static bool account(lc_result *result, double slack, double terms,
                    double multiplier) {
  const bool loaded = fabs(multiplier) > 0 && result->status != LC_INFEASIBLE;
  result->infeasibility = lc_max(-slack, result->infeasibility);
  if (loaded) {
    result->complementarity =
        lc_max(fabs(multiplier * slack), result->complementarity);
  }
  const bool binds = loaded || fabs(slack) <= LC_NEGLIGIBLE * terms;
  result->binding_count += binds;
  return binds;
}

void lc_report_constraints(const lc_problem *problem, const double *size,
                           lc_result *result) {
  const lc_rows *rows = &problem->rows;
  const lc_by_constraint *u = &result->multiplier, *slack = &result->slack;
  const double *x = result->x;
  for (int i = 0; i < rows->m; i++) {
    const int sense = problem->sense[i];
    const double under = problem->rhs[i] - lc_row_dot(rows, i, x);
    slack->row[i] = sense < 0 ? -under : under;
    result->binding[i] =
        account(result, sense == 0 ? -fabs(under) : slack->row[i],
                lc_row_terms(rows, i, size), u->row[i]);
  }
  bool *at_lower = result->binding + rows->m, *at_upper = at_lower + rows->n;
  for (int j = 0; j < rows->n; j++) {
    slack->lower[j] = x[j] - problem->lower[j];
    slack->upper[j] = problem->upper[j] - x[j];
    at_lower[j] = account(result, slack->lower[j], 0, u->lower[j]);
    at_upper[j] = account(result, slack->upper[j], 0, u->upper[j]);
  }
}

void lc_close_run(const lc_run *run) {
  lc_result *result = run->result;
  lc_report_constraints(run->presolve->problem,
                        isnan(result->value) ? result->x : run->walk.at.size,
                        result);
  result->seconds = run->host->watch.clock() - run->started;
}
