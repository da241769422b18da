bowl <- distance_to(
  c(a = 1, b = 2, c = 3, d = 4), c(a = 3, b = 1, c = 1, d = 2)
)

with_error <- function(change) function(x) change(bowl$gr(x), x)

slips <- list(
  sign = with_error(function(g, x) replace(g, 2, -g[2])),
  forgotten = with_error(function(g, x) replace(g, 2, 0)),
  shifted = with_error(function(g, x) replace(g, 2, g[2] + 0.1))
)

test_both_paths("the wrong entry is named, even at its own stationary point", {
  rows <- list(list(), list(lower = 0), list(Aeq = rbind(rep(1, 4)), beq = 7))
  for (gr in slips) {
    for (extra in rows) {
      expect_warning(
        fit <- solve_guarded(c(bowl, extra), gr = gr, control = control),
        "in b\\.",
        class = "lcoptim_bad_gradient"
      )
      check <- fit$gradient_check
      expect_identical(check$entries$parameter, "b")
      expect_equal(
        check$entries$measured, bowl$gr(check$par)[["b"]],
        tolerance = 0.02
      )
    }
  }
})

test_both_paths("a gradient that is a multiple of the right one is caught", {
  for (factor in c(0.5, 2, -1)) {
    gr <- with_error(function(g, x) factor * g)
    fit <- suppressWarnings(solve_list(bowl, gr = gr, control = control))
    expect_identical(fit$status, "bad_gradient")
  }
})

test_that("the up-front check stops before the first step", {
  control <- list(check_gradient = TRUE)
  fit <- suppressWarnings(
    solve_list(bowl, gr = slips$shifted, control = control)
  )
  expect_identical(fit$status, "bad_gradient")
  expect_identical(fit$statistics$iterations, 0L)
})

test_both_paths("a correct gradient is never accused", {
  control$check_gradient <- TRUE
  problems <- c(lapply(1:30, lc_problem), lapply(1:150, planted_problem))
  noisy <- modifyList(rosenbrock, list(fn = function(x) {
    signif(1 + rosenbrock$fn(x), 6)
  }))
  kinked <- list(
    par = c(1, 2), fn = function(x) sum(abs(x - 0.3)),
    gr = function(x) sign(x - 0.3)
  )
  status <- vapply(c(problems, list(noisy, kinked)), function(p) {
    suppressWarnings(solve_guarded(p, control = control))$status
  }, "")
  expect_identical(which(status == "bad_gradient"), integer())
})

test_that("a healthy run pays one call of fn for the check", {
  fit <- solve_list(lc_problem("p17"))
  last <- fit$history[nrow(fit$history), ]
  expect_identical(fit$counts[["function"]] - last$fn_calls, 1L)
})

test_that("one wrong entry among thousands is found in few calls", {
  p <- distance_to(seq(1, 2, length.out = 5000), Aeq = rep(1, 5000), beq = 5000)
  gr <- function(x) p$gr(x) + 0.5 * (seq_along(x) == 4321)
  fit <- suppressWarnings(solve_list(p, gr = gr))
  expect_identical(fit$gradient_check$entries$index, 4321L)
  expect_lt(sum(fit$counts), 500)
})
