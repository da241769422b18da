# The way to the C core and back for constraints that are not linear.

# As solve_rows(), with tangents in place of the nonlinear constraints.
solve_nonlinear <- function(problem, settings, frame) {
  nonlinear <- problem$nonlinear
  solved <- solve_with_hidden(problem, settings, frame)
  if (!is.null(nonlinear$pieces)) {
    solved <- remove_hidden(solved, problem)
  }
  # They hold the user's data, and only the plot of two parameters needs them.
  solved$problem$nonlinear <- if (length(problem$par) == 2L) nonlinear
  solved
}

# The same, with the hidden variables left in.
solve_with_hidden <- function(problem, settings, frame) {
  nonlinear <- problem$nonlinear
  curves <- if (length(nonlinear$curves) > 0L) new_curves(nonlinear, settings)
  if (!is.null(curves)) {
    settings <- settings_for_curves(settings, length(problem$par))
  }
  if (!is.null(nonlinear$pieces)) {
    problem <- add_hidden(problem)
    settings <- settings_for_hidden(settings, problem)
  }
  solved <- solve_rows(problem, settings, frame, curves)
  if (!is.null(curves)) {
    solved$raw$undefined <- curves$undefined()
    solved <- add_curve_tangents(solved, curves$blocks())
  }
  solved
}

# What `solve` finds of the constraints at x, with no step taken.
tangents_at <- function(x, problem, solve) {
  problem$par[] <- x
  settings <- default_settings
  settings[c("maxit", "on_error", "relax")] <- list(0, "step_back", 0)
  distance <- objective()(function(y) sum((y - x)^2), function(y) 2 * (y - x))
  suppressWarnings(solve(problem, settings, distance))
}

settings_for_hidden <- function(settings, lifted) {
  check_limits(lifted, settings)
  if (!is.null(settings$parscale)) {
    batches <- lifted$nonlinear$pieces$batches
    sizes <- with_hidden_sizes(settings$parscale, batches)
    settings$parscale <- replace(sizes, sizes == 0, 1)
  }
  settings
}

# The Hessian of fn lacks the curvature of the constraints, so the result's is
# measured, or left out where it would be too large.
settings_for_curves <- function(settings, n) {
  if (settings$method != "accelerated") {
    stop_input(
      "`method = \"", settings$method, "\"` cannot take nonlinear ",
      "constraints. Use the default method."
    )
  }
  settings$hessian <- settings$hessian ||
    (!is.null(settings[["stated"]]) && n <= size_limits[["hessian"]])
  settings
}
