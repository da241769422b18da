# Parameters that are large, yet sharply determined, as a time in seconds is.

shifted <- function(fn, gr, by, from) {
  list(
    par = by + from, fn = function(x) fn(x - by), gr = function(x) gr(x - by)
  )
}

test_both_paths("a steep fall from a far start is not taken for an exact fit", {
  for (by in c(0, 1e6, 1e9, 1e10)) {
    problems <- list(
      shifted(function(z) sum(cosh(z) - 1) + 1, sinh, by, 60),
      shifted(function(z) sum(cosh(z) - 1) + 1, sinh, by, c(20, 40, 60)),
      shifted(
        function(z) sum(z^4 + z^2) + 1, function(z) 4 * z^3 + 2 * z,
        by, c(3e6, 7e6, 1e7)
      )
    )
    for (p in problems) {
      for (gr in list(p$gr, NULL)) {
        fit <- suppressWarnings(solve_list(p, gr = gr, control = control))
        expect_equal(fit$value, 1, tolerance = 1e-6)
        # At 1e10 the rounding of x exceeds `tol`, and the result may say so.
        expect_match(fit$message, if (by < 1e10) "^Conv" else "^Conv|^Rounding")
      }
    }
  }
})

test_both_paths("nor is one in a planted problem that starts at 1e144", {
  outcome <- planted_outcome(mapped_problem(6538), control = control)
  expect_identical(outcome, "solved")
})

test_both_paths("a Gumbel location is found wherever its origin lies", {
  set.seed(1)
  y <- round(-5 * log(-log(runif(50))), 1)
  nll <- function(p, y) {
    u <- (y - p[1]) / p[2]
    sum(log(p[2]) + u + exp(-u))
  }
  least <- optim(c(0, 5), nll, y = y, control = list(reltol = 1e-15))$value
  for (origin in c(0, 1e6, 1.7e9)) {
    for (miss in c(-250, 0, 250)) {
      fit <- lcoptim(c(origin + miss, 5), nll,
        y = origin + y, lower = c(-Inf, 0), control = control
      )
      expect_solves(fit, least)
    }
  }
})

test_both_paths("a run recovers from a step into the flat side of exp()", {
  set.seed(1)
  t <- 1:40
  y <- rpois(40, exp(1 + t / 20))
  model <- glm(y ~ t, family = poisson)
  for (origin in c(2e3, 3e5, 5e6)) {
    fit <- lcoptim(c(100, 0), function(b) {
      eta <- b[1] + b[2] * (origin + t)
      sum(exp(eta) - y * eta)
    }, control = control)
    expect_solves(fit, sum(fitted(model) - y * predict(model)))
  }
})

test_both_paths("an exact fit with a singular Hessian is still verified", {
  for (seed in 1:10) {
    set.seed(seed)
    X <- matrix(rnorm(60), 12) %*% diag(10^runif(5, -3, 3))
    y <- X %*% c(rnorm(3), 0, 0)
    quartic <- function(b) sum((y - X %*% b)^4)
    fit <- lcoptim(rnorm(5), quartic, control = control)
    expect_solves(fit, 0, tolerance = 1e-24)
  }
})
