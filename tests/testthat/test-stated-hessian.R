skip_if_not_installed("Matrix")

# A Poisson regression whose two slopes sum to at most 0.5.
poisson_model <- function() {
  set.seed(1)
  X <- cbind(one = 1, u = stats::rnorm(200), v = stats::rnorm(200))
  y <- stats::rpois(200, exp(X %*% c(0.5, 0.6, 0.3)))
  rate <- function(x) exp(drop(X %*% x))
  list(
    par = c(one = 0, u = 0, v = 0), A = rbind(c(0, 1, 1)), b = 0.5,
    fn = function(x) sum(rate(x) - y * log(rate(x))),
    gr = function(x) drop(crossprod(X, rate(x) - y)),
    he = function(x) crossprod(X, rate(x) * X)
  )
}

test_both_paths("a Hessian of any class gives the same fit and covariance", {
  skip_if_not_installed("slam")
  p <- poisson_model()
  measured <- solve_list(p, hessian = TRUE, control = control)
  forms <- list(
    identity, as.vector, as.data.frame, Matrix::Matrix,
    function(h) array(h, c(1, 3, 3)),
    function(h) h * lower.tri(h, diag = TRUE),
    function(h) Matrix::Matrix(h, sparse = TRUE),
    function(h) methods::as(h, "TsparseMatrix"),
    function(h) methods::as(h, "RsparseMatrix"),
    slam::as.simple_triplet_matrix
  )
  for (form in forms) {
    he <- guard(p, function(x) form(p$he(x)))
    fit <- solve_list(p, hessian = he, control = control)
    expect_equal(fit$par, measured$par, tolerance = 1e-7)
    expect_equal(expect_silent(vcov(fit)), vcov(measured), tolerance = 1e-5)
  }
})

test_that("the result holds the Hessian at the answer, in the user's sign", {
  p <- poisson_model()
  fit <- solve_list(p, hessian = p$he)
  expect_equal(fit$hessian, p$he(fit$par))
  raised <- solve_list(p,
    fn = function(x) -p$fn(x), gr = function(x) -p$gr(x),
    hessian = function(x) -p$he(x), control = list(fnscale = -1)
  )
  expect_equal(raised$hessian, -fit$hessian)
  expect_equal(expect_silent(vcov(raised)), vcov(fit))
  differenced <- solve_list(p, gr = NULL, hessian = p$he)
  expect_equal(expect_silent(vcov(differenced)), vcov(fit), tolerance = 1e-5)
})

test_that("the attributes from deriv() are used", {
  f <- stats::deriv(
    ~ 100 * (v - u^2)^2 + (1 - u)^2, c("u", "v"), function(u, v) NULL,
    hessian = TRUE
  )
  fit <- lcoptim(c(-1.2, 1), function(x) f(x[1], x[2]))
  expect_solves(fit, 0)
  expect_equal(fit$hessian, rbind(c(802, -400), c(-400, 200)), tolerance = 1e-6)
})

test_that("the Hessian gets the extra arguments, in lc_multistart() too", {
  arguments <- list(
    c(1, 1), function(x, k) sum(k * x^2), function(x, k) 2 * k * x,
    k = 1:2, hessian = function(x, k) diag(2 * k)
  )
  expect_equal(do.call(lcoptim, arguments)$hessian, diag(c(2, 4)))
  fit <- do.call(lc_multistart, c(arguments, starts = 3, seed = 1))
  expect_equal(vcov(fit), diag(1 / c(2, 4)))
  arguments$hessian <- function(x) diag(2)
  expect_error(
    do.call(lcoptim, arguments), "`k` is not an argument .* of `hessian`",
    class = "lcoptim_bad_input"
  )
})

test_both_paths("a rough Hessian is survived, and vcov() warns of it", {
  p <- poisson_model()
  best <- solve_list(p)$value
  rough <- list(
    function(x) 1.2 * p$he(x), function(x) diag(diag(p$he(x))),
    function(x) diag(3), function(x) 1e8 * p$he(x)
  )
  for (he in rough) {
    for (gr in list(p$gr, NULL)) {
      fit <- solve_list(p, gr = gr, hessian = he, control = control)
      expect_solves(fit, best, 1e-10)
    }
    fit <- solve_list(p, hessian = he, control = control)
    expect_warning(vcov(fit), "disagrees", class = "lcoptim_bad_hessian")
  }
})

test_that("a large problem's Hessian is compared with gr too", {
  p <- distance_to(sin(1:400), Aeq = matrix(1, 1, 400), beq = 1)
  diagonal <- function(h) function(x) Matrix::Diagonal(400, h)
  expect_silent(vcov(solve_list(p, hessian = diagonal(2))))
  expect_warning(
    vcov(solve_list(p, hessian = diagonal(3))),
    class = "lcoptim_bad_hessian"
  )
})

test_both_paths("an indefinite Hessian does not end on its saddle", {
  fit <- lcoptim(c(1, 0), function(x) x[1]^2 - x[2]^2 + x[2]^4 / 2,
    function(x) c(2 * x[1], 2 * x[2]^3 - 2 * x[2]),
    hessian = function(x) diag(c(2, 6 * x[2]^2 - 2)), control = control
  )
  expect_solves(fit, -0.5)
})

test_that("a singular Hessian names what is not identified", {
  fit <- lcoptim(c(u = 0, v = 0, w = 0),
    function(x) (x[1] + x[2] - 1)^2 + (x[3] - 2)^2,
    hessian = function(x) rbind(c(2, 2, 0), c(2, 2, 0), c(0, 0, 2))
  )
  expect_warning(
    covariance <- vcov(fit), "u and v change in the ratio 1 : -1",
    class = "lcoptim_not_definite"
  )
  expect_equal(diag(covariance), c(u = NA, v = NA, w = 0.5))
})

test_that("uncentred data keep their standard errors", {
  X <- cbind(1, 2000:2020, (2000:2020 - 1000)^2)
  y <- sin(1:21)
  fit <- lcoptim(numeric(3), function(x) sum((y - X %*% x)^2) / 2,
    function(x) drop(crossprod(X, X %*% x - y)),
    hessian = function(x) crossprod(X)
  )
  expect_equal(vcov(fit), chol2inv(qr.R(qr(X))), tolerance = 1e-4)
})

test_that("a Hessian of the wrong size or type is refused", {
  p <- poisson_model()
  refused <- function(value, pattern) {
    expect_error(
      solve_list(p, hessian = function(x) value), pattern,
      class = "lcoptim_bad_return"
    )
  }
  refused(diag(2), "3 by 3.*one of 2 by 2")
  refused(Matrix::Diagonal(4), "one of 4 by 4")
  refused(1:3, "diag\\(\\)")
  refused(matrix("1", 3, 3), "text")
  refused(NULL, "NULL")
  expect_error(
    solve_list(p, hessian = diag(3)), "function\\(x, ...\\) H",
    class = "lcoptim_bad_input"
  )
  both <- function(x) structure(p$fn(x), gradient = p$gr(x), hessian = diag(2))
  expect_error(
    solve_list(p, fn = both, gr = NULL),
    class = "lcoptim_bad_return"
  )
})

test_that("an attribute that an inner function left behind is ignored", {
  p <- poisson_model()
  stray <- function(x) structure(p$fn(x), hessian = diag(4))
  expect_warning(
    fit <- solve_list(p, fn = stray), "ignored",
    class = "lcoptim_bad_return"
  )
  expect_solves(fit, solve_list(p)$value)
  expect_null(fit$hessian)
})

test_that("a large sparse Hessian stays sparse, and has no covariance", {
  p <- distance_to(sin(1:5000), lower = 0)
  fit <- solve_list(p, hessian = function(x) Matrix::Diagonal(5000, 2))
  expect_s4_class(fit$hessian, "sparseMatrix")
  expect_null(summary(fit)$parameters$std_error)
  expect_error(vcov(fit), "3,000", class = "lcoptim_too_large")
})
