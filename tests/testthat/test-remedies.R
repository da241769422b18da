# Each test meets a message, and then does what it advises.

bowl <- function(p) 2 * sum((p - c(2, 1.5, -0.3))^2)
start <- c(a = 0.1, b = 0.1, c = 0.1)

advised <- function(code, advice) {
  condition <- tryCatch(code, warning = identity, error = identity)
  expect_s3_class(condition, c("lcoptim_warning", "lcoptim_error"))
  expect_match(conditionMessage(condition), advice, fixed = TRUE)
  condition
}

test_that("a run that reached a limit goes on", {
  short <- list(maxit = 3)
  fit <- advised(solve_list(rosenbrock, control = short), "go on from")$result
  expect_solves(lcoptim(fit$par, rosenbrock$fn), 0)
  expect_solves(lcoptim(fit, rosenbrock$fn), 0)
})

test_that("noise ends with a seed inside fn", {
  cost <- function(x) mean((x - stats::rnorm(50))^2)
  set.seed(1)
  advised(lcoptim(5, cost), "set.seed() inside")
  fit <- lcoptim(5, function(x) with_seed(1, cost(x)))
  expect_equal(fit$par, with_seed(1, mean(stats::rnorm(50))), tolerance = 1e-5)
})

test_that("a kink beside code that cannot be recorded becomes a constraint", {
  smooth <- function(x) stats::integrate(function(t) 2 * t, 0, x - 1)$value
  advised(lcoptim(3, function(x) smooth(x) + 4 * abs(x)), "rewrite the kink")
  fit <- lcoptim(c(x = 3, t = 0), function(p) smooth(p[1]) + p[2],
    constraints = lc_constraints(4 * abs(x) <= t)
  )
  expect_solves(fit, 1)
})

test_that("bounds stop a runaway, and a fall towards a pole", {
  dose <- 1:10
  sse <- function(p) sum((2 * dose + dose^2 / 100 - p[1] / (p[2] / dose + 1))^2)
  advised(lcoptim(c(1, 1), sse, lower = 0), "add bounds")
  fit <- lcoptim(c(1, 1), sse, lower = 0, upper = 1e3)
  expect_identical(fit$status, "optimal")
  advised(lcoptim(1, log, lower = 0), "move that limit inward")
  expect_solves(lcoptim(1, log, lower = 1e-8), log(1e-8))
})

test_that("a conflict ends with the stated shift, or the stated `relax`", {
  tight <- function(cap, ...) {
    lcoptim(start, bowl,
      constraints = lc_constraints(cap = a + b <= cap, a + b >= 1), ...
    )
  }
  advised(tight(0.75), "must give way by 0.25")
  expect_identical(tight(0.75 + 0.25)$status, "optimal")
  for (gap in 10^-(4:8)) {
    text <- conditionMessage(advised(tight(1 - gap), "set `relax = "))
    relax <- as.numeric(sub(".*relax = (.*)` in.*", "\\1", text))
    expect_identical(
      tight(1 - gap, control = list(relax = relax))$status, "optimal"
    )
  }
})

test_that("an unbounded minimum was meant as a maximum", {
  hill <- function(x, ...) 3 - (x - 1)^2
  advised(lcoptim(0, hill, control = list(maximum = TRUE)), "`maximize`")
  for (name in c("maximize", "maximum")) {
    args <- c(list(0, hill), stats::setNames(TRUE, name))
    advised(do.call(lcoptim, args), "control = list(maximize = TRUE)")
    args[[2L]] <- function(x) x
    advised(do.call(lcoptim, args), "control = list(maximize = TRUE)")
  }
  advised(
    constr_optim(1, hill, NULL, 1, 0, maximum = TRUE), "maximize = TRUE"
  )
  for (fnscale in c(1, -2)) {
    control <- lc_control(fnscale = fnscale, maximize = TRUE)
    expect_solves(lcoptim(0, hill, control = control), 3)
  }
  own <- function(x, maximum, ...) (x - maximum)^2
  expect_equal(expect_silent(lcoptim(0, own, maximum = 2))$par, 2)
})

test_that("standard errors follow a new Hessian, or a fixed parameter", {
  advised(vcov(lcoptim(start, bowl)), "`hessian = TRUE`")
  advised(lcoptim(start, bowl, hessian = diag(3)), "`function(x, ...) H`")
  wrong <- lcoptim(start, bowl, hessian = function(x, ...) diag(3))
  advised(vcov(wrong), "`hessian = TRUE`")
  expect_equal(vcov(update(wrong, hessian = TRUE))[1, 1], 0.25,
    tolerance = 1e-4
  )
  tied <- function(p) (p[[1]] + p[[2]] - 1)^2 + p[[3]]^2
  loose <- lcoptim(start, tied, hessian = TRUE)
  advised(vcov(loose), "Fix one parameter")
  fixed <- update(loose, constraints = lc_constraints(b == 0))
  expect_equal(vcov(fixed)[1, 1], 0.5, tolerance = 1e-4)
})

test_that("a lost function or constraint can be given to confint()", {
  fit <- local({
    lost <- bowl
    size <- function(x) sum(x^2)
    lcoptim(start, lost, constraints = lc_constraints(size(par) <= 100))
  })
  profile <- function(...) c(confint(fit, "a", method = "profile", ...))
  advised(profile(), "`fn = nll`")
  advised(profile(fn = bowl), "`constraints = lc_constraints(...)`")
  again <- local({
    size <- function(x) sum(x * x)
    lc_constraints(size(par) <= 100)
  })
  expected <- 2 + stats::qnorm(c(0.025, 0.975)) / 2
  expect_equal(profile(fn = bowl, constraints = again), expected)
  fit <- constr_optim(start, bowl, NULL, diag(3), -9)
  advised(profile(), "`fn = nll`")
  expect_equal(profile(fn = bowl), expected)
  advised(lc_sweep(fit, k = 1:2, fn = bowl), "Make it with `lcoptim()`")
})

test_that("a fit between two others makes them testable", {
  fit <- function(...) {
    lcoptim(start, bowl, constraints = lc_constraints(...), hessian = TRUE)
  }
  null <- fit(a == 0, b <= 0)
  wider <- fit(a >= 0)
  advised(anova(null, wider), "Put a fit between")
  expect_equal(anova(null, fit(a == 0), wider)$Chisq, c(NA, 9, 16))
})

test_that("the advice on arguments can be followed", {
  shifted <- function(x, p) sum((x - p)^2)
  advised(lcoptim(0, shifted, p = 2), "`par =` in full")
  expect_equal(lcoptim(par = 0, shifted, p = 2)$par, 2)
  rows <- cbind(c(-1, -1, 0))
  advised(lcoptim(start, bowl, Amat = rows, bvec = -1), "`A = t(Amat)`")
  expect_solves(lcoptim(start, bowl, A = t(rows), b = -1, dir = ">="), 6.25)
  advised(
    lcoptim(start, bowl, A = rbind(c(a = 1), c(b = 1)), b = 1), "`A = list("
  )
  expect_solves(lcoptim(start, bowl, A = list(c(a = 1), c(b = 1)), b = 1), 2.5)
  advised(
    lcoptim(start, bowl, method = "basic", control = list(projection = "dual")),
    "\"active_set\""
  )
  expect_solves(lcoptim(start, bowl,
    method = "basic", control = list(projection = "active_set")
  ), 0)
})

test_that("the advice on sweeps can be followed", {
  fit <- lcoptim(start, bowl, upper = 1)
  advised(lc_sweep(fit, upper = 1:2), "`lc_constraints(cap = par <= 1)`")
  fit <- lcoptim(start, bowl,
    constraints = lc_constraints(cap = par <= 1, floor = c >= 0)
  )
  expect_equal(lc_sweep(fit, cap = 1:2)$a, 1:2)
  advised(lc_sweep(fit, cap = 1:2, floor = 1), "give new `constraints`")
  higher <- lc_constraints(cap = par <= 1, floor = c >= 1)
  expect_equal(lc_sweep(fit, cap = 1:2, constraints = higher)$c, c(1, 1))
  fit <- lcoptim(par = 0, fn = function(x, f) (x - f)^2, f = 1)
  advised(lc_sweep(fit, f = 1:2), "`fit =` in full")
  expect_equal(lc_sweep(fit = fit, f = 1:2)[[4L]], 1:2)
})
