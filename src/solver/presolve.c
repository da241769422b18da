#include "solver/presolve.h"

#include "model/scaling.h"

lc_by_constraint lc_by_constraint_new(const lc_problem *problem) {
  return (lc_by_constraint){lc_doubles(problem->rows.m),
                            lc_doubles(problem->rows.n),
                            lc_doubles(problem->rows.n)};
}

static double orientation(const lc_problem *problem, int i) {
  return problem->sense[i] < 0 ? -1 : 1;
}

/* Credits a multiplier on a bound of the region to what imposed that bound. */
static void credit_bound(const lc_presolve *presolve, int j, bool is_upper,
                         double multiplier, lc_by_constraint *out) {
  const lc_rows *rows = &presolve->problem->rows;
  const int i = (is_upper ? presolve->upper_source : presolve->lower_source)[j];
  if (i < 0) {
    (is_upper ? out->upper : out->lower)[j] += multiplier;
  } else {
    out->row[i] +=
        (is_upper ? multiplier : -multiplier) / rows->value[rows->start[i]];
  }
}

static void tighten_bounds(lc_presolve *presolve, int i) {
  const lc_problem *problem = presolve->problem;
  lc_region *region = &presolve->region;
  const int k = problem->rows.start[i], j = problem->rows.index[k];
  const double a = problem->rows.value[k], side = a * problem->sense[i];
  const double limit = problem->rhs[i] / a + 0.0; /* never -0 */
  if (side >= 0 && limit < region->upper[j]) {
    region->upper[j] = limit;
    presolve->upper_source[j] = i;
  }
  if (side <= 0 && limit > region->lower[j]) {
    region->lower[j] = limit;
    presolve->lower_source[j] = i;
  }
}

static void keep_row(lc_presolve *presolve, int i) {
  const lc_problem *problem = presolve->problem;
  lc_rows *rows = &presolve->rows;
  const int kept = rows->m++;
  const double sign = orientation(problem, i);
  int next = rows->start[kept];
  for (int k = problem->rows.start[i]; k < problem->rows.start[i + 1]; k++) {
    rows->index[next] = problem->rows.index[k];
    rows->value[next++] = sign * problem->rows.value[k];
  }
  rows->start[kept + 1] = next;
  presolve->source[kept] = i;
  presolve->region.rhs[kept] = sign * problem->rhs[i];
  presolve->region.is_equality[kept] =
      problem->sense[i] == 0 || presolve->duplicates.opposite[i] >= 0;
}

static bool sort_rows(lc_presolve *presolve, lc_by_constraint *certificate) {
  const lc_problem *problem = presolve->problem;
  lc_find_duplicates(&presolve->duplicates);
  for (int i = 0; i < problem->rows.m; i++) {
    if (presolve->duplicates.is_dropped[i]) continue;
    const int length = lc_row_length(&problem->rows, i);
    const double rhs = problem->rhs[i];
    if (length == 0 || isinf(rhs)) {
      if (problem->sense[i] == 0 ? rhs == 0 : problem->sense[i] * rhs >= 0) {
        continue;
      }
      certificate->row[i] = rhs > 0 ? -1 : 1;
      return false;
    }
    if (length == 1) {
      tighten_bounds(presolve, i);
    } else {
      keep_row(presolve, i);
    }
  }
  return true;
}

/* Bounds that cross only by the rounding of a division are made equal. */
static bool uncross_bounds(lc_presolve *presolve,
                           lc_by_constraint *certificate) {
  const lc_problem *problem = presolve->problem;
  lc_region *region = &presolve->region;
  for (int j = 0; j < region->n; j++) {
    const double overlap = region->lower[j] - region->upper[j];
    if (overlap <= 0) continue;
    if (overlap > LC_ROW_EXACT * DBL_EPSILON * fabs(region->lower[j])) {
      credit_bound(presolve, j, false, 1, certificate);
      credit_bound(presolve, j, true, 1, certificate);
      return false;
    }
    region->lower[j] = region->upper[j] =
        lc_clamp(region->upper[j], problem->lower[j], problem->upper[j]);
  }
  return true;
}

void lc_presolve_prepare(lc_presolve *presolve, const lc_problem *problem) {
  const int n = problem->rows.n, m = problem->rows.m;
  *presolve = (lc_presolve){.problem = problem,
                            .rows = lc_rows_new(m, n, problem->rows.start[m]),
                            .region = {.n = n,
                                       .rows = &presolve->rows,
                                       .rhs = lc_doubles(m),
                                       .is_equality = lc_flags(m),
                                       .lower = lc_doubles(n),
                                       .upper = lc_doubles(n)},
                            .source = lc_ints(m),
                            .duplicates = lc_duplicates_new(problem),
                            .lower_source = lc_ints(n),
                            .upper_source = lc_ints(n)};
}

bool lc_presolve_limits(lc_presolve *presolve, lc_by_constraint *certificate) {
  const lc_problem *problem = presolve->problem;
  lc_region *region = &presolve->region;
  presolve->rows.m = 0;
  lc_copy(region->n, problem->lower, region->lower);
  lc_copy(region->n, problem->upper, region->upper);
  for (int j = 0; j < region->n; j++)
    presolve->lower_source[j] = presolve->upper_source[j] = -1;
  if (!sort_rows(presolve, certificate) ||
      !uncross_bounds(presolve, certificate))
    return false;
  region->m = presolve->rows.m;
  lc_region_set_scale(region, problem->scale != NULL
                                  ? problem->scale
                                  : lc_guess_scale(region, problem->start,
                                                   problem->hints.extent != NULL
                                                       ? problem->hints.extent
                                                       : problem->start));
  return true;
}

/* The multiple of its opposite that row i is. */
static double ratio_to_opposite(const lc_presolve *presolve, int i) {
  const lc_rows *rows = &presolve->problem->rows;
  return rows->value[rows->start[i]] /
         rows->value[rows->start[presolve->duplicates.opposite[i]]];
}

double lc_presolve_multiplier(const lc_presolve *presolve, int k,
                              const double *row) {
  const int i = presolve->source[k],
            opposite = presolve->duplicates.opposite[i];
  const double u =
      row[i] +
      (opposite < 0 ? 0 : row[opposite] / ratio_to_opposite(presolve, i));
  return orientation(presolve->problem, i) * u;
}

void lc_presolve_expand(const lc_presolve *presolve, const double *row,
                        const double *bound, double factor,
                        lc_by_constraint *out) {
  for (int k = 0; k < presolve->region.m; k++) {
    const int i = presolve->source[k],
              opposite = presolve->duplicates.opposite[i];
    const double u = factor * orientation(presolve->problem, i) * row[k];
    if (opposite < 0 || !(row[k] < 0)) out->row[i] += u;
    if (opposite >= 0 && !(row[k] >= 0))
      out->row[opposite] += u * ratio_to_opposite(presolve, i);
  }
  for (int j = 0; j < presolve->region.n; j++) {
    if (isnan(bound[j]) || bound[j] > 0) {
      credit_bound(presolve, j, true, factor * bound[j], out);
    }
    if (isnan(bound[j]) || bound[j] < 0) {
      credit_bound(presolve, j, false, -factor * bound[j], out);
    }
  }
}
