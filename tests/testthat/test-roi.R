skip_if_not_installed("ROI")

solve_op <- function(..., control = list()) {
  ROI::ROI_solve(ROI::OP(...), solver = "lcoptim", control = control)
}

test_that("a linear programme is maximised, with its duals", {
  rows <- ROI::L_constraint(
    rbind(c(1, 0), c(0, 2), c(3, 2)), rep("<=", 3), c(4, 12, 18)
  )
  found <- solve_op(c(3, 5), rows, maximum = TRUE)
  expect_equal(ROI::solution(found), c(2, 6))
  expect_equal(ROI::solution(found, "objval"), 36)
  expect_equal(ROI::solution(found, "dual"), c(0, 1.5, 1))
  expect_equal(ROI::solution(found, "status_code"), 0)
  expect_s3_class(ROI::solution(found, "msg"), "lcoptim")
})

test_that("a quadratic has ROI's default bounds unless others are given", {
  goal <- ROI::Q_objective(rbind(c(2, 1), c(1, 2)), c(-3, 3))
  expect_equal(ROI::solution(solve_op(goal)), c(1.5, 0))
  free <- ROI::V_bound(li = 2, lb = -Inf, ui = 1, ub = 2, nobj = 2)
  expect_equal(ROI::solution(solve_op(goal, bounds = free)), c(2, -2.5))
})

test_that("a general objective is called only at feasible points", {
  rows <- ROI::L_constraint(rbind(c(1, 1), c(1, -1)), c("==", ">="), c(1, 0.5))
  for (gr in list(function(x) 2 * x, NULL)) {
    outside <- 0
    goal <- ROI::F_objective(function(x) {
      # ROI itself tries the function at zero.
      outside <<- outside + (any(x != 0) && abs(sum(x) - 1) > 1e-12)
      sum(x^2)
    }, n = 2, G = gr)
    found <- solve_op(goal, rows, control = list(start = c(1, 0)))
    expect_equal(ROI::solution(found), c(0.75, 0.25))
    expect_equal(ROI::solution(found, "dual")[2], 0.5, tolerance = 1e-6)
    expect_identical(outside, 0)
  }
})

test_that("failures and controls are translated", {
  empty <- solve_op(1:2, ROI::L_constraint(c(1, 1), "<=", -1))
  expect_equal(ROI::solution(empty, "status_code"), 1)
  expect_identical(ROI::solution(empty, "status")$msg$symbol, "infeasible")
  goal <- ROI::F_objective(rosenbrock$fn, n = 2, G = rosenbrock$gr)
  short <- solve_op(goal, control = list(max_iter = 2))
  expect_identical(ROI::solution(short, "msg")$statistics$iterations, 2L)
})

test_that("the solver is registered whichever package is loaded first", {
  skip_on_cran()
  for (order in list(c("ROI", "lcoptim"), c("lcoptim", "ROI"))) {
    output <- run_script(bquote({
      for (package in .(order)) loadNamespace(package)
      model <- ROI::OP(1:2, ROI::L_constraint(c(1, 1), ">=", 3))
      cat(ROI::solution(ROI::ROI_solve(model, "lcoptim"), "dual"))
    }))
    expect_identical(output, "1")
  }
})

test_that("a quadratic objective passes its Hessian", {
  Q <- rbind(c(2, 1), c(0, 4))
  model <- ROI::OP(ROI::Q_objective(Q, c(-3, -2)))
  fit <- ROI::solution(ROI::ROI_solve(model, solver = "lcoptim"), "msg")
  expect_equal(as.matrix(fit$hessian), (Q + t(Q)) / 2)
  expect_equal(fit$par, solve((Q + t(Q)) / 2, c(3, 2)))
})

test_that("quadratic constraints are solved, with duals in the rows' order", {
  rows <- rbind(
    ROI::L_constraint(c(1, 1), "<=", 9),
    ROI::Q_constraint(2 * diag(2), c(0, 0), "<=", 1),
    ROI::L_constraint(c(1, -1), "==", 0)
  )
  found <- solve_op(c(1, 3), rows, maximum = TRUE)
  expect_equal(ROI::solution(found), rep(sqrt(0.5), 2), tolerance = 1e-7)
  duals <- ROI::solution(found, "dual")
  expect_equal(duals, c(0, sqrt(2), -1), tolerance = 1e-6)
})

test_that("function constraints are solved, with or without their Jacobians", {
  functions <- list(function(x) c(prod(x), sum(x^2)), function(x) x[1]^2)
  slopes <- list(function(x) rbind(x[2:1], 2 * x), function(x) c(2 * x[1], 0))
  for (J in list(slopes, NULL)) {
    rows <- ROI::F_constraint(functions, c("<=", "==", ">="), c(9, 1, 0.01), J)
    found <- solve_op(c(3, 4), rows,
      maximum = TRUE, control = list(start = c(1, 1))
    )
    expect_equal(ROI::solution(found), c(0.6, 0.8), tolerance = 1e-6)
    expect_equal(ROI::solution(found, "dual"), c(0, 2.5, 0), tolerance = 1e-5)
  }
})
