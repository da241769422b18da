#' Project a point onto constraints
#'
#' Finds the point nearest to `par`, in Euclidean distance, that meets the
#' constraints. If nonlinear ones make a region that is not convex, a nearer
#' point may exist in another part of it.
#'
#' @param par Numeric vector, matrix, array or named list: the point to project.
#' @inheritParams lcoptim
#' @param projection String: the solver, as in [lc_control()].
#' @param relax Number: the largest conflict to close, as in [lc_control()].
#' @return The nearest point, in the shape of `par`. If the rows were relaxed,
#'   its attribute `relaxed` holds the shifts. If there is no feasible point, an
#'   error of class `lcoptim_infeasible` carries the `conflict` and the
#'   `certificate` that [lcoptim-status] describes.
#' @examples
#' # The nearest shares that are positive and sum to one.
#' lc_project(c(a = 0.9, b = 0.4, c = -0.2),
#'   constraints = lc_constraints(sum(par) == 1, par >= 0)
#' )
#' @export
lc_project <- function(par, A = NULL, b = NULL, dir = "<=", Aeq = NULL,
                       beq = NULL, lower = -Inf, upper = Inf,
                       projection = c(
                         "auto", "active_set", "dual_newton", "lemke"
                       ),
                       relax = 1e-9, constraints = NULL) {
  check_rbind(match.call(), parent.frame())
  problem <- as_problem(par, A, b, dir, Aeq, beq, lower, upper)
  problem <- add_constraints(problem, constraints)
  projection <- match_choice(projection, projections, "projection")
  settings <- list(relax = control_checks$relax(relax, "relax"), max_time = Inf)
  if (!is.null(problem$nonlinear)) {
    return(project_nonlinear(problem, projection, settings$relax))
  }
  raw <- project_problem(problem, projection)
  relaxed <- if (found_no_point(raw)) relax_rows(problem, raw, settings)
  if (!is.null(relaxed)) {
    again <- project_problem(relaxed$problem, projection)
    if (!found_no_point(again)) {
      return(
        structure(to_shape(again$par, problem$shape), relaxed = relaxed$shift)
      )
    }
  }
  if (raw$outcome == "infeasible") {
    found <- explain_infeasible(raw, problem)
    abort("lcoptim_infeasible", found$message,
      data = found[c("conflict", "certificate")]
    )
  }
  if (raw$outcome != "optimal") {
    abort("lcoptim_stalled", projection_message)
  }
  to_shape(raw$par, problem$shape)
}

# Minimises the distance. The tolerance is tighter than usual, since the answer
# is the point and not the value.
project_nonlinear <- function(problem, projection, relax) {
  from <- problem$par
  control <- list(projection = projection, relax = relax, tol = 1e-8)
  settings <- as_settings(control, method_names[1L], FALSE, problem)
  frame <- objective()(function(x) sum((x - from)^2) / 2, function(x) x - from)
  fit <- solve_problem(problem, settings, frame)
  if (fit$convergence != 0L) {
    evidence <- names(fit) %in% c("conflict", "certificate", "violation")
    abort(
      if (is.na(fit$value)) "lcoptim_infeasible" else "lcoptim_stalled",
      fit$message,
      data = fit[evidence]
    )
  }
  structure(to_shape(fit$par, problem$shape), relaxed = fit$relaxed)
}

project_problem <- function(problem, projection, max_time = Inf) {
  settings <- default_settings
  settings$max_time <- max_time
  settings$projection <- projection
  check_limits(problem, settings)
  .Call(ffi_project, problem, settings)
}
