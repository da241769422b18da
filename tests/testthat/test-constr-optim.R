ui <- rbind(c(-1, 0), c(1, -1))
ci <- c(-0.9, 0.1)

test_that("the formals and the fields are those of constrOptim()", {
  expect_identical(formals(constr_optim), formals(stats::constrOptim))
  for (grad in list(rosenbrock$gr, NULL)) {
    theirs <- stats::constrOptim(c(0.5, 0), rosenbrock$fn, grad, ui, ci)
    ours <- constr_optim(c(0.5, 0), rosenbrock$fn, grad, ui, ci)
    expect_identical(setdiff(names(theirs), names(ours)), character())
    expect_equal(ours$par, theirs$par, tolerance = 1e-2)
    expect_lte(ours$value, theirs$value)
    expect_true(all(ui %*% ours$par >= ci))
  }
})

test_that("starts on and outside the boundary, and equalities, are accepted", {
  inside <- constr_optim(c(0.5, 0), rosenbrock$fn, NULL, ui, ci)
  for (start in list(c(0.9, 0), c(5, 5))) {
    expect_solves(
      constr_optim(start, rosenbrock$fn, NULL, ui, ci), inside$value
    )
  }
  line <- constr_optim(
    1:2, function(x) sum(x^2),
    ui = rbind(1, c(-1, -1)), ci = c(2, -2)
  )
  expect_equal(line$par, c(1, 1), tolerance = 1e-6)
})

test_that("fnscale, extra arguments of any name, and hessian are honoured", {
  fit <- constr_optim(c(u = 1, v = 1),
    function(x, A, b, fn) fn - sum(A * (x - b)^2),
    function(x, A, b, fn) -2 * A * (x - b),
    ui = diag(2), ci = 0, control = list(fnscale = -1),
    A = 2:3, b = c(4, -1), fn = 10, hessian = TRUE
  )
  expect_equal(fit$par, c(u = 4, v = 0))
  expect_equal(fit$value, 7)
  expect_equal(unname(fit$hessian), diag(c(-4, -6)), tolerance = 1e-6)
})

test_that("optim's methods and controls are tolerated", {
  control <- list(
    reltol = 1e-12, maxit = 2, alpha = 1, beta = 2, ndeps = c(1, 1)
  )
  for (method in c("Nelder-Mead", "BFGS", "CG", "L-BFGS-B", "SANN", "Nelder")) {
    fit <- constr_optim(c(0.5, 0), rosenbrock$fn, rosenbrock$gr, ui, ci,
      mu = 1, method = method, control = control
    )
    expect_identical(fit$convergence, 0L)
  }
})

test_that("errors use constrOptim's own names", {
  expect_error(constr_optim(1:3, sum, NULL, ui, ci), "`ui` has 2 columns",
    class = "lcoptim_bad_input"
  )
})
