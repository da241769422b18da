# These count work, and never time it: a call that sleeps makes the time run
# out.

# `f`, but sleeping for `seconds` on its call number `slow`.
slow_on <- function(slow, f, seconds = 1 / 3) {
  calls <- 0
  function(x) {
    calls <<- calls + 1
    if (calls == slow) Sys.sleep(seconds)
    f(x)
  }
}

test_that("the limit holds within the first projection, for every solver", {
  set.seed(1)
  A <- matrix(stats::rnorm(400 * 150), 400)
  p <- distance_to(numeric(150), par = rep(9, 150), A = A, b = rep(1, 400))
  for (projection in c("active_set", "dual_newton", "lemke")) {
    expect_warning(
      fit <- solve_list(p,
        method = if (projection == "lemke") "basic" else "accelerated",
        control = list(max_time = 0, projection = projection)
      ),
      "max_time",
      class = "lcoptim_limit"
    )
    expect_identical(fit$counts[["function"]], 0L)
  }
})

test_that("the limit holds within a differenced Hessian", {
  p <- distance_to(sin(1:5))
  calls <- solve_list(p, gr = NULL, control = differenced)$counts[[1]]
  # On a busy machine the limit may end the run itself, and is then raised.
  for (seconds in 0.1 * 4^(0:5)) {
    warned <- capture_warnings(fit <- solve_list(p,
      fn = slow_on(calls + 1, p$fn, 1.1 * seconds), gr = NULL, hessian = TRUE,
      control = list(max_time = seconds)
    ))
    if (fit$status != "limit") break
  }
  expect_match(warned, "before the Hessian")
  expect_solves(fit, 0)
  expect_true(all(is.na(fit$hessian)))
  expect_warning(vcov(fit), class = "lcoptim_no_hessian")
})

test_that("progress shows before the first iterate", {
  old <- options(lcoptim.progress = 0.1)
  on.exit(options(old))
  p <- distance_to(sin(1:5))
  shown <- capture_messages(solve_list(p, fn = slow_on(2, p$fn), gr = NULL))
  expect_match(shown[1L], "working")
})
