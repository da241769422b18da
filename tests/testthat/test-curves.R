# How nonlinear constraints are written, and what a result says of them.

test_that("every way of writing a disc gives its answer and multiplier", {
  radius <- 1
  ways <- list(
    "4" = lc_constraints(u^2 + v^2 <= 1),
    "4" = lc_constraints(sum(par^2) <= radius^2),
    "4" = lc_constraints(crossprod(par) <= 1),
    "-4" = lc_constraints(1 >= sum(par^2)),
    "4" = lc_constraints(u^2 <= 1 - v^2),
    "8" = lc_constraints(sqrt(t(par) %*% diag(2) %*% par) <= 1),
    "4" = lc_constraints(between(u^2 + v^2, 0.25, 1)),
    "4" = lc_constraints(sum(sapply(1:2, function(i) par[i]^2)) == 1),
    "4" = lc_constraints(squared_norm(par) <= 1),
    "-4" = lc_constraints(1 == squared_norm(par)),
    "8" = lc_constraints(sqrt(squared_norm(par)) <= 1),
    "2" = lc_constraints(2 * squared_norm(c(v, u)) - 1 <= 1),
    "4" = lc_constraints(squared_norm(u) + squared_norm(v) <= 1)
  )
  for (k in seq_along(ways)) {
    for (exact in c(TRUE, FALSE)) {
      fit <- nearest_under(ways[[k]], exact = exact)
      label <- names(ways[[k]]$comparisons)
      expect_solves(fit, 16, label = label)
      expect_equal(
        c(fit$multipliers$constraints[[1]]), as.numeric(names(ways)[k]),
        tolerance = 1e-4, label = label
      )
      expect_true(all(fit$binding$constraints[[1]]), label = label)
    }
  }
})

test_that("results keep the order and the shapes that were written", {
  fit <- nearest_under(lc_constraints(
    low = par >= 0, each = outer(par, par) <= 2, total = u + v <= 9,
    disc = sum(par^2) <= c(1, Inf, 3), cap = max(par) <= 1
  ))
  expect_equal(fit$slack$constraints, tolerance = 1e-6, list(
    low = fit$par, each = 2 - outer(fit$par, fit$par), total = 7.6,
    disc = c(0, Inf, 2), cap = 0.2
  ))
  table <- summary(fit)$constraints
  expect_identical(table$name[table$binding], "disc[1]")
  expect_equal(table$price[table$binding], -4, tolerance = 1e-5)
  expect_length(fit$multipliers$A, 0)
})

test_that("a function of a list gets the list, and arithmetic the vector", {
  size <- function(p) {
    structure(sum(p$w^2) + p$s^2, gradient = list(w = 2 * p$w, s = 2 * p$s))
  }
  fn <- function(p) sum((p$w - c(1, 2))^2) + (p$s - 2)^2
  for (limits in list(
    lc_constraints(size(par) <= 1), lc_constraints(sum(par^2) <= 1),
    lc_constraints(squared_norm(w) + squared_norm(par$s) <= 1)
  )) {
    fit <- lcoptim(list(w = c(0, 0), s = 0), fn, constraints = limits)
    expect_equal(fit$par, list(w = c(1, 2) / 3, s = 2 / 3), tolerance = 1e-6)
  }
})

test_that("constraints made in a loop each keep their own function", {
  sets <- list()
  for (radius in 1:2) {
    g <- eval(bquote(function(x) sum(x^2) - .(radius^2)))
    sets[[radius]] <- lc_constraints(g(par) <= 0)
  }
  expect_solves(nearest_under(sets[[1]]), 16)
  expect_solves(nearest_under(sets[[2]]), 9)
})

test_that("a Jacobian is used in any form, and saves the differences", {
  skip_if_not_installed("Matrix")
  calls <- 0
  counted_as <- function(form) {
    function(x) {
      calls <<- calls + 1
      slopes <- rbind(2 * x, c(x[2], x[1]), c(1, 2 * x[2]))
      structure(c(sum(x^2), prod(x), x[1] + x[2]^2), gradient = form(slopes))
    }
  }
  calls_with <- function(form) {
    calls <<- 0
    g <- counted_as(form)
    fit <- nearest_under(lc_constraints(g(par) <= 1:3), exact = TRUE)
    expect_solves(fit, 16)
    calls
  }
  differenced <- calls_with(function(J) NULL)
  for (form in list(
    identity, function(J) Matrix::Matrix(J, sparse = TRUE),
    function(J) Matrix::Matrix(J), function(J) J[, 2:1]
  )) {
    expect_lt(calls_with(form), differenced / 2)
  }
  expect_error(calls_with(t), "3 by 2", class = "lcoptim_bad_return")
})

test_that("a function from deriv() is matched by the names of its arguments", {
  g <- stats::deriv(~ s^2 + t^2 / 4, c("s", "t"), function(t, s) NULL)
  expect_solves(nearest_under(lc_constraints(g(2 * v, u) <= 1)), 16)
})

test_that("a wrong Jacobian is found and named", {
  errors <- list(c(1, 2), c(1, 0), c(2, 2), c(-1, -1), c(1, 1.01))
  for (error in errors) {
    g <- function(x) {
      structure(c(prod(x), sum(x^2)), gradient = rbind(x[2:1], 2 * x * error))
    }
    for (exact in c(TRUE, FALSE)) {
      fit <- suppressWarnings(nearest_under(
        lc_constraints(k = g(unname(par)) <= c(9, 1)), c(0.5, 0.5),
        exact = exact
      ))
      expect_identical(fit$status, "bad_gradient")
      expect_identical(fit$gradient_check$constraint, "k[2]")
      expect_identical(fit$gradient_check$entries$index, which(error != 1))
    }
  }
})

test_that("a wrong gr is found under a nonlinear constraint", {
  expect_warning(
    lcoptim(c(0.5, 0.5), function(x) sum((x - c(3, 4))^2),
      function(x) 2 * (x - c(4, 3)),
      constraints = lc_constraints(sum(par^2) == 1)
    ),
    "`gr` disagrees",
    class = "lcoptim_bad_gradient"
  )
})

test_that("a constraint that gives no numbers is an error", {
  for (limits in list(
    lc_constraints(paste(par) <= 1), lc_constraints(any(par > 1) <= 0)
  )) {
    expect_error(nearest_under(limits), class = "lcoptim_bad_return")
  }
  for (limits in list(
    lc_constraints(par^2 <= NA), lc_constraints(par^2 <= 1:3),
    lc_constraints(par^2 >= Inf), lc_constraints(Inf <= par^2)
  )) {
    expect_error(nearest_under(limits), class = "lcoptim_bad_input")
  }
})

ridge <- local({
  X <- scale(as.matrix(mtcars[c("wt", "hp", "qsec")]))
  y <- mtcars$mpg - mean(mtcars$mpg)
  list(X = X, fn = function(x) sum((y - X %*% x)^2) / 2)
})

test_that("the covariance is the Lagrangian's, on the tangent space", {
  for (hessian in list(TRUE, function(x) crossprod(ridge$X))) {
    fit <- lcoptim(numeric(3), ridge$fn,
      constraints = lc_constraints(size = sum(par^2) == 4), hessian = hessian
    )
    Z <- qr.Q(qr(fit$par), complete = TRUE)[, -1]
    H <- crossprod(ridge$X) + 2 * fit$multipliers$constraints$size * diag(3)
    expected <- Z %*% solve(t(Z) %*% H %*% Z, t(Z))
    expect_equal(vcov(fit), expected, tolerance = 1e-3)
    expect_identical(attr(logLik(fit), "df"), 2L)
  }
})

test_that("a profile and a test keep a nonlinear constraint", {
  fn <- function(x) 50 * sum((x - c(0.6, 0.8, 0) * 1.1)^2)
  free <- lcoptim(c(1, 0, 0), fn)
  fit <- lcoptim(c(1, 0, 0), fn, constraints = lc_constraints(sum(par^2) == 1))
  # On the sphere the deviance is 220 (1 - cos(angle)).
  reach <- sin(acos(1 - stats::qchisq(0.95, 1) / 220))
  expect_equal(
    c(confint(fit, 3, method = "profile")), c(-reach, reach),
    tolerance = 1e-5
  )
  expect_equal(anova(fit, free)[2, c("Chisq", "Df")], list(1, 1),
    ignore_attr = TRUE, tolerance = 1e-6
  )
  less <- update(fit, lower = c(-Inf, -Inf, 0), upper = c(Inf, Inf, 0))
  expect_equal(anova(less, fit)[2, c("Chisq", "Df")], list(0, 1),
    ignore_attr = TRUE
  )
})

test_that("a result does not hold the data of its constraints", {
  fit <- local(envir = new.env(parent = baseenv()), {
    big <- rep(1e-5, 1e5)
    lcoptim::lcoptim(c(1, 0, 0), sum,
      constraints = lcoptim::lc_constraints(sum(par^2) <= sum(big))
    )
  })
  expect_lt(length(serialize(fit, NULL)), 5e4)
})

test_that("lc_multistart() finds both ends of a circle's long axis", {
  fit <- lc_multistart(c(1, 0), function(x) x[1] / 4 - x[1]^2,
    constraints = lc_constraints(sum(par^2) == 1), seed = 1
  )
  expect_equal(fit$minima$value, c(-1.25, -0.75), tolerance = 1e-8)
})

test_that("lc_project() and lc_optimizer() take nonlinear constraints", {
  disc <- lc_constraints(sum(par^2) <= 1)
  expect_equal(lc_project(c(3, 4), constraints = disc), c(0.6, 0.8))
  expect_error(
    lc_project(c(3, 4), lower = 1, constraints = disc),
    class = "lcoptim_infeasible"
  )
  p <- distance_to(c(3, 4))
  found <- lc_optimizer(constraints = disc)(p$par, p$fn)
  expect_equal(found$par, c(0.6, 0.8), tolerance = 1e-6)
})
