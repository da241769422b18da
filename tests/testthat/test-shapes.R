moves <- rbind(c(30, 5, 5), c(10, 20, 10), c(4, 6, 30))
means <- c(1, 3, 2)
start <- list(P = matrix(1 / 3, 3, 3), mu = c(0, 1, 2))
nll <- function(p) -sum(moves * log(p$P)) + sum((p$mu - means)^2) / 2
score <- function(p) list(mu = p$mu - means, P = -moves / p$P)
chain <- lc_constraints(rows = rowSums(P) == 1, P >= 0, rising = diff(mu) >= 0)
answer <- list(P = moves / 40, mu = c(1, 2.5, 2.5))

test_that("fn, gr and the result use the shape of a list", {
  for (gr in list(NULL, score)) {
    fit <- lcoptim(start, nll, gr, constraints = chain, hessian = TRUE)
    expect_equal(fit$par, answer, tolerance = 1e-5)
  }
  expect_equal(fit$gradient, score(answer)[2:1], tolerance = 1e-5)
  expect_equal(fit$multipliers$constraints$rows, rep(40, 3), tolerance = 1e-5)
  expect_equal(fit$slack$constraints[["P >= 0"]], answer$P, tolerance = 1e-5)
  expect_identical(fit$binding$constraints$rising, c(FALSE, TRUE))
  expect_equal(vcov(fit)["P[1,1]", "P[1,1]"], 0.75 / 160, tolerance = 1e-4)
  expect_identical(rownames(confint(fit, "mu")), paste0("mu[", 1:3, "]"))
  expect_output(print(summary(fit)), "rising[2]", fixed = TRUE)
})

test_that("bounds may be given for some elements, in their shapes", {
  fit <- lcoptim(start, nll, score,
    lower = list(P = 0), upper = list(mu = c(9, 2, 9), P = matrix(0.5, 3, 3))
  )
  expect_equal(fit$par, list(P = matrix(0.5, 3, 3), mu = c(1, 2, 2)))
  expect_identical(fit$binding$upper$mu, c(FALSE, TRUE, FALSE))
  for (lower in list(list(Q = 0), list(mu = 1:2), list(P = matrix(0, 1, 2)))) {
    expect_error(
      lcoptim(start, nll, lower = lower),
      class = "lcoptim_bad_input"
    )
  }
  expect_error(lcoptim(list(1, 2), nll), class = "lcoptim_bad_input")
  expect_error(
    lcoptim(start, nll, function(p) score(p)["mu"]),
    class = "lcoptim_bad_return"
  )
})

test_that("a matrix or an array keeps its dimensions and their names", {
  target <- matrix(1:6, 2, dimnames = list(c("a", "b"), c("x", "y", "z")))
  fit <- lcoptim(0 * target, function(M) sum((M["a", ] - 9)^2, M["b", ]^2),
    upper = target, constraints = lc_constraints(par["b", "y"] >= 1)
  )
  expect_equal(fit$par, replace(target, c(2, 4, 6), c(0, 1, 0)))
  cube <- array(1:8, c(2, 2, 2))
  nearest <- lc_project(cube, constraints = lc_constraints(par[, , 2] <= 6))
  expect_equal(nearest, pmin(cube, 6))
})

test_that("multistarts, callbacks and errors show the shape too", {
  fit <- lc_multistart(start, nll, score,
    constraints = chain, starts = 3, seed = 1
  )
  expect_equal(fit$par, answer, tolerance = 1e-5)
  seen <- NULL
  failure <- expect_error(lcoptim(start, nll, control = list(
    callback = function(state) {
      seen <<- state$par
      stop("enough")
    }
  )), "enough")
  expect_identical(seen, start)
  expect_identical(dim(failure$lcoptim_best$par$P), c(3L, 3L))
})

test_that("parscale takes the shape too", {
  solve <- function(parscale) {
    lcoptim(start, nll, score,
      constraints = chain, control = lc_control(parscale = parscale)
    )
  }
  expect_equal(solve(list(P = 0.3, mu = 2))$par, answer, tolerance = 1e-5)
  expect_error(solve(list(mu = 0)), "has a zero")
})
