regions <- list(
  "surplus equalities" = list(
    Aeq = rbind(c(1, 1, 0), c(0, 1, 1), c(1, 2, 1), c(2, 2, 0), c(1, 0, -1)),
    beq = c(1, 1, 2, 2, 0), solution = c(1, 0, 1)
  ),
  "opposed rows" = list(
    A = rbind(c(1, 1, 1), -c(3, 3, 3)), b = c(3, -9), solution = c(0, 1, 2)
  ),
  "equal bounds" = list(
    lower = c(5, -Inf, 0), upper = c(5, Inf, 0), solution = c(5, 2, 0)
  ),
  "duplicate and zero rows" = list(
    A = rbind(1, 1, 0, c(2, 2, 2)), b = c(3, 3, 0, 6),
    Aeq = matrix(0, 1, 3), beq = 0, solution = c(0, 1, 2)
  ),
  "a degenerate vertex" = list(
    A = rbind(c(1, 1, 0), c(0, 1, 1), c(1, 0, 1), 1, c(1, 2, 3)),
    b = numeric(5),
    upper = 0, solution = c(0, 0, 0)
  ),
  "a single point" = list(
    A = rbind(c(1, 1, 1)), b = 0.6, lower = c(0.1, 0.2, 0.3),
    solution = c(0.1, 0.2, 0.3)
  ),
  "a bound and a row that meet by rounding" = list(
    A = rbind(c(0, 0, 3), c(0, 0, -7)), b = c(0.3, -0.7),
    solution = c(1, 2, 0.1)
  )
)

for (name in names(regions)) {
  test_both_paths(paste("a region with", name, "works from any start"), {
    region <- regions[[name]]
    starts <- list(c(0, 0, 0), region$solution * (1 + 1e-15), c(1e5, -3e4, 7))
    for (start in starts) {
      p <- do.call(distance_to, c(list(1:3, start), region))
      for (gr in list(p$gr, NULL)) {
        fit <- solve_guarded(p, gr = gr, control = control)
        expect_identical(fit$status, "optimal")
        expect_equal(fit$par, region$solution, tolerance = 1e-5)
      }
    }
  })
}

test_both_paths("Beale's cycling example is solved", {
  cost <- c(-0.75, 150, -0.02, 6)
  fit <- lcoptim(numeric(4), function(x) sum(cost * x), function(x) cost,
    A = rbind(c(0.25, -60, -0.04, 9), c(0.5, -90, -0.02, 3), c(0, 0, 1, 0)),
    b = c(0, 0, 1), lower = 0, control = control
  )
  expect_solves(fit, -0.05)
})

test_that("every method works with no constraints, and with one variable", {
  for (method in c("accelerated", "conjugate", "basic")) {
    expect_solves(solve_list(distance_to(1:2), method = method), 0)
    expect_solves(solve_list(distance_to(3, upper = 1), method = method), 4)
  }
})

test_both_paths("a conflict that is only rounding is not infeasibility", {
  for (seed in c(358, 7756, 8173, 8628, 9990)) {
    fit <- suppressWarnings(
      solve_list(planted_problem(seed), control = control)
    )
    expect_false(fit$status == "infeasible")
  }
})
