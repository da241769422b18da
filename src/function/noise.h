/* Measures how many digits of f can be trusted. */
#ifndef LC_NOISE_H
#define LC_NOISE_H

#include "function/model.h"

/* Sets the model's noise, for about ten calls of fn. */
void lc_measure_noise(lc_model *model, const lc_iterate *at);

/* The same, returning whether f is much noisier than was assumed. */
bool lc_discover_noise(lc_model *model, const lc_iterate *at);

/* Whether the noise is well above rounding, yet was measured somewhere else. */
bool lc_noise_is_stale(const lc_model *model, const lc_iterate *at);

/* Whether a noise leaves next to nothing of f, or of its fall so far. */
bool lc_is_swamped(const lc_model *model, const lc_iterate *at, double noise);

#endif
