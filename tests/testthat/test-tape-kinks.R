# Convex kinks in a recorded function are lifted, and the answer is verified.

test_both_paths("a lasso with orthogonal columns is soft thresholding", {
  z <- c(3, -0.5, 0, 1, -4, 0.25)
  fit <- lcoptim(rep(1, 6), function(b) sum((b - z)^2) / 2 + sum(abs(b)),
    control = control
  )
  expect_solves(fit, 7.15625 - 0.5)
  expect_equal(fit$par[c(1, 5)], c(2, -3))
  expect_identical(fit$par[c(2, 3, 6)], c(0, 0, 0))
  expect_length(fit$gradient, 6)
  expect_length(fit$multipliers$A, 0)
})

test_that("a wide lasso meets its conditions, with exact zeros", {
  set.seed(1)
  X <- matrix(rnorm(60 * 150), 60) + rnorm(60)
  y <- drop(X[, 1:4] %*% c(3, -2, 2, 1)) + rnorm(60)
  fit <- lcoptim(numeric(150), function(b) {
    sum((y - X %*% b)^2) / 2 + 20 * sum(abs(b))
  })
  pull <- drop(crossprod(X, y - X %*% fit$par))
  is_zero <- fit$par == 0
  expect_identical(fit$status, "optimal")
  expect_gt(sum(is_zero), 100)
  expect_lte(max(abs(pull[is_zero])), 20)
  expect_equal(pull[!is_zero], 20 * sign(fit$par[!is_zero]), tolerance = 1e-7)
})

test_that("the check loss is read however it is written", {
  X <- cbind(1, cars$speed)
  y <- cars$dist
  losses <- list(
    function(e) e * (0.3 - (e < 0)),
    function(e) ifelse(e < 0, -0.7 * e, 0.3 * e),
    function(e) pmax(-0.7 * e, 0.3 * e),
    function(e) abs(e) * ifelse(e < 0, 0.7, 0.3),
    function(e) 0.3 * e * (e > 0) - 0.7 * e * (e <= 0),
    function(e) 0.3 * e - pmin(e, 0)
  )
  # The best line passes through two of the points.
  pairs <- Filter(function(k) diff(X[k, 2]) != 0, asplit(combn(50, 2), 2))
  least <- min(vapply(pairs, function(k) {
    sum(losses[[1]](y - X %*% solve(X[k, ], y[k])))
  }, 0))
  for (loss in losses) {
    expect_solves(lcoptim(0:1, function(b) sum(loss(y - X %*% b))), least, 1e-9)
  }
})

test_both_paths("a minimax line equioscillates", {
  t <- seq(0, 1, by = 0.1)
  miss <- function(b) max(abs(t^2 - b[1] - b[2] * t))
  fit <- lcoptim(c(0, 0), miss, control = control)
  expect_solves(fit, 1 / 8, 1e-9)
  expect_equal(fit$par, c(-1 / 8, 1))
  most <- lcoptim(c(0, 0), function(b) -miss(b),
    control = c(control, fnscale = -1)
  )
  expect_solves(most, -1 / 8, 1e-9)
})

test_that("a maximum of smooth terms is verified, in fn or in a constraint", {
  corner <- function(x) max(sum((x - c(1, 0))^2), sum((x + c(1, 0))^2)) + x[2]
  fit <- lcoptim(c(3, 3), corner)
  expect_solves(fit, 0.75)
  expect_equal(fit$par, c(0, -0.5), tolerance = 1e-6)

  lens <- lc_constraints(max((x - 1)^2 + y^2, (x + 1)^2 + y^2) <= 2)
  fit <- lcoptim(c(x = 0, y = 0), function(p) -p[["y"]], constraints = lens)
  expect_solves(fit, -1)
  expect_equal(unlist(fit$multipliers$constraints, use.names = FALSE), 0.5,
    tolerance = 1e-5
  )
})

test_that("a kink that enters with the wrong sign is not taken for a minimum", {
  for (start in list(c(0, 0), c(1, 1), c(0, 1))) {
    fit <- suppressWarnings(
      lcoptim(start, function(x) sum(x^2) - abs(x[1]) + abs(x[2]))
    )
    expect_true(fit$convergence != 0 || abs(fit$value + 0.25) < 1e-8)
  }
  expect_solves(
    lcoptim(c(1, 1), function(x) sum(x^2) - abs(x[1]) + abs(x[2])), -0.25
  )
})

test_both_paths("a valley of kinks that falls for ever is unbounded", {
  M <- rbind(c(-1, -2, 0, -2), c(0, -2, -2, 2), c(1, 1, 0, 1))
  fn <- function(x) sum(abs(M %*% x + c(3, 0, 0))) + x[4]
  for (start in c(0, 1e-8, 1)) {
    expect_warning(
      fit <- lcoptim(rep(start, 4), fn, control = control),
      class = "lcoptim_unbounded"
    )
    expect_lt(fn(1e6 * fit$ray / max(abs(fit$ray))), -1e5)
  }
  # Here the sign of the kink turns, and the function has a minimum.
  turning <- function(x) (1 - x[1]) * abs(x[2]) + x[1]^2 - 4 * x[1] + x[2]^2
  expect_solves(lcoptim(c(0, 1), turning, control = control), -13 / 3)
})

test_that("kinks are lifted under constraints, and in any units", {
  for (unit in c(1e-6, 1, 1e6)) {
    cost <- function(x) sum(abs(x / unit - c(1, 2, 3)) * c(3, 2, 1))
    fit <- lcoptim(numeric(3), cost, Aeq = rep(1, 3), beq = 4 * unit, lower = 0)
    expect_solves(fit, 2)
    expect_equal(fit$par / unit, c(1, 2, 1))
    expect_equal(unname(fit$multipliers$Aeq) * unit, 1)
  }
})

test_that("vcov() has no covariance on a kink, and has one away from it", {
  nll <- function(b, z) sum((b - z)^2) / 2 + sum(abs(b))
  on <- lcoptim(c(1, 1), nll, z = c(3, 0.5), hessian = TRUE)
  expect_identical(on$status, "optimal")
  expect_warning(covariance <- vcov(on), "kink", class = "lcoptim_no_hessian")
  expect_true(all(is.na(covariance)))
  off <- lcoptim(c(1, 1), nll, z = c(3, -2), hessian = TRUE)
  expect_equal(unname(vcov(off)), diag(2), tolerance = 1e-6)
})

test_that("a concave kink inside a lifted one is not verified", {
  # It is level to the right of zero, and falls to the left as far as -1.
  fn <- function(x) abs(abs(x[1]) - 1) + sum(pmax(x, 0)) - sum(x[-1])
  for (start in c(0, -1e-8, 1e-12)) {
    fit <- suppressWarnings(lcoptim(rep(start, 3), fn))
    expect_true(fit$convergence != 0 || fit$par[1] != 0)
  }
})
