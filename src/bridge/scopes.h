/* The environments under which a function runs while it is recorded. */
#ifndef LC_SCOPES_H
#define LC_SCOPES_H

#include "bridge/sexp.h"

/* An environment to use in place of `parent`, with a locked binding for every
 * name in `code`. Each is a promise of resolve(name, parent, is_called). */
SEXP ffi_enclose(SEXP code, SEXP parent, SEXP resolve);

/* Whether x, or anything in the list or call x, is a function, an environment
 * or an S4 object. */
SEXP ffi_holds_code(SEXP x);

#endif
