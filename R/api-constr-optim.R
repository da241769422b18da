#' A replacement for constrOptim
#'
#' Takes the arguments of [stats::constrOptim()] and returns its fields, so
#' renaming the call is the whole migration. The start may be on or outside the
#' boundary, and an equality can be written as two opposed rows.
#'
#' @section What has no meaning here:
#' There is no barrier, so `mu` and `outer.eps` are ignored, `outer.iterations`
#' in the result is 1, and `barrier.value` is 0. All of optim's methods lead to
#' the default method of [lcoptim()]. Of optim's controls, `fnscale`,
#' `parscale`, `trace` and `maxit` are used, and the rest are ignored. `hessian`
#' is that of `f` alone. The `convergence` codes are those of [lcoptim-status].
#'
#' @param theta Numeric vector: the start.
#' @param f Function to minimise.
#' @param grad Function that returns its gradient, or `NULL`. It is not used
#'   with `method = "SANN"`, where it would propose points.
#' @param ui,ci Matrix and numeric vector: the constraints
#'   `ui %*% theta >= ci`. Columns go by position, and `ci` is recycled.
#' @param mu,outer.eps Numbers, ignored.
#' @param control List of controls of [optim()] or [lc_control()].
#' @param method String: a method of [optim()] or of [lcoptim()].
#' @param outer.iterations Number. If `control` has `maxit`, their product is
#'   the most iterations, as in `constrOptim()`.
#' @param ... Further arguments for `f` and `grad`. As in `constrOptim()`,
#'   `lower` and `upper` here are bounds, unless they are arguments of `f`.
#' @param hessian Logical: also return the Hessian.
#' @return A result of [lcoptim()], with `outer.iterations` and `barrier.value`.
#' @examples
#' # The start is on the boundary, which constrOptim() refuses.
#' constr_optim(c(0, 0), function(x) sum((x - c(2, -1))^2), NULL,
#'   ui = rbind(diag(2), -1), ci = c(0, 0, -1)
#' )
#' @export
constr_optim <- function(theta, f, grad, ui, ci, mu = 1e-04, control = list(),
                         method = if (is.null(grad)) "Nelder-Mead" else "BFGS",
                         outer.iterations = 100, outer.eps = 1e-05, ...,
                         hessian = FALSE) {
  if (missing(grad) || identical(method, "SANN")) {
    grad <- NULL
  }
  if (!is.function(f) || !(is.null(grad) || is.function(grad))) {
    stop_input("`f` must be a function, and `grad` a function or NULL.")
  }
  warn_of_maximum(f, ...names())
  theta <- check_finite(as_numbers(theta, "theta"), "theta")
  rows <- as_barrier_rows(ui, ci, theta)
  # constrOptim() hands these on to optim(), unless f takes them itself.
  bounds <- list(lower = -Inf, upper = Inf)
  given <- setdiff(
    intersect(names(bounds), ...names()), names(formals(args(f)))
  )
  extra <- if (length(given) > 0L) list(...)
  bounds[given] <- lapply(extra[given], unname)
  problem <- as_problem(
    theta, NULL, NULL, "<=", NULL, NULL, bounds$lower, bounds$upper
  )
  problem[c("A", "b", "sense")] <-
    list(rows$matrix, rows$rhs, rep(-1L, length(rows$rhs)))

  control <- known_controls(without_optim_controls(control))
  if (!is.null(control[["maxit"]])) {
    control$maxit <- as_count(control$maxit, "maxit") *
      as_count(outer.iterations, "outer.iterations", least = 1)
  }
  settings <- as_settings(control, translate_method(method), hessian, problem)
  bind <- if (length(given) > 0L) {
    do.call(objective, extra[!names(extra) %in% given], quote = TRUE)
  } else {
    objective(...)
  }
  result <- solve_problem(problem, settings, bind(f, grad))
  result[c("outer.iterations", "barrier.value")] <- list(1L, 0)
  announce(result)
}

# `ui %*% theta - ci` goes by position and recycles, so this does too.
as_barrier_rows <- function(ui, ci, theta) {
  m <- matrix_dim(as_matrix(ui, "ui", as_column = length(theta) == 1L))[1L]
  ci <- unname(as_numbers(ci, "ci"))
  if (length(ci) > 0L && m %% length(ci) == 0L) {
    ci <- rep_len(ci, m)
  }
  as_rows(ui, ci, unname(theta), "ui", "ci")
}
