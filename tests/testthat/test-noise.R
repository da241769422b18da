test_that("a simulated fn ends near its minimum, and is not verified", {
  risk <- function(x) sqrt(sum((x * c(1, 2, 3, 1.5))^2))
  for (seed in 1:4) {
    set.seed(seed)
    fit <- solve_noting(list(
      par = c(0, 0, 1, 0), Aeq = matrix(1, 1, 4), beq = 1, lower = 0,
      fn = function(x) risk(x) * sqrt(mean(stats::rnorm(300)^2))
    ))
    expect_identical(fit$warned, "lcoptim_stalled")
    expect_match(fit$message, "noisy.*fix its random numbers")
    expect_lte(risk(fit$par), 1.03 / sqrt(sum(1 / c(1, 2, 3, 1.5)^2)))
    expect_equal(fit$noise, risk(fit$par) / sqrt(600), tolerance = 0.5)
  }
})

test_both_paths("noise of any size is found, with or without gr", {
  for (deviation in c(1e-7, 1e-4, 0.1)) {
    set.seed(1)
    p <- distance_to(c(3, -2), lower = c(-Inf, -1))
    exact <- p$fn
    p$fn <- function(x) exact(x) + stats::rnorm(1, sd = deviation)
    for (gr in list(p$gr, NULL)) {
      fit <- solve_noting(p, gr = gr, control = control)
      expect_identical(fit$status, "stalled")
      expect_equal(fit$noise / deviation, 1, tolerance = 0.5)
      expect_lte(exact(fit$par), 1 + 3 * deviation)
    }
  }
})

test_that("a simulation with fixed random numbers is verified", {
  fn <- function(x) {
    set.seed(1)
    mean((x - stats::rnorm(100))^2)
  }
  fit <- expect_silent(lcoptim(5, fn))
  set.seed(1)
  expect_equal(fit$par, mean(stats::rnorm(100)))
})
