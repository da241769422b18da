/* Probes for directions that the constraints block both ways.
 *
 * A projected probe does not keep to its direction, so the directions that no
 * probe covers yet are tracked. They are orthonormal in the metric, and come in
 * blocks that do not mix: column k belongs to the block that ends at `end`. */
#ifndef LC_PROJECTED_PROBES_H
#define LC_PROJECTED_PROBES_H

#include "model/model.h"

typedef struct {
  int n;
  lc_projector *metric;
  double *open, *dual; /* n by n: the directions U, and the V with V'U = I */
  lc_projector *projector;
  lc_region anchored;
  double *w, *work;
} lc_cover;

lc_cover *lc_cover_new(const lc_region *region, lc_projector *metric);

/* Opens the free columns of the metric's factor, and then its last held ones,
 * `count` in all. */
void lc_cover_open(lc_cover *self, int count, const double *unit);

/* The length of the part of q that lies in the directions from k on. */
double lc_cover_open_part(lc_cover *self, int k, int end, const double *q);

/* Turns those directions so that all but the first are conjugate to q. */
void lc_cover_close(lc_cover *self, int k, int end, const double *q);

void lc_cover_swap(lc_cover *self, int k, int other);

/* Sets q to the step of about length h that has the most of direction k, with x
 * + 2 q in the region. Returns how much it has: 0 if the direction is closed,
 * and NaN on a numerical failure. `side` keeps the better sign between calls,
 * and starts at 0. */
double lc_project_probe(lc_cover *self, const lc_region *region,
                        const double *x, int k, double h, int *side, double *q);

#endif
