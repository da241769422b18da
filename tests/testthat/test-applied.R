skip_if_not_installed("Matrix")

applied <- new.env()
sys.source(system.file("bench", "applied.R", package = "lcoptim"), applied)
problems <- applied$applied_problems()

expect_known_value <- function(fit, k) {
  name <- names(problems)[k]
  expect_identical(fit$status, "optimal", label = name)
  expect_lte(abs(fit$value / applied$applied_values[k] - 1), 1e-8, label = name)
}

test_that("coupled problems are solved in few gradients, with no Hessian", {
  gradients <- vapply(seq_along(problems), function(k) {
    fit <- solve_guarded(problems[[k]])
    expect_known_value(fit, k)
    fit$counts[["gradient"]]
  }, 0L)
  expect_lte(exp(mean(log(gradients))), 130)
  expect_lte(max(gradients), 2000)
})

test_that("a Hessian saves most of the gradients, and is found to agree", {
  gradients <- vapply(seq_along(problems), function(k) {
    p <- problems[[k]]
    fit <- solve_guarded(p, hessian = guard(p, p$he))
    expect_known_value(fit, k)
    expect_lte(fit$problem$hessian_error, 0.01, label = p$name)
    fit$counts[["gradient"]]
  }, 0L)
  expect_lte(exp(mean(log(gradients))), 30)
})

test_that("a wrong Hessian never changes the answer", {
  for (k in match(c("synthetic_control", "rising_rates"), names(problems))) {
    p <- problems[[k]]
    n <- length(p$par)
    wrong <- list(
      function(x) 1e6 * p$he(x), function(x) p$he(x) / 1e6,
      function(x) -p$he(x), function(x) diag(n), function(x) matrix(0, n, n),
      function(x) matrix(NaN, n, n)
    )
    for (he in wrong) expect_known_value(solve_list(p, hessian = he), k)
  }
})
