# The way to the C core and back for constraints that are not linear.

# As solve_rows(), with tangents in place of the nonlinear constraints.
solve_nonlinear <- function(problem, settings, frame) {
  nonlinear <- problem$nonlinear
  curves <- if (length(nonlinear$curves) > 0L) new_curves(nonlinear, settings)
  if (!is.null(curves)) {
    settings <- settings_for_curves(settings, length(problem$par))
  }
  lifted <- problem
  if (!is.null(nonlinear$pieces)) {
    lifted <- add_hidden(problem)
    settings <- settings_for_hidden(settings, lifted)
  }
  solved <- solve_rows(lifted, settings, frame, curves)
  if (!is.null(curves)) {
    solved$raw$undefined <- curves$undefined()
    solved <- add_curve_tangents(solved, curves$blocks())
  }
  if (!is.null(nonlinear$pieces)) {
    solved <- remove_hidden(solved, problem)
  }
  # They hold the user's data, and only the plot of two parameters needs them.
  solved$problem$nonlinear <- if (length(problem$par) == 2L) nonlinear
  solved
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
