#' lcoptim as a solver for ROI
#'
#' When both packages are loaded, in either order, `ROI::ROI_solve()` knows the
#' solver `"lcoptim"`. It takes linear, quadratic and general objectives, under
#' linear, quadratic and function constraints and bounds, with continuous
#' variables. A function constraint without `J` is differenced.
#'
#' The controls are `start` (by default zeros), `method`, and those of
#' [lc_control()]. ROI's `max_iter`, `tol` and `verbose` are understood, and
#' `max_time` is in ROI's milliseconds. `solution(x, "dual")` gives, for each
#' constraint, the change in the optimum for a unit rise in its right-hand side.
#' `solution(x, "msg")` is the whole result of [lcoptim()].
#'
#' ROI's default bounds are 0 and `Inf`, and ROI itself tries a general
#' objective at zero, ignoring any error. A general objective without `G` is
#' recorded if it can be. Otherwise it is differenced at feasible points, and
#' the duals of its equalities are `NA`.
#'
#' @examples
#' if (requireNamespace("ROI", quietly = TRUE)) {
#'   model <- ROI::OP(
#'     ROI::Q_objective(diag(2), c(-3, -2)),
#'     ROI::L_constraint(c(1, 1), "<=", 2)
#'   )
#'   found <- ROI::ROI_solve(model, solver = "lcoptim")
#'   print(ROI::solution(found))
#'   print(ROI::solution(found, "dual"))
#' }
#' @name lcoptim-roi
NULL

register_roi <- function(...) {
  solver <- "lcoptim"
  if (solver %in% names(ROI::ROI_registered_solvers())) {
    return(invisible())
  }
  signatures <- ROI::ROI_plugin_make_signature(
    objective = c("L", "Q", "F"), constraints = c("X", "L", "Q", "F"),
    types = "C", bounds = c("X", "V"), cones = "X", maximum = c(TRUE, FALSE)
  )
  ROI::ROI_plugin_register_solver_method(signatures, solver, solve_roi)
  for (status in names(status_codes)) {
    ROI::ROI_plugin_add_status_code_to_db(
      solver, status_codes[[status]], status,
      paste0("See \"", status, "\" in help(\"lcoptim-status\")."),
      roi_code = as.integer(status != "optimal")
    )
  }
  shared <- c(
    start = "start", method = "method", maxit = "max_iter", tol = "tol",
    trace = "verbose", max_time = "max_time", dry_run = "dry_run",
    verbosity_level = "verbosity_level"
  )
  for (name in union(names(shared), names(control_checks))) {
    ROI::ROI_plugin_register_solver_control(
      solver, name, if (name %in% names(shared)) shared[[name]] else "X"
    )
  }
}

solve_roi <- function(x, control = list()) {
  if (isTRUE(control[["dry_run"]])) {
    return(as.call(list(solve_roi, x, control[names(control) != "dry_run"])))
  }
  goal <- x$objective
  n <- length(goal)
  rows <- ROI::constraints(x)
  is_linear <- inherits(rows, c("L_constraint", "NO_constraint"))
  has_rows <- is_linear && length(rows$rhs) > 0L
  bound <- function(side, default) {
    given <- ROI::bounds(x)[[side]]
    replace(rep(default, n), given$ind, given$val)
  }
  start <- if (is.null(control[["start"]])) numeric(n) else control[["start"]]
  problem <- as_problem(
    unname(start), if (has_rows) rows$L, if (has_rows) rows$rhs, rows$dir,
    NULL, NULL, bound("lower", 0), bound("upper", Inf)
  )
  curves <- if (!is_linear) roi_constraints(rows, n)
  problem <- add_constraints(problem, curves)
  method <- translate_method(control[["method"]])
  if (isTRUE(control[["verbosity_level"]] > 0)) {
    control$trace <- 1
  }
  # ROI has already warned of any control that is not registered.
  control <- control[names(control) %in% names(control_checks)]
  settings <- as_settings(control, method, FALSE, problem)
  settings$max_time <- settings$max_time / 1000
  settings$fnscale <- abs(settings$fnscale) * if (ROI::maximum(x)) -1 else 1
  functions <- roi_functions(goal, n)
  # With nonlinear constraints it would have the Lagrangian's measured too.
  settings$stated <- if (is.null(problem$nonlinear)) functions$hessian
  frame <- objective()(functions$fn, functions$gr)
  fit <- with_arguments(
    present(solve_problem(problem, settings, frame)),
    fn = functions$fn, gr = functions$gr, constraints = curves
  )
  ROI::ROI_plugin_canonicalize_solution(
    fit$par, fit$value, fit$convergence, "lcoptim",
    message = fit
  )
}

# ROI's own gradient of a general objective would step outside the region.
roi_functions <- function(goal, n) {
  terms <- stats::terms(goal)
  if (inherits(goal, "F_objective")) {
    return(list(fn = terms[["F"]], gr = terms[["G"]]))
  }
  linear <- if (is.null(terms$L)) numeric(n) else as.vector(as.matrix(terms$L))
  quadratic_functions(terms$Q, linear)
}

# x'Q x / 2 + linear'x. Q need not be symmetric, so it is averaged with its
# transpose.
quadratic_functions <- function(q, linear) {
  n <- length(linear)
  i <- c(q$i, q$j)
  j <- c(q$j, q$i)
  place <- i + as.double(n) * j
  first <- !duplicated(place)
  sums <- rowsum(rep(as.double(q$v), 2L), match(place, place[first]))
  hessian <- slam::simple_triplet_matrix(
    i[first], j[first], as.vector(sums) / 2, n, n
  )
  list(
    fn = function(x) sum(x * (linear + matrix_times(hessian, x) / 2)),
    gr = function(x) linear + matrix_times(hessian, x),
    hessian = function(x) hessian
  )
}

roi_dual <- function(x) {
  u <- x$message$multipliers
  -c(u$A, unlist(u$constraints, use.names = FALSE))
}

#' @rawNamespace
#' S3method(ROI::ROI_plugin_solution_dual, lcoptim_solution, roi_dual)
NULL
