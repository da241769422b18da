test_that("logLik() takes off the independent equalities", {
  counts <- c(50, 30, 15, 5)
  nll <- function(p) -stats::dmultinom(counts, prob = p, log = TRUE)
  df <- function(...) {
    fit <- lcoptim(rep(0.25, 4), nll,
      lower = 0, constraints = lc_constraints(sum(par) == 1, ...)
    )
    expect_equal(AIC(fit), 2 * fit$value + 2 * attr(logLik(fit), "df"))
    attr(logLik(fit), "df")
  }
  expect_equal(df(), 3)
  expect_equal(df(1e6 * mean(par) == 2.5e5), 3)
  expect_equal(df(par[1] <= 0.4), 3)
  expect_equal(df(par[1] == 0.4), 2)
  expect_equal(df(par[1] <= par[2], par[2] <= par[3], par[3] <= par[1]), 1)
  top <- lcoptim(1, function(x) -3 - x^2, control = list(fnscale = -1))
  expect_equal(BIC(logLik(top, nobs = 10)), 6 + log(10))
})

test_that("the tables agree with glm()", {
  model <- stats::glm(am ~ wt, stats::binomial, mtcars, epsilon = 1e-14)
  nll <- function(p, d) {
    -sum(stats::dbinom(d$am, 1, stats::plogis(p[1] + p[2] * d$wt), log = TRUE))
  }
  fit <- lcoptim(0 * coef(model), nll, d = mtcars, hessian = TRUE)
  expect_equal(coef(summary(fit)), coef(summary(model)), tolerance = 1e-3)
  expect_equal(AIC(fit), AIC(model))
  limits <- confint(fit, method = "profile")
  for (slope in limits["wt", ]) {
    held <- stats::glm(am ~ offset(slope * wt), stats::binomial, mtcars)
    expect_equal(
      held$deviance - model$deviance, stats::qchisq(0.95, 1),
      tolerance = 1e-5
    )
  }
  skip_if_not_installed("generics")
  wald <- generics::tidy(fit, conf.int = TRUE, conf.level = 0.9)
  expect_equal(wald$conf.low, unname(confint(fit, level = 0.9)[, 1]))
  profile <- generics::tidy(fit, conf.int = TRUE, conf.method = "profile")
  expect_equal(profile$conf.high, unname(limits[, 2]))
})

test_that("a parameter on its bound is flagged, and has a profile interval", {
  p <- list(fn = function(p) -20 * log(1 - p), lower = 0, upper = 1)
  fit <- lcoptim(c(p = 0.5), guard(p, p$fn),
    lower = 0, upper = 1, hessian = TRUE
  )
  expect_equal(
    c(confint(fit, method = "profile")),
    c(0, 1 - exp(-stats::qchisq(0.95, 1) / 40)),
    tolerance = 1e-6
  )
  expect_warning(confint(fit), class = "lcoptim_on_limit")
  expect_output(print(summary(fit)), "on a limit")
  expect_true(is.na(coef(summary(fit))[, "Std. Error"]))
})

test_that("a profile stops where the rows do, or at infinity", {
  fit <- lcoptim(c(a = 0, b = 0), function(x) sum((x - c(1, 0))^2) / 2,
    constraints = lc_constraints(a + b <= 1.5, b >= 0)
  )
  expect_equal(
    c(confint(fit, "a", method = "profile")), c(1 - stats::qnorm(0.975), 1.5),
    tolerance = 1e-6
  )
  shallow <- lcoptim(1, function(x) x^2 / (1 + x^2))
  expect_identical(c(confint(shallow, method = "profile")), c(-Inf, Inf))
})

test_that("a result holds no data, and says when the profile cannot find it", {
  nll <- function(p, y) sum((y - p[1])^2) / 2 + sum(p[-1]^2)
  nll <- utils::removeSource(nll)
  environment(nll) <- globalenv()
  y <- sin(1:1e5)
  size <- function(fit) length(serialize(fit, NULL))
  fit <- lcoptim(c(0, 0, 0), nll, y = y)
  called <- do.call(lcoptim, list(c(0, 0, 0), nll, y = y))
  expect_lt(max(size(fit), size(called)), 5e4)
  expect_lt(size(lcoptim(c(0, 0), nll, y = y)), 1.1 * size(y))
  expect_error(
    confint(called, 1, method = "profile"),
    class = "lcoptim_no_function"
  )
  expect_equal(
    confint(called, 1, method = "profile", y = y),
    confint(fit, 1, method = "profile")
  )
  y <- y + 1
  expect_error(confint(fit, 1, method = "profile"), "changed")
})
