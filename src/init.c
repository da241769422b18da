/* Registers the routines that R and other packages may call. */
#include "bridge/affine.h"
#include "bridge/ffi.h"
#include "bridge/kinks.h"
#include "bridge/recording.h"
#include "bridge/scopes.h"

#include <R_ext/Visibility.h>

/* Casting through this type is C's sanctioned way to change a signature. */
typedef void (*any_function)(void);

#define ROUTINE(name, arguments)                                               \
  { #name, (DL_FUNC)(any_function)(name), arguments }

void attribute_visible R_init_lcoptim(DllInfo *dll);

void attribute_visible R_init_lcoptim(DllInfo *dll) {
  static const R_CallMethodDef routines[] = {ROUTINE(ffi_solve, 4),
                                             ROUTINE(ffi_with_solver, 3),
                                             ROUTINE(ffi_project, 2),
                                             ROUTINE(ffi_plain_problem, 8),
                                             ROUTINE(ffi_values_in, 1),
                                             ROUTINE(ffi_new_tape, 0),
                                             ROUTINE(ffi_free_tape, 1),
                                             ROUTINE(ffi_start_tape, 2),
                                             ROUTINE(ffi_finish_tape, 2),
                                             ROUTINE(ffi_is_recorded, 1),
                                             ROUTINE(ffi_value_of, 2),
                                             ROUTINE(ffi_next_results, 2),
                                             ROUTINE(ffi_elementwise, 6),
                                             ROUTINE(ffi_groups, 4),
                                             ROUTINE(ffi_dense, 5),
                                             ROUTINE(ffi_tape_derivatives, 4),
                                             ROUTINE(ffi_affine_form, 2),
                                             ROUTINE(ffi_unguard, 2),
                                             ROUTINE(ffi_hinges, 2),
                                             ROUTINE(ffi_convex_maxima, 4),
                                             ROUTINE(ffi_lift, 4),
                                             ROUTINE(ffi_pieces, 1),
                                             ROUTINE(ffi_enclose, 3),
                                             ROUTINE(ffi_holds_code, 1),
                                             {NULL, NULL, 0}};
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
  R_RegisterCCallable("lcoptim", "lcoptim_solve",
                      (DL_FUNC)(any_function)lc_api_solve);
}
