test_both_paths("differences stay feasible at the tip of a narrow cone", {
  angle <- 2 * pi * 1:7 / 7
  cone <- cbind(cos(angle), sin(angle), -0.01)
  for (target in list(c(0, 0, 1), c(0.1, 0.2, -1))) {
    p <- distance_to(target, A = cone, b = numeric(7))
    exact <- solve_list(p)
    fit <- solve_guarded(p, gr = NULL, control = control)
    expect_solves(fit, exact$value)
    expect_equal(fit$gradient, exact$gradient, tolerance = 1e-4)
  }
})

test_both_paths("a function known to six digits is minimised to that accuracy",
{
  known <- lc_problems()
  for (k in c(1, 8, 11, 15, 17, 23, 25, 28)) {
    p <- lc_problem(k)
    p$fn <- local({
      exact <- p$fn
      function(x) signif(exact(x), 6)
    })
    fit <- solve_guarded(p, gr = NULL, control = control)
    expect_solves(fit, known$value[k], tolerance = 1e-4, label = k)
  }
})

test_both_paths("only the multipliers that cannot be seen are NA", {
  p <- distance_to(c(1, 2, 3, 4),
    A = rbind(c(1, -1, 0, 0), c(0, 0, 1, 1), -c(0, 0, 1, 1)), b = c(-3, 1, -1),
    Aeq = rbind(c(1, 1, 0, 0)), beq = 0
  )
  fit <- solve_guarded(p, gr = NULL, control = c(control, differenced))
  u <- fit$multipliers
  expect_equal(u$A, c(2, NA, NA), tolerance = 1e-6)
  expect_identical(u$Aeq, NA_real_)
})

test_that("the counts include the calls for differences", {
  calls <- 0L
  fit <- lcoptim(rosenbrock$par, function(x) {
    calls <<- calls + 1L
    rosenbrock$fn(x)
  })
  expect_identical(fit$counts, c("function" = calls, gradient = 0L))
})
