test_that("sparse data give the same rows as dense data", {
  skip_if_not_installed("Matrix")
  dense <- rbind(c(1, 0, 2), c(0, 0, -1))
  sparse <- Matrix::Matrix(dense, sparse = TRUE)
  for (constraints in list(
    lc_constraints(sparse %*% par <= 1),
    lc_constraints(Matrix::crossprod(Matrix::t(sparse), par) <= 1),
    lc_constraints(par %*% Matrix::t(sparse) <= 1)
  )) {
    expect_equal(rows_written(numeric(3), constraints)$rows, dense)
  }
})

test_that("100,000 rows stay sparse", {
  problem <- add_constraints(
    as_problem(numeric(1e5), NULL, NULL, "<=", NULL, NULL, -Inf, Inf),
    lc_constraints(diff(par) >= 0, par <= 1)
  )
  expect_length(problem$A$v, 2 * (1e5 - 1))
  expect_identical(problem$upper, rep(1, 1e5))
  expect_error(
    lc_project(numeric(1e5), constraints = lc_constraints(cumsum(par) <= 1)),
    class = "lcoptim_too_large"
  )
})

test_that("expressions combine with matrices, and report in their own units", {
  p <- distance_to(c(a = 3, b = 1, c = -2, d = 5))
  fit <- lcoptim(p$par, p$fn, p$gr,
    A = c(1, 1, 0, 0), b = 10,
    constraints = lc_constraints(
      budget = 2 * (a + b) <= 6, floor = -4 * c <= 4, between(d, 0, 2)
    )
  )
  expect_equal(fit$par, c(a = 2.5, b = 0.5, c = -1, d = 2))
  expect_equal(
    fit$multipliers$constraints,
    list(budget = 0.5, floor = 0.5, "between(d, 0, 2)" = 6)
  )
  expect_equal(fit$slack$A, 7)
  expect_true(all(unlist(fit$binding$constraints)))
  expect_identical(fit$problem$lower[[3]], -1)
  expect_output(print(fit), "budget, floor and between(d, 0, 2)", fixed = TRUE)
  table <- summary(fit)$constraints
  expect_equal(table$price[table$name %in% c("budget", "floor")], -c(0.5, 0.5))
})

test_that("a multiplier is minus the gain from raising the right-hand side", {
  p <- distance_to(c(a = 3, b = 1, c = 0, d = 9))
  solve <- function(h) {
    lcoptim(p$par, p$fn, p$gr, constraints = lc_constraints(
      b - a >= h[1], 3 * c >= 1 + h[2], 2 * d == 1 + h[3], a + c <= 1 + h[4]
    ))
  }
  fit <- solve(numeric(4))
  gains <- apply(diag(1e-6, 4), 1, function(h) solve(h)$value - fit$value)
  expect_equal(
    -unname(unlist(fit$multipliers$constraints)), gains / 1e-6,
    tolerance = 1e-4
  )
})

test_that("a name must be a parameter or data, and text is not code", {
  p <- distance_to(c(alpha = 1, beta = 2))
  solve <- function(constraints) solve_list(p, constraints = constraints)
  expect_error(solve(lc_constraints(alpah <= 0)), "Did you mean `alpha`")
  alpha <- 5
  expect_warning(
    fit <- solve(lc_constraints(alpha <= 0)),
    class = "lcoptim_names"
  )
  expect_equal(fit$par[["alpha"]], 0)
  for (bad in alist(
    lc_constraints("beta <= 0"), lc_constraints(beta = 1),
    lc_constraints(beta != 1), solve(lc_constraints(1 <= 2)),
    solve(lc_constraints(beta <= NA)), solve(lc_constraints(par[3] <= 1)),
    solve(lc_constraints(par <= 1:3)), solve("beta <= 0"),
    solve(lc_constraints(par <= c(beta = 1, alpha = 2)))
  )) {
    expect_error(eval(bad), class = "lcoptim_bad_input", label = deparse1(bad))
  }
})

test_that("data are read when the constraints are written", {
  sets <- list()
  for (cap in 1:2) sets[[cap]] <- lc_constraints(sum(par) <= cap)
  expect_equal(lc_project(c(5, 5), constraints = sets[[1]]), c(0.5, 0.5))
})

test_that("a conflict is named as it was written", {
  p <- distance_to(c(a = 1, b = 2))
  expect_warning(
    fit <- solve_list(p, constraints = lc_constraints(
      cheap = a + b <= 1, par >= 1
    )),
    class = "lcoptim_infeasible"
  )
  expect_setequal(fit$conflict, c("cheap", "(par >= 1)[a]", "(par >= 1)[b]"))
  expect_warning(
    fit <- solve_list(p, constraints = lc_constraints(a >= 2, a <= 1)),
    class = "lcoptim_infeasible"
  )
  expect_setequal(fit$conflict, c("a >= 2", "a <= 1"))
})

test_that("an argument of fn named `constraints` still reaches it", {
  fn <- function(x, constraints) sum((x - constraints)^2)
  expect_equal(lcoptim(0, fn, constraints = 3)$par, 3)
  expect_equal(lc_multistart(0, fn, constraints = 3, starts = 2)$par, 3)
})
