# tools/dull.R runs 22,000 of these.

test_that("small problems in round numbers are solved from every start", {
  runs <- do.call(rbind, lapply(1:25, dull_outcomes))
  expect_setequal(runs$shape, names(dull_objectives))
  unsolved <- runs[runs$outcome != "solved", ]
  expect_identical(do.call(paste, unsolved), character())
})

test_that("their planted answers are those of quadprog", {
  skip_if_not_installed("quadprog")
  problems <- Filter(
    function(p) p$shape %in% c("distance", "quadratic"),
    lapply(1:60, dull_problem)
  )
  expect_gt(length(problems), 20L)
  for (p in problems) {
    unit <- diag(length(p$solution))
    slope <- p$gr(0 * p$solution)
    rows <- rbind(-p$A, p$Aeq, -p$Aeq, unit, -unit)
    limits <- c(-p$b, p$beq, -p$beq, p$lower, -p$upper)
    kept <- is.finite(limits)
    # quadprog needs a row, and a little room where rows repeat.
    found <- quadprog::solve.QP(
      matrix(apply(unit, 2L, p$gr) - slope, nrow(unit)), -slope,
      t(rbind(0, rows[kept, , drop = FALSE])), c(0, limits[kept]) - 1e-10
    )
    expect_lte(max(abs(found$solution - p$solution)), 1e-7)
  }
})
