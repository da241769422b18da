test_that("a list and lc_control() mean the same", {
  expect_s3_class(lc_control(), "lc_control")
  expect_identical(
    solve_list(rosenbrock, control = lc_control(tol = 1e-3))$history,
    solve_list(rosenbrock, control = list(tol = 1e-3))$history
  )
  expect_identical(
    solve_list(rosenbrock, control = lc_control())$history,
    solve_list(rosenbrock)$history
  )
})

test_that("an unknown or bad control is an error that helps", {
  refused <- function(control, pattern, ...) {
    expect_error(solve_list(rosenbrock, control = control, ...), pattern,
      fixed = TRUE, class = "lcoptim_bad_input"
    )
  }
  refused(list(maxiter = 5), "Did you mean `maxit`?")
  refused(list(reltol = 1e-8), "Did you mean `tol`?")
  refused(list(5), "needs a name")
  refused(list(maxit = -1), "`maxit` must be a whole number")
  refused(list(fnscale = 0), "nonzero")
  refused(list(parscale = 1:3), "`parscale` has 3 entries")
  refused(list(callback = TRUE), "must be a function")
  refused(list(projection = "lemke"), "cannot use")
  refused(list(projection = "dual_newton"), "cannot use", method = "basic")
  expect_error(lc_control(tracing = 1), "`trace`", class = "lcoptim_bad_input")
})

test_that("a tighter tol gives a closer answer", {
  p <- lc_problem("p25")
  residual <- function(tol) solve_list(p, control = list(tol = tol))$kkt[[1]]
  expect_lt(residual(1e-10), residual(1e-3) / 100)
})

test_both_paths("a negative fnscale maximises, in the user's signs", {
  p <- list(
    par = c(1, 1), fn = function(x) sum(log(x)), gr = function(x) 1 / x,
    A = rbind(c(1, 2)), b = 4, lower = 0
  )
  fit <- solve_guarded(p, control = c(control, fnscale = -3), hessian = TRUE)
  expect_solves(fit, log(2))
  expect_equal(fit$multipliers$A, -0.5, tolerance = 1e-5)
  expect_equal(
    fit$gradient, -combine_normals(p, fit$multipliers),
    tolerance = 1e-5
  )
  expect_equal(diag(fit$hessian), -c(1 / 4, 1), tolerance = 1e-4)
})

test_that("parscale gives the basic method its units", {
  p <- list(
    par = c(0, 0), fn = function(x) sum((x / c(1, 1e4) - 1)^2),
    gr = function(x) 2 * (x / c(1, 1e4) - 1) / c(1, 1e4)
  )
  fit <- solve_list(p, method = "basic", control = list(parscale = c(1, 1e4)))
  expect_equal(fit$par, c(1, 1e4), tolerance = 1e-4)
  unscaled <- suppressWarnings(solve_list(p, method = "basic"))
  expect_gt(unscaled$convergence, 0)
})

test_that("the thesis's parameters take effect", {
  steps <- function(...) {
    p <- lc_problem("p17")
    suppressWarnings(
      solve_list(p, method = "basic", control = list(...))
    )$history
  }
  changes <- list(
    alpha = 1, beta = 0.1, sigma = 0.9, epsilon = 0.5, restart_tol = 0.1,
    stop_tol = 1e-2
  )
  for (k in seq_along(changes)) {
    expect_false(identical(do.call(steps, changes[k]), steps()), label = k)
  }
})

test_both_paths("the callback sees each iterate and can stop the run", {
  seen <- list()
  control$callback <- function(state) {
    seen[[length(seen) + 1]] <<- state
    state$iteration == 4
  }
  fit <- expect_silent(solve_list(rosenbrock, control = control))
  expect_identical(fit$status, "stopped")
  expect_identical(fit$convergence, 3L)
  expect_identical(vapply(seen, `[[`, 0, "value"), fit$history$value)
  expect_identical(seen[[3]]$gradient, rosenbrock$gr(seen[[3]]$par))
})

test_that("trace prints every k-th iteration", {
  lines <- capture.output(
    fit <- solve_list(rosenbrock, control = list(trace = 5))
  )
  expect_match(lines[1], "iter +value +residual")
  expect_length(lines, 2 + fit$statistics$iterations %/% 5)
})

test_that("a run that passes the delay shows a progress line, and clears it", {
  old <- options(lcoptim.progress = 0)
  on.exit(options(old))
  shown <- capture_messages(solve_list(rosenbrock))
  expect_match(shown[1], "lcoptim: iteration 0")
  expect_match(shown[length(shown)], "^\r +\r$")
  options(lcoptim.progress = 1000)
  expect_silent(solve_list(rosenbrock))
})
