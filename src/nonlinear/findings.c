#include "nonlinear/findings.h"

#include "nonlinear/step.h"
#include "solver/report.h"

/* The linear constraints are reported for the gradient of the Lagrangian. */
static void report_linear_part(lc_sequence *self) {
  lc_run *run = &self->run;
  lc_iterate *at = &run->walk.at;
  const int n = run->walk.model.n;
  const lc_settings *settings = run->settings;
  const double *g = at->g;
  lc_settings plain = *settings;
  plain.hessian = plain.stated_hessian = false;
  lc_measure_lagrangian(self);
  at->g = run->walk.y;
  run->settings = &plain;
  lc_objective_settle(&run->objective, at->x, at->f);
  lc_report_run(run);
  run->settings = settings;
  for (int j = 0; j < n; j++) {
    double *slope = &run->result->gradient[j];
    if (!isnan(*slope)) *slope = g[j] * settings->fnscale;
  }
}

/* The verdict was for f / fnscale. */
static void take_findings(lc_run *run, const lc_result *found) {
  lc_result *result = run->result;
  const int n = run->walk.model.n;
  const double fnscale = run->settings->fnscale;
  result->is_flat = found->is_flat;
  result->flat_is_joint = found->flat_is_joint;
  result->noise = found->noise * fabs(fnscale);
  result->evidence.rounding = found->evidence.rounding;
  result->hessian = found->hessian;
  result->hessian_is_late = found->hessian_is_late;
  if (found->hessian.H != NULL) lc_hessian_scale(&result->hessian, n, fnscale);
}

static void report_constraints(const lc_sequence *self,
                               lc_constraint_report *report) {
  const lc_constraints *constraints = &self->constraints;
  const int m = report->m = constraints->m;
  lc_result *result = self->run.result;
  LC_VECTORS(m, &report->multiplier, &report->slack);
  report->noise = constraints->is_noisy ? constraints->noise : NULL;
  report->binding = lc_flags(m);
  report->is_broken = lc_flags(m);
  const lc_rows rows = report->rows;
  for (int i = 0; i < m; i++) {
    const double sign = lc_constraint_sign(constraints, i);
    const double excess = self->linearised->excess[i];
    const double violation = fabs(lc_violation(constraints, i, excess));
    const double allowance =
        lc_leeway(self->linearised) * lc_allowance(self->linearised, i);
    const double u = self->multiplier[i] * self->run.settings->fnscale;
    report->multiplier[i] = u == 0 ? 0 : sign * u;
    report->slack[i] =
        sign == 0 || self->linearised->is_boundless[i] ? INFINITY : 0 - excess;
    report->is_broken[i] = lc_sure_breach(self->linearised, i) > allowance;
    report->binding[i] = u != 0 || fabs(report->slack[i]) <=
                                       allowance + self->linearised->noise[i];
    lc_scale(lc_row_length(&rows, i), sign, rows.value + rows.start[i]);
    result->binding_count += report->binding[i];
    result->infeasibility = lc_max(violation, result->infeasibility);
    result->complementarity = lc_max(fabs(u * excess), result->complementarity);
  }
}

void lc_report_sequence(lc_sequence *self, const lc_verdicts *verdicts,
                        lc_constraint_report *report) {
  lc_run *run = &self->run;
  const lc_evidence evidence = run->result->evidence;
  report_linear_part(self);
  if (evidence.faults.count > 0) run->result->evidence.faults = evidence.faults;
  const bool is_judged = verdicts->last_at == run->walk.iterations;
  if (is_judged) take_findings(run, &verdicts->last);
  report->rows = is_judged ? verdicts->tangents : self->linearised->rows;
  report_constraints(self, report);
}
