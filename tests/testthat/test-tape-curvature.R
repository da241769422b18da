# The tape gives the Hessian of the Lagrangian.

test_that("coupled families are solved in few steps from their formulas", {
  skip_if_not_installed("Matrix")
  source(system.file("bench", "coupled.R", package = "lcoptim"), local = TRUE)
  problems <- coupled_curved_problems(200)
  for (name in names(problems)) {
    fit <- solve_coupled(problems[[name]], derivatives = "exact")
    expect_solves(fit, problems[[name]]$value, label = name)
    expect_lte(fit$statistics$iterations, 30L, label = name)
  }
})

test_that("an inflection among many variables is not taken for a minimum", {
  fit <- lcoptim(c(1, numeric(199)), function(x) sum(x^3),
    constraints = lc_constraints(par^2 <= 1)
  )
  expect_solves(fit, -200)
})
