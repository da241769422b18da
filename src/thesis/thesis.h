/* Bouzaher's (1983) method of conjugate directions. basic.c is the algorithm as
 * he prints it, and conjugate.c keeps its conjugacy rows with better steps. His
 * projection is in lemke.c, and lcp.c has its pivots. lc_descend() is the loop
 * in which both rules run. */
#ifndef LC_THESIS_H
#define LC_THESIS_H

#include "projection/active_set.h"
#include "steps/rule.h"
#include "thesis/lemke.h"

/* The constants of the thesis's algorithm. */
typedef struct {
  double alpha, beta, sigma, epsilon, restart_tol, stop_tol;
} lc_thesis_settings;

/* `unit` gives the units in which this method measures x, or is NULL. */
lc_rule *lc_basic_rule(lc_model *model, lc_projector_kind kind,
                       lc_thesis_settings settings, const double *unit);
lc_rule *lc_conjugate_rule(lc_model *model, lc_projector_kind kind);
/* One of the two solvers that take conjugacy rows. */
static inline lc_projector *lc_thesis_projector(const lc_model *model,
                                                lc_projector_kind kind) {
  return (kind == LC_LEMKE ? lc_lemke_new : lc_active_set_new)(
      model->region, model->workspace);
}

#endif
