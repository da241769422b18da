# abs(), max() and min() of linear terms.

test_that("each convex form is exact, and fn is called only inside it", {
  ways <- list(
    list(quote(abs(u) + abs(v) <= 2), c(0.5, 1.5), 5),
    list(quote(sum(abs(par - 1)) <= 0.5), c(1, 1.5), 5),
    list(quote(abs(par) <= 1), c(1, 1), c(4, 6)),
    list(quote(max(par) <= 1), c(1, 1), 10),
    list(quote(2 >= 2 * max(u, v, -5)), c(1, 1), -5),
    list(quote(min(1 - u, 2 - v) >= 0), c(1, 2), -8),
    list(quote(sum(pmax(par - 1, 0)) <= 3), c(2, 3), 2),
    list(quote(sum(pmin(1 - par, 0)) >= -3), c(2, 3), -2),
    list(quote(max(abs(par)) <= 2), c(2, 2), 6),
    list(quote(abs(u) <= 2 - v), c(0.5, 1.5), 5)
  )
  for (way in ways) {
    label <- deparse(way[[1]])
    holds <- function(x) {
      sides <- lapply(way[[1]][2:3], eval, c(as.list(x), list(par = x)))
      gap <- (sides[[1]] - sides[[2]]) * if (way[[1]][[1]] == "<=") 1 else -1
      stopifnot(identical(names(x), c("u", "v")), gap <= 1e-11)
      x
    }
    for (gr in list(NULL, function(x) 2 * (holds(x) - 3:4))) {
      fit <- lcoptim(c(u = 9, v = -9), function(x) sum((holds(x) - 3:4)^2), gr,
        constraints = eval(call("lc_constraints", way[[1]]))
      )
      expect_identical(fit$status, "optimal", label = label)
      expect_equal(unname(fit$par), way[[2]], tolerance = 1e-7, label = label)
      expect_equal(
        unname(fit$multipliers$constraints[[1]]), way[[3]],
        tolerance = 1e-5, label = label
      )
    }
  }
})

test_that("the wrong side, or an equality, is not taken for a convex one", {
  nearest_zero <- function(constraints) {
    p <- distance_to(c(0, 0), c(u = 0.3, v = 0.1))
    solve_list(p, gr = NULL, constraints = constraints)
  }
  expect_solves(nearest_zero(lc_constraints(abs(u) + abs(v) >= 1)), 0.5)
  expect_solves(nearest_zero(lc_constraints(sum(abs(par)) == 1)), 0.5)
  expect_solves(nearest_zero(lc_constraints(between(max(u, v), 1, 2))), 1)
  expect_solves(nearest_zero(lc_constraints(abs(abs(u) - 2) <= 1)), 1)
})

lasso <- local({
  X <- scale(as.matrix(mtcars[2:8]))
  y <- mtcars$mpg - mean(mtcars$mpg)
  list(
    X = X, fn = function(x) sum((y - X %*% x)^2) / 2,
    gr = function(x) -drop(crossprod(X, y - X %*% x))
  )
})

solve_lasso <- function(budget, gr, ...) {
  lcoptim(numeric(7), lasso$fn, gr,
    constraints = lc_constraints(l1 = sum(abs(par)) <= budget), ...
  )
}

test_that("a lasso has exact zeros, and the covariance of its face", {
  for (gr in list(NULL, lasso$gr)) {
    fit <- solve_lasso(4, gr, hessian = TRUE)
    free <- fit$par != 0
    expect_identical(which(free), c(1L, 3L, 5L))
    expect_equal(
      max(abs(lasso$gr(fit$par))), fit$multipliers$constraints$l1,
      tolerance = 1e-6
    )
    along <- qr.Q(qr(sign(fit$par[free])), complete = TRUE)[, -1]
    Z <- diag(7)[, free] %*% along
    expected <- Z %*% solve(crossprod(lasso$X %*% Z), t(Z))
    expect_equal(vcov(fit), expected, tolerance = 1e-3)
  }
})

test_that("a budget with room left changes nothing", {
  for (hessian in list(TRUE, function(x) crossprod(lasso$X))) {
    fit <- solve_lasso(400, lasso$gr, hessian = hessian)
    expect_false(fit$binding$constraints$l1)
    expect_equal(fit$slack$constraints$l1, 400 - sum(abs(fit$par)))
    expect_equal(
      vcov(fit), unname(solve(crossprod(lasso$X))),
      tolerance = 1e-3
    )
  }
  fit <- nearest_under(lc_constraints(abs(par) <= c(1, 9)), hessian = TRUE)
  expect_equal(unname(diag(vcov(fit))), c(0, 0.5), tolerance = 1e-4)
})

test_that("nothing that the user sees has a hidden variable", {
  seen <- NULL
  fit <- solve_lasso(4, NULL, control = list(
    callback = function(state) seen <<- lengths(state[c("par", "gradient")]),
    parscale = 2
  ))
  sizes <- c(
    seen, lengths(fit[c("par", "gradient")]), ncol(fit$path),
    lengths(fit$multipliers[c("lower", "upper")]), nrow(summary(fit)$parameters)
  )
  expect_setequal(sizes, 7L)
  expect_identical(summary(fit)$constraints$name, "l1")
  e <- suppressMessages(tryCatch(
    solve_lasso(4, function(x) stop("no")),
    error = identity
  ))
  expect_length(e$lcoptim_best$par, 7)
})

test_that("no difference is spent on a hidden variable", {
  first_gradient <- function(constraints) {
    p <- distance_to(1:10, rep(0.5, 10), constraints = constraints)
    solve_list(p, gr = NULL)$history$fn_calls[1]
  }
  expect_lte(
    first_gradient(lc_constraints(sum(abs(par)) <= 20)),
    first_gradient(lc_constraints(sum(par) <= 20)) + 2
  )
})

test_that("a conflict with pieces is proved in the parameters alone", {
  limits <- lc_constraints(l1 = abs(u) + abs(v) <= 1, far = u + v >= 3)
  expect_warning(
    fit <- nearest_under(limits), "by 2",
    class = "lcoptim_infeasible"
  )
  expect_setequal(fit$conflict, c("l1", "far"))
  expect_equal(combine_normals(
    list(A = as_dense(fit$problem$A)), fit$certificate
  ), c(0, 0))
  expect_warning(
    fit <- nearest_under(lc_constraints(abs(u) <= -1)),
    class = "lcoptim_infeasible"
  )
  expect_identical(fit$conflict, "abs(u) <= -1")
})

test_that("pieces added to a curve are exact too", {
  # The answer is on the kink at u = 0, where v^2 + 8 |u| = 1.
  for (limits in list(
    lc_constraints(u^2 + v^2 + 8 * abs(u) <= 1),
    lc_constraints(1 - 8 * abs(u) >= squared_norm(par))
  )) {
    for (exact in c(TRUE, FALSE)) {
      fit <- nearest_under(limits, c(u = 2, v = -2), exact = exact)
      expect_solves(fit, 18, 1e-9)
      expect_equal(abs(fit$multipliers$constraints[[1]]), 3, tolerance = 1e-5)
    }
  }
})

test_that("a limit on turnover among 2,000 assets is met exactly", {
  set.seed(1)
  held <- rep(1 / 2000, 2000)
  p <- distance_to(stats::rnorm(2000) / 500, held, constraints = lc_constraints(
    sum(par) == 1, par >= 0,
    turnover = sum(abs(par - held)) <= 0.2
  ))
  fit <- solve_list(p)
  expect_identical(fit$status, "optimal")
  expect_equal(sum(abs(fit$par - held)), 0.2, tolerance = 1e-10)
  # Where a weight was bought, its slope is the same.
  expect_lte(diff(range(p$gr(fit$par)[fit$par > held * 1.001])), 1e-9)
})
