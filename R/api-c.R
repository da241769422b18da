#' Solving from C
#'
#' Another package can run the default method on a compiled objective, with no
#' calls of R functions for `fn` or `gr`. Put `lcoptim` under `LinkingTo` and
#' `Imports`, add `importFrom(lcoptim, lcoptim)` to `NAMESPACE` so that it is
#' loaded, and include `lcoptim.h`, which documents every field.
#'
#' ```c
#' #include <lcoptim.h>
#'
#' static double fn(int n, const double *x, void *data) {
#'   return (x[0] - 1) * (x[0] - 1) + (x[1] - 2) * (x[1] - 2);
#' }
#'
#' const double A[] = {1, 1}, rhs[] = {1};
#' const lcoptim_problem problem = {
#'     .n = 2, .fn = fn, .m = 1, .A = A, .rhs = rhs};
#' double x[] = {0, 0};
#' lcoptim_result result = {0};
#' lcoptim_status status = lcoptim_solve(&problem, x, &result);
#' ```
#'
#' A compiled client keeps working with later versions of lcoptim. The
#' optional `hessian` field takes a dense or a sparse Hessian.
#'
#' @examples
#' file <- system.file("include", "lcoptim.h", package = "lcoptim")
#' writeLines(readLines(file))
#' @name lcoptim-c-api
NULL
