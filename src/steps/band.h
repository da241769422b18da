/* A Hessian whose nonzeros lie on a few diagonals, measured from differences of
 * gr. Variables that share no row of it are probed together, so the price is
 * about one gradient for each diagonal. */
#ifndef LC_BAND_H
#define LC_BAND_H

#include "model/model.h"

typedef struct lc_band lc_band;

typedef enum {
  LC_BANDED,
  LC_FULL,  /* one variable moves the slopes of many */
  LC_HIDDEN /* the equalities let no few variables move alone */
} lc_pattern;

lc_band *lc_band_new(lc_model *model);

/* Looks for the diagonals, with a few gradients. */
lc_pattern lc_band_survey(lc_band *self, const lc_iterate *at);

/* The gradients that a measurement takes. */
double lc_band_price(const lc_band *self);

/* Sets H, near a point. False if it then fails to predict a random probe. */
bool lc_band_measure(lc_band *self, const lc_iterate *at, lc_symmetric *H);

#endif
