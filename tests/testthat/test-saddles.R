test_both_paths("symmetric starts do not end on saddles or maxima", {
  concave <- function(n, ...) {
    list(
      par = rep(1 / n, n), fn = function(x) -sum(x^2), gr = function(x) -2 * x,
      ...
    )
  }
  box <- modifyList(concave(2, lower = -1, upper = 1), list(par = c(0, 0)))
  expect_solves(solve_guarded(box, control = control), -2)
  for (n in c(4, 50)) {
    p <- concave(n, Aeq = matrix(1, 1, n), beq = 1, lower = 0)
    expect_solves(solve_guarded(p, control = control), -1)
  }
})

test_both_paths("one hidden direction of descent is found among many", {
  for (n in c(2, 30, 300)) {
    k <- seq_len(n - 1)
    fit <- lcoptim(c(k, 0),
      function(x) sum(k * x[k]^2) + (x[n]^2 - 1)^2,
      function(x) c(2 * k * x[k], 4 * x[n] * (x[n]^2 - 1)),
      control = control
    )
    expect_solves(fit, 0)
  }
})

test_both_paths("constraints with zero multipliers are left when that helps", {
  fit <- lcoptim(numeric(3), function(x) -prod(x),
    function(x) -c(x[2] * x[3], x[1] * x[3], x[1] * x[2]),
    A = c(1, 1, 1), b = 3, lower = 0, control = control
  )
  expect_solves(fit, -1)
})

test_both_paths("a start at an inflection is not taken for a minimum", {
  fit <- lcoptim(0, function(x) x^3, function(x) 3 * x^2,
    lower = -1, upper = 1, control = control
  )
  expect_solves(fit, -1)
})

test_both_paths("a start at the minimum is accepted as it is", {
  fit <- solve_list(
    modifyList(rosenbrock, list(par = c(1, 1))),
    control = control
  )
  expect_identical(fit$par, c(1, 1))
  expect_identical(fit$status, "optimal")
})

test_both_paths("narrow valleys are followed to their end", {
  regression <- function(X, y) {
    fit <- lcoptim(numeric(ncol(X)), function(b) sum((y - X %*% b)^2),
      function(b) -2 * drop(crossprod(X, y - X %*% b)),
      control = control
    )
    expect_solves(fit, sum(qr.resid(qr(X, tol = 1e-14), y)^2))
  }
  regression(
    cbind(1, as.matrix(datasets::longley[1:6])), datasets::longley[[7]]
  )
  for (seed in 1:30) {
    set.seed(seed)
    X <- matrix(stats::rnorm(200), 40) / 100 + stats::rnorm(40) + 10
    regression(
      sweep(cbind(1, X), 2, 10^stats::runif(6, -2, 3), "*"), stats::rnorm(40)
    )
  }
})
