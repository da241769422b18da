# What the solver makes of a recorded formula: quadratics, sums of squares and
# exact Hessians.

with_tuned_blas <- function(is_tuned, code) {
  before <- blas$is_tuned
  on.exit(blas$is_tuned <- before)
  blas$is_tuned <- is_tuned
  code
}

test_both_paths("a convex quadratic takes a few calls, whatever its size", {
  set.seed(1)
  X <- matrix(rnorm(300 * 150), 300) + 3 * rnorm(300)
  y <- rnorm(300)
  fit <- lcoptim(numeric(150), function(b) sum((y - X %*% b)^2),
    control = control
  )
  expect_solves(fit, sum(qr.resid(qr(X), y)^2), 1e-10)
  expect_lt(sum(fit$counts), 30)
})

test_that("both kernels of the sparse factor give the same answer", {
  set.seed(1)
  X <- matrix(rnorm(500 * 250), 500)
  y <- rnorm(500)
  fits <- lapply(c(FALSE, TRUE), function(is_tuned) {
    with_tuned_blas(is_tuned, lcoptim(
      numeric(250), function(b) sum((y - X %*% b)^2),
      Aeq = rep(1, 250), beq = 1, control = paths$large
    ))
  })
  kkt <- rbind(cbind(crossprod(X), 1), c(rep(1, 250), 0))
  expected <- solve(kkt, c(crossprod(X, y), 1))[1:250]
  for (fit in fits) expect_equal(fit$par, expected, tolerance = 1e-8)
})

test_both_paths("a linear programme is solved from an infeasible start", {
  cost <- c(1, 2, 3, 2, 1, 4)
  p <- list(
    par = numeric(6), fn = function(x) sum(cost * x), lower = 0, upper = Inf,
    A = rbind(rep(1:0, each = 3), rep(0:1, each = 3)), b = c(30, 20),
    Aeq = cbind(diag(3), diag(3)), beq = c(10, 15, 20)
  )
  expect_solves(solve_list(p, control = control), 85, 1e-10)
  expect_solves(solve_guarded(p, control = control), 85, 1e-10)
})

test_both_paths("a quadratic is not certified where it has no minimum", {
  saddle <- lcoptim(c(0, 0), function(x) x[1]^2 - x[2]^2,
    lower = -1, upper = 1, control = control
  )
  expect_solves(saddle, -1)
  expect_warning(
    lcoptim(c(0, 0), function(x) (x[1] - x[2])^2 - 1e-6 * x[2],
      control = control
    ),
    class = "lcoptim_unbounded"
  )
})

test_both_paths("nearly collinear columns do not pass for a flat direction", {
  t <- 2000 + 0:20
  y <- 0.01 * (t - 2010)^2 + sin(t)
  fit <- lcoptim(numeric(3), function(b) {
    sum((y - b[1] - b[2] * t - b[3] * t^2)^2)
  }, control = control)
  expect_solves(fit, deviance(lm(y ~ poly(t, 2))))
})

test_that("a sum of squares takes Gauss-Newton steps", {
  t <- seq(0, 5, by = 0.25)
  y <- 5 * exp(-0.3 * t) + 2 * exp(-2 * t)
  fn <- function(p) sum((y - p[1] * exp(-p[2] * t) - p[3] * exp(-p[4] * t))^2)
  fit <- lcoptim(c(1, 0.1, 1, 1), fn)
  expect_identical(fit$status, "optimal")
  expect_equal(fit$par, c(5, 0.3, 2, 2), tolerance = 1e-8)
  plain <- lcoptim(c(1, 0.1, 1, 1), fn, control = differenced)
  expect_lt(fit$statistics$iterations, plain$statistics$iterations / 2)
})

test_that("vcov() has the exact Hessian of a recorded function", {
  X <- cbind(1, mtcars$wt, mtcars$hp)
  nll <- function(b) sum(log1p(exp(X %*% b)) - mtcars$am * X %*% b)
  fit <- lcoptim(numeric(3), nll, hessian = TRUE)
  p <- plogis(drop(X %*% fit$par))
  information <- crossprod(X * sqrt(p * (1 - p)))
  expect_equal(unname(fit$hessian), information, tolerance = 1e-11)
  expect_equal(unname(vcov(fit)), solve(information), tolerance = 1e-9)
})

test_that("a costly run with gr takes its curvature from the formula", {
  set.seed(1)
  X <- matrix(rnorm(1000 * 150), 1000) %*% chol(toeplitz(0.99^(0:149)))
  y <- rpois(1000, exp(X[, 1] / 2))
  nll <- function(b) sum(exp(X %*% b) - y * X %*% b)
  gr <- function(b) drop(crossprod(X, exp(X %*% b) - y))
  fit <- lcoptim(numeric(150), nll, gr)
  plain <- lcoptim(numeric(150), nll, gr, control = differenced)
  expect_solves(fit, nll(coef(glm(y ~ X - 1, poisson))), 1e-9)
  expect_identical(fit$derivatives, "supplied")
  expect_lt(fit$counts[["gradient"]], plain$counts[["gradient"]] / 4)
})
