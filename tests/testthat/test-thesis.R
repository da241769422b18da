known <- lc_problems()

solve_set <- function(...) {
  lapply(known$name, function(name) {
    suppressWarnings(solve_guarded(lc_problem(name), ...))
  })
}

errors <- function(fits) {
  vapply(seq_along(fits), function(k) {
    relative_error(fits[[k]]$value, c(known$value[k], known$other_value[k]))
  }, numeric(1))
}

converged <- function(fits) vapply(fits, `[[`, 0L, "convergence") == 0

test_both_paths("the default method solves all 30 problems", {
  fits <- solve_set(control = control)
  expect_identical(known$name[!converged(fits)], character())
  expect_identical(known$name[errors(fits) > 1e-6], character())
})

test_both_paths("they are solved without gr, or end in an honest code", {
  fits <- solve_set(gr = NULL, control = control)
  expect_identical(
    known$name[converged(fits) & errors(fits) > 1e-6], character()
  )
  expect_identical(setdiff(known$name[!converged(fits)], "p29"), character())
})

test_that("the thesis's methods solve most, and never claim a false success", {
  for (method in c("conjugate", "basic")) {
    fits <- solve_set(method = method, control = list(maxit = 5000))
    expect_gte(sum(converged(fits)), if (method == "basic") 25 else 28)
    expect_lte(max(errors(fits)[converged(fits)]), 1e-6)
  }
})

test_that("each method accepts the other dense projection solver", {
  p <- lc_problem("p17")
  other <- c(basic = "active_set", conjugate = "lemke")
  for (method in names(other)) {
    control <- list(projection = other[[method]])
    fit <- solve_guarded(p, method = method, control = control)
    expect_solves(fit, known$value[17])
    expect_identical(fit$projection, other[[method]])
  }
})

test_both_paths("the multipliers cancel the gradient and have the right signs",
{
  for (name in known$name) {
    p <- lc_problem(name)
    fit <- solve_list(p, control = control)
    u <- fit$multipliers
    g <- p$gr(fit$par)
    residual <- abs(g + combine_normals(p, u))
    expect_equal(fit$gradient, g, ignore_attr = TRUE)
    expect_equal(fit$kkt[["stationarity"]], max(residual), tolerance = 1e-6)
    expect_lte(max(residual * abs(fit$par)), 1e-3 * max(abs(fit$value), 1))
    expect_gte(min(u$A, u$lower, u$upper), 0)
    expect_lte(fit$kkt[["complementarity"]], 1e-8 * max(abs(fit$value), 1))
  }
})

test_that("the default method needs at most half of SLSQP's calls", {
  # Calls of fn and gr by nloptr 2.0.3, run as solve_slsqp() in the benchmark.
  slsqp <- c(
    13, 67, 7, 19, 11, 53, 17, 43, 31, 45, 41, 279, 29, 23, 19, 29, 29, 21, 25,
    29, 13, 143, 39, 163, 119, 159, 65, 41, 2809, 531
  )
  calls <- vapply(known$name, function(name) {
    sum(solve_list(lc_problem(name))$counts)
  }, numeric(1))
  expect_lte(exp(mean(log(calls / slsqp))), 0.5)
})

test_that("problems are found by name or number, ready to solve", {
  expect_identical(known$name, sprintf("p%02d", 1:30))
  expect_identical(lc_problem(1)$A, lc_problem("p01")$A)
  expect_solves(do.call(lcoptim, lc_problem("p17")), -32.348678965723)
  expect_error(lc_problem("p31"), "p30", class = "lcoptim_bad_input")
})
