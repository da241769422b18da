# A start that is near the answer, as a plain vector or as an earlier result.

# Each takes a share by which to change its data.
changing_problems <- function(n) {
  set.seed(n)
  X <- matrix(stats::rnorm(4 * n * n), 4 * n)
  y <- drop(X %*% stats::rnorm(n)) + stats::rnorm(4 * n)
  noise <- stats::rnorm(4 * n)
  earns <- stats::runif(n, 0.02, 0.2)
  squares <- function(share, ...) {
    y <- y * (1 + share * noise)
    list(
      par = numeric(n), fn = function(b) sum((y - X %*% b)^2),
      gr = function(b) -2 * drop(crossprod(X, y - X %*% b)), ...
    )
  }
  list(
    positive = function(share) squares(share, lower = 0),
    summed = function(share) squares(share, Aeq = matrix(1, 1, n), beq = 1),
    portfolio = function(share) {
      S <- crossprod(X * (1 + share * noise) + noise) / (100 * n)
      list(
        par = numeric(n), fn = function(w) sum(w * S %*% w),
        gr = function(w) 2 * drop(S %*% w), A = rbind(-earns), b = -0.14,
        Aeq = matrix(1, 1, n), beq = 1, lower = 0
      )
    }
  )
}

from <- function(start, p) replace(p, "par", list(start))

test_that("a good start is no dearer than zeros, and a result is cheaper", {
  for (n in c(10, 40, 100, 200)) {
    for (changed in changing_problems(n)) {
      earlier <- solve_list(changed(0))
      p <- changed(1e-3)
      cold <- solve_guarded(p)
      plain <- solve_guarded(from(earlier$par, p))
      hinted <- solve_guarded(from(earlier, p))
      expect_solves(plain, cold$value, 1e-10)
      expect_solves(hinted, cold$value, 1e-10)
      expect_equal(hinted$par, cold$par, tolerance = 1e-5)
      expect_lte(sum(plain$counts), sum(cold$counts))
      # Only up to 120 parameters does a result hold the curvature.
      expect_lte(sum(hinted$counts), sum(cold$counts) * if (n > 120) 1 else 0.6)
    }
  }
})

test_that("the same holds with differences", {
  solve <- function(p) solve_guarded(p, gr = NULL, control = differenced)
  for (changed in changing_problems(20)) {
    earlier <- solve(changed(0))
    p <- changed(1e-3)
    cold <- solve(p)
    hinted <- solve(from(earlier, p))
    expect_solves(hinted, cold$value, 1e-10)
    expect_lte(hinted$counts[[1]], 0.6 * cold$counts[[1]])
    plain <- solve(from(earlier$par, p))
    expect_lte(plain$counts[[1]], cold$counts[[1]])
  }
})

test_that("hints from a minimum do not pass a saddle at the same point", {
  n <- 12
  bowl <- lcoptim(rep(1, n), function(x) 1 + sum(x^2), function(x) 2 * x)
  bowl$par[] <- 0
  for (j in seq_len(n)) {
    sign <- replace(rep(1, n), j, -1)
    fit <- lcoptim(bowl, function(x) 1 + sum(sign * x^2),
      function(x) 2 * sign * x,
      lower = -1, upper = 1
    )
    expect_solves(fit, 0)
  }
})

test_that("hints do not hide a flat direction or a wrong gradient", {
  n <- 12
  fn <- function(x) 1 + sum((x - 1)^2)
  bowl <- lcoptim(numeric(n), fn, function(x) 2 * (x - 1))
  expect_warning(
    lcoptim(bowl, function(x) fn(x[-1]), function(x) c(0, 2 * (x[-1] - 1))),
    class = "lcoptim_flat"
  )
  expect_warning(
    lcoptim(bowl, function(x) fn(x) + x[1], function(x) 2 * (x - 1)),
    class = "lcoptim_bad_gradient"
  )
})

test_both_paths("the result of an unrelated problem is only a start", {
  for (seed in 1:30) {
    p <- planted_problem(seed, n = 8)
    other <- suppressWarnings(
      solve_list(planted_problem(seed + 100, n = 8), control = control)
    )
    expect_identical(
      planted_outcome(from(other, p), control = control), "solved"
    )
  }
})

test_that("hints that were damaged change no answer", {
  p <- changing_problems(10)$portfolio(0)
  fit <- solve_list(p)
  for (damage in list(function(x) 0 * x, function(x) x[-1], function(x) NA * x,
                      function(x) 1e30 * x, function(x) 1e-30 * x, format)) {
    for (field in names(fit$problem$hints)) {
      damaged <- fit
      damaged$problem$hints[[field]] <- damage(fit$problem$hints[[field]])
      damaged$par[] <- 0.3
      expect_solves(solve_guarded(from(damaged, p)), fit$value, 1e-10)
    }
  }
})

test_that("an earlier result passes on its shape and names", {
  fn <- function(p, to) sum((p$mean - to)^2) + (p$sd - 2)^2
  limits <- lc_constraints(sum(mean) <= 1, abs(sd) <= 1)
  fit <- lcoptim(list(mean = c(a = 0, b = 0), sd = 0), fn,
    to = 1, constraints = limits
  )
  again <- update(fit, par = fit, to = 0)
  expect_equal(again$par, list(mean = c(a = 0, b = 0), sd = 1),
    tolerance = 1e-6
  )
  many <- lc_multistart(fit, fn, to = 1, constraints = limits, starts = 3)
  expect_solves(many, fit$value)
})

test_that("failed, curved and stored results serve as starts", {
  short <- suppressWarnings(solve_list(rosenbrock, control = list(maxit = 2)))
  expect_solves(solve_list(from(short, rosenbrock)), 0)
  disc <- lc_constraints(squared_norm(par) <= 1)
  expect_solves(nearest_under(disc, nearest_under(disc)), 16)
  stored <- c(
    readRDS(test_path("stored", "format-1.rds"))["optimal"],
    readRDS(test_path("stored", "format-2-written.rds"))$fits,
    readRDS(test_path("stored", "format-3.rds"))
  )
  for (fit in stored) {
    expect_solves(lcoptim(fit, function(x) sum((unlist(x) - 2)^2)), 0)
    expect_output(print(summary(fit)), "optimal")
  }
  expect_error(
    lcoptim(structure(list(), class = "lcoptim"), sum),
    class = "lcoptim_bad_input"
  )
})

test_that("a result stays small, and holds no pointer", {
  n <- 400
  fit <- lcoptim(numeric(n), function(x) sum((x - 1)^2), function(x) 2 * x - 2)
  expect_lte(utils::object.size(fit$problem$hints), 3 * 8 * n)
  types <- rapply(unclass(fit), typeof, how = "unlist")
  expect_false(any(types == "externalptr"))
})

test_that("with no step allowed, the verdict is on the start", {
  p <- changing_problems(10)$positive(0)
  none <- list(maxit = 0)
  answer <- solve_list(p)$par
  expect_solves(solve_list(from(answer, p), control = none), p$fn(answer))
  expect_warning(
    solve_list(from(answer * 1.001, p), control = none),
    class = "lcoptim_limit"
  )
})
