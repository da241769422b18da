/* The interface of the projection solvers. Each finds the point z that
 *
 *   minimises  g'(z - x) + (z - x)' B (z - x) / 2  over a region,
 *
 * which for B = I is the projection of x - g. */
#ifndef LC_PROJECTOR_H
#define LC_PROJECTOR_H

#include "projection/region.h"
#include "projection/workspace.h"

typedef enum { LC_ACTIVE_SET, LC_DUAL_NEWTON, LC_LEMKE } lc_projector_kind;

typedef enum {
  LC_PROJECTED,
  LC_EMPTY, /* the multipliers hold a combination of rows that proves it */
  LC_BREAKDOWN
} lc_outcome;

typedef struct lc_projector lc_projector;

/* The first member of each solver's own struct. */
struct lc_projector {
  /* B = diag(1 / weight). */
  void (*set_metric)(lc_projector *self, const double *weight);
  /* `region` may differ between calls in its limits, and its rows in their
   * values, with a new edition. g may be NULL for zero. */
  lc_outcome (*project)(lc_projector *self, const lc_region *region,
                        const double *x, const double *g);
  /* out = B^-1 (q - N u), with the u that keeps it on the face of the last
   * projection, whose normals are N. NULL in Lemke's solver. */
  bool (*along_face)(lc_projector *self, const double *q, double *out);
  /* Removes from a direction the error that takes it off that face, after
   * along_face(). NULL in Lemke's solver. */
  bool (*keep_to_face)(lc_projector *self, double *t);
  /* Add the row y'(z - x) = 0, false if that fails, and remove all such rows.
   * NULL in the dual Newton solver. */
  bool (*add_conjugacy)(lc_projector *self, const double *y);
  void (*clear_conjugacy)(lc_projector *self);

  lc_workspace *workspace;
  /* Set by a caller for whom any feasible point about as near will do, with no
   * multipliers. */
  bool is_rough;
  double *point;      /* n: z */
  double *multiplier; /* m: u, with g + B (z - x) + A'u = 0 off the bounds */
  int pivots;         /* pivots or Newton steps of the last projection */
};

static inline bool lc_project(lc_projector *self, const lc_region *region,
                              const double *x, const double *g) {
  return self->project(self, region, x, g) == LC_PROJECTED;
}

/* weight = size^2, so that each variable is measured in units of its size.
 * `work` has length n. */
static inline void lc_projector_use_sizes(lc_projector *self, int n,
                                          const double *size, double *work) {
  for (int j = 0; j < n; j++) work[j] = size[j] * size[j];
  self->set_metric(self, work);
}

/* Completes a new solver, with the metric of the region's scales. */
static inline lc_projector *lc_projector_init(lc_projector *self,
                                              const lc_region *region,
                                              lc_workspace *workspace) {
  self->workspace = workspace;
  self->point = lc_doubles(region->n);
  self->multiplier = lc_doubles(region->m);
  lc_projector_use_sizes(self, region->n, region->scale, self->point);
  return self;
}

/* Projects x with no use of earlier multipliers. */
static inline lc_outcome lc_project_afresh(lc_projector *self,
                                           const lc_region *region,
                                           const double *x) {
  lc_fill(region->m, 0, self->multiplier);
  return self->project(self, region, x, NULL);
}

/* The same, and replaces x if it succeeds. */
static inline bool lc_project_in_place(lc_projector *self,
                                       const lc_region *region, double *x) {
  if (lc_project_afresh(self, region, x) != LC_PROJECTED) return false;
  lc_copy(region->n, self->point, x);
  return true;
}

/* As lc_project_afresh(), but any feasible point about as near will do. */
static inline lc_outcome lc_project_roughly(lc_projector *self,
                                            const lc_region *region,
                                            const double *x) {
  self->is_rough = true;
  const lc_outcome outcome = lc_project_afresh(self, region, x);
  self->is_rough = false;
  return outcome;
}

#endif
