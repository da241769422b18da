/* Registers the routines that R and other packages may call. */
#include "bridge/ffi.h"

#include <R_ext/Visibility.h>

/* Casting through this type is C's sanctioned way to change a signature. */
typedef void (*any_function)(void);

void attribute_visible R_init_lcoptim(DllInfo *dll);

void attribute_visible R_init_lcoptim(DllInfo *dll) {
  static const R_CallMethodDef routines[] = {
      {"ffi_solve", (DL_FUNC)(any_function)ffi_solve, 4},
      {"ffi_with_solver", (DL_FUNC)(any_function)ffi_with_solver, 3},
      {"ffi_project", (DL_FUNC)(any_function)ffi_project, 2},
      {"ffi_plain_problem", (DL_FUNC)(any_function)ffi_plain_problem, 8},
      {"ffi_values_in", (DL_FUNC)(any_function)ffi_values_in, 1},
      {NULL, NULL, 0}};
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
  R_RegisterCCallable("lcoptim", "lcoptim_solve",
                      (DL_FUNC)(any_function)lc_api_solve);
}
