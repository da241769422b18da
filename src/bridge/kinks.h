/* The routines through which R finds a tape's kinks, and replaces them. */
#ifndef LC_KINKS_H
#define LC_KINKS_H

#include "bridge/sexp.h"

/* If the logical x is the last comparison, drops its guards and returns it as
 * recorded ones and zeros. Otherwise returns x. */
SEXP ffi_unguard(SEXP handle, SEXP x);

/* NULL unless each entry of y is a hinge. Otherwise their `a` and `b`, the
 * `sign` of each kink, and the three weights of each line, `before` and
 * `after`. */
SEXP ffi_hinges(SEXP handle, SEXP y);

/* The `places` and `values` at x of the maxima of tape/convex.h. */
SEXP ffi_convex_maxima(SEXP handle, SEXP x, SEXP sign, SEXP is_thorough);

/* At the start of a recording: the maxima that come to have these places are to
 * be the parameters from number `first`, counted from 0. */
SEXP ffi_lift(SEXP handle, SEXP places, SEXP first);

/* At its end: the `terms` of those maxima, and the parameter that each is `of`,
 * counted from 1. */
SEXP ffi_pieces(SEXP handle);

#endif
