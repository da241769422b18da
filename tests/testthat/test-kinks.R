test_both_paths("kinked costs reach their minimum, with or without gr", {
  for (seed in 1:3) {
    models <- kinked_models(seed)
    for (name in names(models)) {
      p <- models[[name]]
      for (gr in list(p$gr, NULL)) {
        fit <- solve_noting(p, gr = gr, control = control)
        expect_equal(fit$value, p$value, tolerance = 1e-6, label = name)
        expect_match(fit$message, "^Converged|on a kink.*probably the answer")
      }
    }
  }
})

test_that("expected shortfall and a largest error are minimised", {
  set.seed(1)
  returns <- matrix(stats::rnorm(500, sd = rep(1:5 / 100, each = 100)), 100)
  exact <- kinked_model(c(rep(0.2, 5), 0), cbind(-returns, -1), numeric(100),
    0.2, 0, function(x) x[6], function(x) c(numeric(5), 1),
    Aeq = rbind(c(rep(1, 5), 0)), beq = 1, lower = c(numeric(5), -Inf)
  )
  fit <- solve_noting(list(
    par = rep(0.2, 5), Aeq = matrix(1, 1, 5), beq = 1, lower = 0,
    fn = function(x) -mean(sort(returns %*% x)[1:5])
  ))
  expect_equal(fit$value, exact$value, tolerance = 1e-6)

  # Chebyshev: the best line for t^2 on [-1, 1] is out by a half.
  t <- seq(-1, 1, by = 0.1)
  fit <- solve_noting(list(
    par = c(0, 0), fn = function(x) max(abs(t^2 - x[1] - x[2] * t))
  ))
  expect_equal(c(fit$par, fit$value), c(0.5, 0, 0.5), tolerance = 1e-6)
})

test_that("a start at which gr is 0 / 0 is left", {
  norm <- function(x) sqrt(sum(x^2))
  fit <- lcoptim(
    c(0, 0), function(x) sum((x - c(3, 4))^2) / 2 + norm(x),
    function(x) x - c(3, 4) + x / norm(x)
  )
  expect_equal(fit$par, c(2.4, 3.2))
})

test_that("a wrong gr is not put down to a kink", {
  p <- kinked_models(1)$quantile
  fit <- solve_noting(p, gr = function(x) p$gr(x) * c(1, -1, 1))
  expect_identical(fit$status, "bad_gradient")
})
