test_that("a penalty is a wall, whatever its constant", {
  models <- list(
    function(...) extreme_value_model(par = c(0, 1, 0.1), ...),
    function(...) threshold_model(par = c(-600, 1, 1), ...)
  )
  for (model in models) {
    for (seed in 1:3) {
      best <- solve_noting(model(seed, outside = Inf))$value
      for (outside in c(1e10, 999999, exp(30), .Machine$double.xmax)) {
        expect_solves(solve_noting(model(seed, outside = outside)), best)
      }
    }
  }
})

test_that("a start on a penalty finds its way off", {
  for (seed in 1:3) {
    best <- solve_noting(extreme_value_model(seed, c(30, 9, 0.01), Inf))$value
    p <- extreme_value_model(seed, c(30, 1, 0.1), 1e10)
    expect_solves(solve_noting(p), best)
    best <- solve_noting(threshold_model(seed, c(-500, 3, 0.5), Inf))$value
    p <- threshold_model(seed, c(0, 1, 1), 1e10)
    expect_solves(solve_noting(p), best)
    p$fn <- local({
      f <- p$fn
      function(x) -f(x)
    })
    expect_solves(solve_noting(p, control = list(fnscale = -1)), -best)
  }
})

test_that("gr may be anything on a penalty", {
  fn <- function(x) if (any(x < 50)) 1e10 else sum((x - 60)^2)
  for (junk in c(0, 1, NaN)) {
    gr <- function(x) if (any(x < 50)) c(junk, junk) else 2 * (x - 60)
    expect_equal(
      lcoptim(c(1, 1), fn, gr, upper = 100, lower = 0)$par, c(60, 60)
    )
  }
})

test_both_paths("a parameter that fn ignores is named, and the fit stands", {
  fn <- function(x) (x[["used"]] - 2)^2 + 1
  for (gr in list(NULL, function(x) c(2 * (x[[1]] - 2), 0))) {
    w <- expect_warning(
      fit <- lcoptim(c(used = 0, idle = 5), fn, gr, control = control),
      "does not respond to idle",
      class = "lcoptim_flat"
    )
    expect_solves(fit, 1)
    expect_identical(c(fit$flat, w$parameters), c("idle", "idle"))
    expect_equal(fit$par, c(used = 2, idle = 5))
    expect_output(print(fit), "does not respond")
  }
})

test_that("a constant fn gives the nearest feasible point", {
  expect_warning(
    fit <- lcoptim(c(2, 2), function(x) 0, Aeq = c(1, 1), beq = 1, lower = 0),
    class = "lcoptim_flat"
  )
  expect_identical(fit$convergence, 0L)
  expect_equal(fit$par, c(0.5, 0.5))
})

test_both_paths("many equally good answers are no cause for a warning", {
  expect_silent(lcoptim(c(0, 0), function(x) (sum(x) - 1)^2, control = control))
  expect_silent(
    lcoptim(c(1, 3), function(x) (prod(x) - 2)^2 + 1, control = control)
  )
  expect_silent(lcoptim(c(1, 1), sum, function(x) c(1, 1),
    A = c(1, 1), b = 1, dir = ">=", lower = 0, control = control
  ))
})

test_that("the search of a flat parameter survives errors and warnings", {
  fn <- function(x) {
    if (x[2] < -1e9) stop("absurd")
    if (x[2] > 1e9) warning("absurd")
    (x[1] - 1)^2
  }
  fit <- solve_noting(list(par = c(0, 1), fn = fn), gr = function(x) {
    c(2 * (x[1] - 1), 0)
  })
  expect_identical(fit$warned, "lcoptim_flat")
})

test_that("a parameter that another has switched off is searched", {
  # A decay over days, timed in seconds: at the start it has underflowed.
  t <- 86400 * seq(0.5, 10, by = 0.5)
  y <- 1 + 3 * exp(-t / 2e5)
  p <- list(par = c(1, 1, 1), lower = 0, fn = function(x) {
    sum((y - x[1] - x[2] * exp(-x[3] * t))^2)
  })
  expect_equal(solve_noting(p)$par / c(1, 3, 5e-6), rep(1, 3),
    tolerance = 1e-6
  )

  # Events that excite others, hours apart and timed in seconds.
  set.seed(1)
  first <- cumsum(stats::rexp(60, 1 / 2e4))
  times <- sort(c(first, first + 60 + stats::rexp(60, 1 / 900)))
  p <- list(par = c(1, 1, 2), A = rbind(c(0, 1, -1)), b = 0, lower = 0)
  p$fn <- function(x) {
    fade <- exp(-x[3] * diff(times))
    memory <- Reduce(function(m, f) f * (1 + m), fade, 0, accumulate = TRUE)
    spent <- sum(1 - exp(-x[3] * (max(times) - times)))
    x[1] * max(times) + x[2] / x[3] * spent - sum(log(x[1] + x[2] * memory))
  }
  near <- utils::modifyList(p, list(par = c(5e-5, 5e-4, 1e-3)))
  expect_solves(solve_noting(p), solve_noting(near)$value)
})

test_that("a step function is searched, and never passed in silence", {
  for (seed in 1:3) {
    set.seed(seed)
    y <- stats::runif(60) < 0.4
    scores <- outer(y, c(1.6, 0.6, 0.1)) + stats::rnorm(180)
    p <- list(
      par = rep(1 / 3, 3), Aeq = matrix(1, 1, 3), beq = 1, lower = 0,
      fn = function(x) -mean(rank(scores %*% x)[y])
    )
    fit <- solve_noting(p)
    drawn <- min(replicate(500, p$fn(proportions(stats::rexp(3)))))
    expect_lte(fit$value, drawn + 0.05)
    expect_identical(fit$warned, "lcoptim_flat")

    # Two levels, and the unknown place where one gives way to the other.
    t <- 1:100
    z <- ifelse(t > 70, 3, 1) + stats::rnorm(100, sd = 0.2)
    fit <- solve_noting(list(
      par = c(before = 0, after = 0, place = 40.5),
      lower = c(-Inf, -Inf, 1), upper = c(Inf, Inf, 99),
      fn = function(x) sum((z - ifelse(t > x[3], x[2], x[1]))^2)
    ))
    expect_solves(fit, sum((z - stats::ave(z, t > 70))^2))
    expect_identical(fit$flat, "place")
  }
})

test_both_paths("a parameter that was held is let go once it has a slope", {
  fn <- function(x) x[1]^2 - 2 * max(x[2] - 1, 0)
  for (gr in list(NULL, function(x) c(2 * x[1], -2 * (x[2] > 1)))) {
    fit <- lcoptim(c(0, 0), fn, gr, lower = 0, upper = 3, control = control)
    expect_solves(fit, -4)
  }
})
