step_back <- list(on_error = "step_back")

correlation_model <- function(seed) {
  set.seed(seed)
  observed <- stats::cor(3 * stats::rnorm(50) + matrix(stats::rnorm(150), 50))
  list(
    par = numeric(3), lower = -0.99, upper = 0.99,
    answer = observed[c(2, 3, 6)], fn = function(x) {
      root <- chol(matrix(c(1, x[1:2], x[1], 1, x[3], x[2:3], 1), 3))
      2 * sum(log(diag(root))) + sum(chol2inv(root) * observed)
    }
  )
}

test_that("an error is a step too far on request, and is counted and kept", {
  p <- correlation_model(1)
  expect_error(solve_list(p), "leading minor")
  fit <- expect_silent(solve_list(p, control = step_back))
  expect_equal(fit$par, p$answer, tolerance = 1e-6)
  expect_gt(fit$errors$count, 0L)
  expect_match(conditionMessage(fit$errors$last), "leading minor")
})

test_that("errors in gr and on a cluster are stepped back from too", {
  # The first step overshoots to where only gr fails.
  p <- distance_to(1, par = 3)
  p$fn <- function(x) sqrt(1 + (x - 1)^2)
  p$gr <- function(x) if (x < 0.9) stop("too low") else (x - 1) / p$fn(x)
  expect_error(solve_list(p), "too low")
  fit <- solve_list(p, control = step_back)
  expect_equal(fit$par, 1)
  expect_gt(fit$errors$count, 0L)

  cl <- parallel::makeCluster(1L)
  on.exit(parallel::stopCluster(cl))
  fit <- lcoptim(c(1, 2), function(x) {
    if (x[1] < 1) stop("too low") else sum((x - 3)^2)
  }, control = c(step_back, differenced, cl = list(cl)))
  expect_equal(fit$par, c(3, 3))
  expect_gt(fit$errors$count, 0L)
})

test_that("an fn that always fails shows its own error", {
  expect_error(
    lcoptim(1, function(x) stop("a typo"), control = step_back), "^a typo$"
  )
})

test_that("an error that ends a script points to the remedy", {
  output <- suppressWarnings(run_script(quote(
    lcoptim::lcoptim(1, function(x) if (x < 2) (x - 3)^2 else stop("too far"))
  )))
  expect_match(output, "on_error = \"step_back\"", all = FALSE)
  expect_match(output, "too far$", all = FALSE)
})

test_that("an error that fn handles and logs never ends a run", {
  for (log in list(warning, message)) {
    logged <- 0L
    fn <- function(x) {
      tryCatch(
        if (x[1] < 0.99) stop("singular") else sum((x - 1)^4 + (x - 1)^2),
        error = function(e) {
          logged <<- logged + 1L
          log(e)
          NA
        }
      )
    }
    for (control in list(list(), step_back)) {
      fit <- suppressMessages(suppressWarnings(
        lcoptim(c(3, 3), fn, control = control)
      ))
      expect_equal(fit$par, c(1, 1), tolerance = 1e-6)
    }
    expect_gt(logged, 0L)
    expect_identical(fit$errors$count, 0L)
  }
})
