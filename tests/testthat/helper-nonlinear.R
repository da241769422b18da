# The problems with nonlinear constraints, and a way to solve them.

nonlinear <- new.env()
sys.source(system.file("bench", "nonlinear.R", package = "lcoptim"), nonlinear)

# Every function raises an error outside the linear constraints.
solve_nonlinear_list <- function(p, derivatives = TRUE, ...) {
  for (name in c("ineq", "eq")) {
    p[name] <- list(guard(p, p[[name]]))
  }
  p$constraints <- nonlinear$nonlinear_constraints(p, derivatives)
  suppressWarnings(solve_guarded(p, gr = if (derivatives) p$gr, ...))
}

expect_right_verdict <- function(p, derivatives) {
  fit <- solve_nonlinear_list(p, derivatives)
  label <- paste(p$name, if (!derivatives) "without derivatives")
  expect_identical(fit$status, p$expect, label = label)
  if (p$expect == "optimal") {
    error <- min(abs(fit$value - c(p$value, p$other_values)))
    expect_lte(error, p$tol, label = label)
  }
  invisible(fit)
}

squared_norm <- function(x) structure(sum(x^2), gradient = 2 * x)

# The point nearest to (3, 4). On the unit circle that is (0.6, 0.8), where the
# value is 16 and the multiplier of the squared norm is 4.
nearest_under <- function(constraints, par = c(u = 0.5, v = 0), ...,
                          exact = FALSE) {
  p <- distance_to(c(3, 4))
  lcoptim(par, p$fn, if (exact) p$gr, constraints = constraints, ...)
}
