# tools/planted.R runs 10,000 of these.

test_both_paths("planted problems are solved, with no false success", {
  outcome <- vapply(1:400, function(seed) {
    planted_outcome(planted_problem(seed), control = control)
  }, "")
  expect_identical(which(outcome %in% c("false success", "outside")), integer())
  expect_gte(mean(outcome == "solved"), 0.995)
})

test_both_paths("so they are after an ill-conditioned map and a far shift", {
  outcome <- vapply(1:200, function(seed) {
    planted_outcome(mapped_problem(seed), control = control)
  }, "")
  expect_identical(which(outcome %in% c("false success", "outside")), integer())
  expect_gte(mean(outcome == "solved"), 0.97)
})

test_both_paths("a large constant in f does not end a run early", {
  for (seed in c(450, 1444, 19143)) {
    outcome <- planted_outcome(planted_problem(seed), control = control)
    expect_identical(outcome, "solved")
  }
})

test_both_paths("redundant equalities stay redundant as the metric changes", {
  for (seed in c(489, 2176, 2440, 4560, 4606)) {
    outcome <- planted_outcome(mapped_problem(seed), control = control)
    expect_identical(outcome, "solved")
  }
})

test_both_paths("a narrow cone is not taken for a closed one", {
  for (seed in c(7569, 12228, 12388, 16138, 16282, 17520)) {
    outcome <- planted_outcome(mapped_problem(seed), control = control)
    expect_identical(outcome, "solved")
  }
})

test_both_paths("probes that break down in such a cone verify nothing", {
  for (seed in c(1125, 8113, 19300, 19903)) {
    outcome <- planted_outcome(mapped_problem(seed), control = control)
    expect_true(outcome %in% c("solved", "failed"))
  }
})

test_both_paths("planted solutions and multipliers are recovered", {
  for (seed in 1:60) {
    p <- planted_problem(seed, plain = TRUE)
    if (p$shape == "linear") next
    fit <- solve_guarded(p, control = c(control, tol = 1e-9))
    expect_equal(fit$par, p$solution, tolerance = 1e-6)
    expect_equal(fit$multipliers, p$multipliers, tolerance = 1e-4)
  }
})

test_both_paths("opposed rows are found to be equalities after a near miss", {
  # Here the first conflicts cut the room of such rows without pinning them.
  outcome <- planted_outcome(planted_problem(8523), control = control)
  expect_identical(outcome, "solved")
})

test_that("multipliers that balance nothing excuse nothing after a far start", {
  outcome <- planted_outcome(mapped_problem(3105), control = paths$large)
  expect_identical(outcome, "solved")
})

test_both_paths("a steep slope beside a pole is not taken for a minimum", {
  # The second adds 1e8 to fn.
  for (seed in c(2453, 3756)) {
    outcome <- planted_outcome(mapped_problem(seed), control = control)
    expect_identical(outcome, "solved")
  }
})

test_both_paths("the noise of fn is measured at the tip of a narrow cone", {
  # Unless it is, the start passes for the answer.
  p <- mapped_problem(3952)
  fit <- suppressWarnings(solve_guarded(p, control = control))
  expect_lte(p$error(fit$par), 1)
})
