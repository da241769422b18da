# Runs that head for infinity, and those that only seem to.

softplus <- function(z) -stats::plogis(-z, log.p = TRUE)

logistic_model <- function(X, y, par = c(a = 0, b = 0)) {
  list(
    par = par, fn = function(b) sum(softplus(drop(X %*% b) * (1 - 2 * y))),
    gr = function(b) drop(crossprod(X, stats::plogis(X %*% b) - y))
  )
}

expect_runaway <- function(p, names, ...) {
  for (gr in unique(list(p$gr, NULL))) {
    warned <- capture_warnings(fit <- solve_list(p, gr = gr, ...))
    expect_match(warned, "infinity", all = FALSE)
    expect_identical(fit$runaway, names)
    expect_false(fit$status == "unbounded")
    expect_false(grepl("Raise", fit$message))
  }
}

test_both_paths("a run towards infinity says so, and names the parameters", {
  y <- c(0, 0, 0, 1, 1, 1)
  for (x in list(1:6, c(1, 2, 3, 3, 4, 5))) {
    expect_runaway(logistic_model(cbind(1, x), y), c("a", "b"),
      control = control
    )
  }
  # The data curve the wrong way for a model that saturates.
  dose <- 1:10
  rate <- 2 * dose + c(0.1, -0.1) + dose^2 / 100
  expect_runaway(
    list(par = c(top = 1, half = 1), lower = 0, fn = function(p) {
      sum((rate - p[1] * dose / (p[2] + dose))^2)
    }),
    c("top", "half"),
    control = control
  )
  expect_runaway(
    list(par = c(u = 1, v = 1), lower = 0, fn = function(x) {
      1 + (x[[1]] - x[[2]])^2 + 1 / sum(x)
    }),
    c("u", "v"),
    control = control
  )
  expect_runaway(
    list(par = c(u = 1), lower = 0, fn = function(x) x^-0.1), "u",
    control = control
  )
})

test_both_paths("a valley that curves is followed, and maxit is not blamed", {
  hyperbola <- list(
    par = c(u = 1, v = 1), fn = function(x) x[[1]]^2 + (prod(x) - 1)^2,
    gr = function(x) c(2 * x[[1]], 0) + 2 * (prod(x) - 1) * rev(x)
  )
  for (maxit in c(200, 1e4)) {
    expect_runaway(hyperbola, "v", control = c(control, maxit = maxit))
  }
})

test_both_paths("a plateau in a combination of parameters is searched", {
  hidden_dip <- function(x) 1 - exp(-(sum(x) - 40)^2 / 40) + (x[1] - x[2])^2
  expect_equal(lcoptim(c(0, 0), hidden_dip, control = control)$par, c(20, 20),
    tolerance = 1e-6
  )
  step <- function(x) 1 + stats::plogis(sum(x) - 60) + (x[[1]] - x[[2]])^2
  expect_warning(
    fit <- lcoptim(c(u = 1, v = 1), step, control = control),
    "a combination of u and v",
    class = "lcoptim_flat"
  )
  expect_identical(fit$flat, c("u", "v"))
})

test_both_paths("a far answer, or a line of them, is no runaway", {
  ridge <- function(x) (sum(x) - 1000)^2 + 1
  expect_solves(expect_silent(lcoptim(c(0, 0), ridge, control = control)), 1)
  weak <- function(x) 100 + (x[1] - 1)^2 + (x[2] / 5000 - 1)^2 / 10
  fit <- expect_silent(lcoptim(c(0, 0), weak, control = control))
  expect_equal(fit$par / c(1, 5000), c(1, 1), tolerance = 1e-5)
  far <- function(x) x / 1e30 - log(x)
  fit <- expect_silent(lcoptim(1, far, lower = 0, control = control))
  expect_equal(fit$par, 1e30, tolerance = 1e-5)
  steep <- function(x) 1e150 * ((x - 1)^2 - 1)
  expect_equal(lcoptim(0, steep, control = control)$par, 1, tolerance = 1e-6)
})

test_both_paths("rounding along an equality is not a fall", {
  fit <- suppressWarnings(
    lcoptim(c(1, 3), sum, Aeq = c(1, 1), beq = 1, control = control)
  )
  expect_solves(fit, 1, tolerance = 1e-10)
})

test_both_paths("a ray is found along a narrow valley, and fn falls along it", {
  for (slope in c(0.1, 3, 1000)) {
    fn <- function(x) (slope * x[1] - x[2])^2 - x[2]
    for (start in list(c(0, 0), c(5, 5), c(1e6, 1e-8))) {
      fit <- suppressWarnings(lcoptim(start, fn, control = control))
      expect_identical(fit$status, "unbounded")
      expect_equal(fit$ray[2] / fit$ray[1], slope)
      expect_lt(fn(fit$par + max(fit$par) * fit$ray), fit$value)
    }
  }
})

test_that("a first step does not leap to where a growth curve is a step", {
  age <- seq(10, 80, by = 10)
  size <- 70 / (1 + exp(2.6 - 0.07 * age)) + c(0.5, -0.5)
  model <- stats::nls(size ~ top / (1 + exp(shift - rate * age)),
    start = list(top = 70, shift = 2.6, rate = 0.07)
  )
  for (rate in c(0.05, 0.1, 0.15)) {
    fit <- lcoptim(c(100, 1, rate), function(b) {
      sum((size - b[1] / (1 + exp(b[2] - b[3] * age)))^2)
    })
    expect_solves(fit, stats::deviance(model))
  }
})

test_that("under nonlinear constraints a ray must meet them too", {
  rise <- function(x) -x[[1]]
  above <- lc_constraints(u >= v^2)
  fit <- suppressWarnings(lcoptim(c(u = 1, v = 1), rise, constraints = above))
  expect_identical(fit$status, "unbounded")
  far <- fit$par + 1e6 * max(fit$par) * fit$ray
  expect_gte(far[["u"]], far[["v"]]^2)

  on <- lc_constraints(v == u^2)
  fit <- suppressWarnings(lcoptim(c(u = 1, v = 1), rise, constraints = on))
  expect_identical(fit$runaway, c("u", "v"))
  expect_null(fit$ray)

  disc <- lc_constraints(u^2 + v^2 <= 1e30)
  expect_solves(lcoptim(c(u = 1, v = 1), rise, constraints = disc), -1e15)
})

test_that("a constraint is not met because its terms have run away", {
  # Four points are moved onto a quartic, which could pass through them all.
  miss <- function(p) drop(outer(p[6:9], 0:4, "^") %*% p[1:5]) - p[10:13]
  on_curve <- function(p) {
    powers <- outer(p[6:9], 0:4, "^")
    slope <- drop(powers[, -5] %*% (p[2:5] * 1:4))
    structure(miss(p), gradient = cbind(powers, diag(slope), -diag(4)))
  }
  for (k in 0:8) {
    seen <- c(1:4, 2, 1, 5, 3) + k * 1e-3 * sin(1:8 * k)
    fit <- suppressWarnings(lcoptim(
      c(numeric(5), seen), function(p) sum((p[-(1:5)] - seen)^2),
      function(p) c(numeric(5), 2 * (p[-(1:5)] - seen)),
      constraints = lc_constraints(on_curve(par) == 0)
    ))
    is_met <- max(abs(miss(fit$par))) <= 1e-6 * max(abs(fit$par[-(1:5)]))
    expect_identical(is.null(fit$violation), is_met)
    is_solved <- is_met && fit$value < 1e-6
    expect_identical(fit$status, if (is_solved) "optimal" else "stalled")
  }
})
