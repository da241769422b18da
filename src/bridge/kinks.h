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

/* The maxima of tape/convex.h at x, or NULL if the tape does not hold there:
 * their `places`, whether each `has_base`, and their variables' `values`. */
SEXP ffi_convex_maxima(SEXP handle, SEXP x, SEXP sign, SEXP is_thorough);

/* At the start of a recording: the parameters from number `first`, counted from
 * 0, are to stand for the maxima that would have these places. */
SEXP ffi_lift(SEXP handle, SEXP places, SEXP has_base, SEXP first);

/* At its end: the parameter that each piece is `of`, counted from 1, must be at
 * least its entry of `terms` less that of `bases`. */
SEXP ffi_pieces(SEXP handle);

#endif
