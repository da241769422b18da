#' Project a point onto linear constraints
#'
#' Finds the point nearest to `par`, in Euclidean distance, that meets the
#' constraints.
#'
#' @param par Numeric vector: the point to project.
#' @inheritParams lcoptim
#' @param projection String: the solver, as in [lc_control()].
#' @return A numeric vector with the names of `par`. If there is no feasible
#'   point, an error of class `lcoptim_infeasible` carries the `conflict` and
#'   the `certificate` that [lcoptim-status] describes.
#' @examples
#' # The nearest shares that are positive and sum to one.
#' lc_project(c(a = 0.9, b = 0.4, c = -0.2),
#'   Aeq = c(1, 1, 1), beq = 1, lower = 0
#' )
#' @export
lc_project <- function(par, A = NULL, b = NULL, dir = "<=", Aeq = NULL,
                       beq = NULL, lower = -Inf, upper = Inf,
                       projection = c(
                         "auto", "active_set", "dual_newton", "lemke"
                       )) {
  problem <- as_problem(par, A, b, dir, Aeq, beq, lower, upper)
  projection <- match_choice(projection, projections, "projection")
  raw <- project_problem(problem, projection)
  if (raw$outcome == "infeasible") {
    found <- explain_infeasible(raw, problem)
    abort("lcoptim_infeasible", found$message,
      data = found[c("conflict", "certificate")]
    )
  }
  if (raw$outcome != "optimal") {
    abort("lcoptim_stalled", projection_message)
  }
  raw$par
}

project_problem <- function(problem, projection) {
  settings <- default_settings
  settings$projection <- projection
  check_limits(problem, settings)
  .Call(ffi_project, problem, settings)
}
