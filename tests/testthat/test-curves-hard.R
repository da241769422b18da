# Nonlinear constraints that are degenerate, infinite, noisy or kinked.

both_ways <- list(list(), list(derivatives = "differences"))

test_that("curved problems in round numbers are solved from ordinary starts", {
  runs <- do.call(rbind, lapply(c(1:30, 447), dull_curved_outcomes))
  expect_setequal(runs$shape, names(dull_curves))
  expect_true(all(runs$outcome %in% c("solved", "failed")))
  expect_gte(mean(runs$outcome == "solved"), 0.99)
})

test_that("the cheapest open tank is found from zeros, ones and afar", {
  area <- function(x) x[1] * x[2] + 2 * x[3] * (x[1] + x[2])
  for (start in c(0, 1, 1000)) {
    for (control in both_ways) {
      fit <- lcoptim(rep(start, 3), area,
        lower = 0, constraints = lc_constraints(prod(par) == 32),
        control = control
      )
      expect_solves(fit, 48)
      expect_equal(fit$par, c(4, 4, 2), tolerance = 1e-5)
    }
  }
})

test_that("a probability that vanishes at the start is reached", {
  fit <- lcoptim(c(0, 0), sum,
    lower = 0, constraints = lc_constraints(prod(pnorm(par, 200, 10)) >= 0.81)
  )
  expect_solves(fit, 2 * qnorm(0.9, 200, 10))
})

test_that("a product of zero, and a variable that nothing determines, work", {
  for (control in both_ways) {
    fit <- suppressWarnings(lcoptim(
      c(x = 1, y = 1, z = 1), function(p) (p[1] - 3)^2 + (p[2] - 1)^2,
      lower = 0, constraints = lc_constraints(x * y == 0, z^2 <= 100),
      control = control
    ))
    expect_solves(fit, 1)
  }
})

test_that("a minimum of zero is verified, with no coefficient running away", {
  for (y in list(c(2, 1), c(3, 1, 4), c(1, 1, 5))) {
    k <- length(y)
    seen <- c(seq_len(k), y)
    off_curve <- function(p) {
      drop(outer(p[5:(4 + k)], 0:3, "^") %*% p[1:4]) - p[4 + k + 1:k]
    }
    fit <- suppressWarnings(lcoptim(
      c(numeric(4), seen), function(p) sum((p[-(1:4)] - seen)^2),
      constraints = lc_constraints(off_curve(par) == 0)
    ))
    expect_solves(fit, 0)
    expect_lte(max(abs(off_curve(fit$par))), 1e-6)
  }
})

test_that("a local minimum of the violation is not called infeasible", {
  fit <- lcoptim(c(x = 2), function(x) x^2,
    constraints = lc_constraints(x^3 - 3 * x + 18 == 0)
  )
  expect_solves(fit, 9)
})

test_that("a constant fn asks only for a point that meets the constraints", {
  for (control in both_ways) {
    fit <- suppressWarnings(lcoptim(c(1, 1), function(x) 0,
      constraints = lc_constraints(sum(par^2) == 2, prod(par) == 0.5),
      control = control
    ))
    expect_solves(fit, 0)
    expect_equal(prod(fit$par), 0.5)
  }
})

test_that("an asymptote is not called optimal", {
  expect_warning(
    fit <- lcoptim(c(x = 1, y = 1), function(p) p[[1]],
      lower = 0, constraints = lc_constraints(x * y >= 1)
    ),
    "y runs away"
  )
  expect_identical(fit$status, "stalled")
})

test_that("a run that is cut short returns a point no worse than its start", {
  for (maxit in 0:4) {
    fit <- suppressWarnings(nearest_under(
      lc_constraints(u^2 + v^2 <= 1),
      control = list(maxit = maxit)
    ))
    expect_lte(sum(fit$par^2), 1 + 1e-8)
    expect_lte(fit$value, 22.25)
  }
})

test_that("a run whose time ends among its differences returns its best", {
  calls <- 0
  slow <- function(x) {
    calls <<- calls + 1
    if (calls == 20) Sys.sleep(1.1)
    sum(x^2)
  }
  fit <- suppressWarnings(nearest_under(
    lc_constraints(slow(par) <= 1),
    exact = TRUE, control = list(max_time = 1)
  ))
  expect_identical(fit$status, "limit")
  expect_lte(sum(fit$par^2), 1 + 1e-8)
  expect_equal(c(fit$slack$constraints[[1]]), 1 - sum(fit$par^2))
})

test_that("a run from the answer stays there", {
  disc <- lc_constraints(u^2 + v^2 <= 1)
  again <- nearest_under(disc, nearest_under(disc)$par)
  expect_solves(again, 16)
  expect_lte(again$statistics$iterations, 3L)
})

test_that("roots may be infinite, and their number may change", {
  roots <- function(a) Mod(polyroot(c(1, -a)))
  nearest <- function(limits) {
    lcoptim(c(0, 0), function(a) sum((a - c(1, 0.5))^2), constraints = limits)
  }
  smallest <- function(a) min(roots(a), Inf)
  # The root is 1.25 where 1.25 a1 + 1.5625 a2 = 1.
  value <- (1.25 + 1.5625 / 2 - 1)^2 / (1.25^2 + 1.5625^2)
  expect_solves(nearest(lc_constraints(smallest(par) >= 1.25)), value)
  expect_solves(nearest(lc_constraints(roots(par) >= 1.25)), value)
})

test_that("a point just short of a double root is not called optimal", {
  set.seed(1)
  series <- stats::filter(stats::rnorm(120), c(1.3, -0.28), "recursive")
  lags <- stats::embed(as.numeric(series), 4L)
  fit <- suppressWarnings(lcoptim(
    numeric(3), function(a) sum((lags[, 1] - lags[, -1] %*% a)^2),
    constraints = lc_constraints(Mod(polyroot(c(1, -par))) >= 1.02)
  ))
  # The minimum is from nlminb() on the partial autocorrelations.
  within <- if (fit$status == "optimal") 1e-6 else 1e-2
  expect_equal(fit$value, 121.0596, tolerance = within)
})

test_that("a noisy constraint is named, and the run gets near the answer", {
  set.seed(1)
  radius <- function(x) sum(x^2) + stats::rnorm(1L, sd = 1e-4)
  expect_warning(
    fit <- nearest_under(lc_constraints(disc = radius(par) <= 1)),
    "disc.* is noisy"
  )
  expect_identical(fit$status, "stalled")
  expect_equal(fit$value, 16, tolerance = 1e-3)
  expect_equal(fit$noise / 1e-4, 1, tolerance = 0.6)
})

test_that("a kink in a constraint leaves a feasible point near the answer", {
  # The nearest matrix with no negative eigenvalue is all ones.
  smallest <- function(r) {
    min(eigen(matrix(c(1, r[1:2], r[1], 1, r[3], r[2:3], 1), 3L))$values)
  }
  fit <- suppressWarnings(lcoptim(
    numeric(3), function(r) sum((r - c(1.5, 1.4, 1.6))^2),
    constraints = lc_constraints(smallest(par) >= 0)
  ))
  expect_gte(smallest(fit$par), -1e-8)
  expect_equal(fit$value, 0.77, tolerance = 1e-4)
})

test_that("a stated Hessian is used for fn's part", {
  H <- 1 / (outer(1:8, 1:8, "+") - 1) + diag(1e-3, 8L)
  calls <- 0
  run <- function(hessian) {
    lcoptim(numeric(8), function(x) sum((x - 1) * H %*% (x - 1)) / 2,
      function(x) drop(H %*% (x - 1)),
      hessian = hessian, constraints = lc_constraints(squared_norm(par) <= 7)
    )
  }
  learnt <- run(FALSE)
  stated <- run(function(x) {
    calls <<- calls + 1
    H
  })
  expect_solves(stated, learnt$value)
  expect_gt(calls, 0)
  expect_lt(stated$statistics$iterations, learnt$statistics$iterations)
})

test_that("differences of a sparse constraint take fewer calls than a column", {
  n <- 100L
  calls <- 0
  links <- function(x) {
    calls <<- calls + 1
    x[-1]^2 + x[-n]^2
  }
  fit <- suppressWarnings(lcoptim(
    rep(0.1, n), function(x) sum((x - 3)^2), function(x) 2 * (x - 3),
    constraints = lc_constraints(links(par) <= 2), control = list(maxit = 4)
  ))
  expect_identical(fit$statistics$iterations, 4L)
  expect_lt(calls, 5 * n)
})
