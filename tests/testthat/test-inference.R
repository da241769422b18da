counts <- c(a = 50, b = 30, c = 15, d = 5)
shares <- list(
  par = counts * 0 + 0.25, fn = function(p) -sum(counts * log(p)),
  gr = function(p) -counts / p, Aeq = matrix(1, 1, 4), beq = 1, lower = 0
)
p <- counts / 100
multinomial <- (diag(p) - outer(p, p)) / 100

test_both_paths("multinomial shares give (diag(p) - pp') / N", {
  opposed <- modifyList(shares, list(
    Aeq = NULL, beq = NULL, A = rbind(rep(1, 4), -1), b = c(1, -1)
  ))
  for (problem in list(shares, opposed)) {
    for (gr in list(shares$gr, NULL)) {
      fit <- solve_guarded(problem, gr = gr, hessian = TRUE, control = control)
      expect_equal(vcov(fit), multinomial, tolerance = 1e-4)
    }
  }
})

test_that("an unconstrained regression matches glm(), in awkward units", {
  model <- stats::glm(vs ~ disp + wt, stats::binomial, datasets::mtcars)
  X <- stats::model.matrix(model)
  loglik <- function(b) {
    sum(stats::dbinom(model$y, 1, stats::plogis(X %*% b), log = TRUE))
  }
  fit <- lcoptim(
    0 * coef(model), loglik,
    control = list(fnscale = -1), hessian = TRUE
  )
  expect_equal(coef(fit), coef(model), tolerance = 1e-5)
  expect_equal(vcov(fit), vcov(model), tolerance = 1e-3)
  expect_equal(
    confint(fit, "wt", level = 0.9), stats::confint.default(model, "wt", 0.9),
    tolerance = 1e-3
  )
})

test_both_paths("the Hessian is differenced at feasible points of a vertex", {
  hessian <- rbind(c(4, 1, 0), c(1, 3, 1), c(0, 1, 2))
  vertex <- list(
    par = c(1, 1, 1), fn = function(x) sum(x * (hessian %*% x / 2 + 1)),
    gr = function(x) drop(hessian %*% x) + 1,
    A = rbind(c(1, -2, 0), c(-2, 1, 0)), b = c(0, 0), lower = 0
  )
  for (gr in list(vertex$gr, NULL)) {
    fit <- solve_guarded(vertex, gr = gr, hessian = TRUE, control = control)
    expect_equal(fit$hessian, hessian, tolerance = 1e-3)
    expect_equal(vcov(fit), matrix(0, 3, 3))
  }
})

test_that("summary() shows standard errors and the second-order condition", {
  fit <- solve_list(shares, hessian = TRUE)
  expect_equal(summary(fit)$parameters$std_error, unname(
    sqrt(diag(multinomial))
  ),
  tolerance = 1e-5
  )
  expect_output(
    print(summary(fit, details = TRUE)),
    "std_error.*second-order condition holds"
  )
  expect_identical(summary(solve_list(shares))$second_order, NA)
})

test_that("what has no covariance says so", {
  ridge <- lcoptim(1:2, function(x) (sum(x) - 1)^2 + 1, hessian = TRUE)
  expect_warning(covariance <- vcov(ridge), class = "lcoptim_not_definite")
  expect_true(all(is.na(covariance)))
  expect_false(summary(ridge)$second_order)
  expect_error(
    vcov(solve_list(shares)), "hessian = TRUE",
    class = "lcoptim_no_hessian"
  )
  expect_error(confint(ridge, "z"), class = "lcoptim_bad_input")
})

test_that("tidy() and glance() are found through generics", {
  skip_if_not_installed("generics")
  fit <- solve_list(shares, hessian = TRUE)
  expect_equal(generics::tidy(fit), data.frame(
    parameter = names(p), value = unname(p),
    std.error = unname(sqrt(diag(multinomial)))
  ), tolerance = 1e-5)
  expect_named(generics::tidy(solve_list(rosenbrock)), c("parameter", "value"))
  expect_identical(generics::glance(fit)$function.count, fit$counts[[1]])
})
