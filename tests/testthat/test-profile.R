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

bowl <- function(p) 2 * sum((p - c(2, 1.5, -0.3))^2)
start <- c(a = 0.1, b = 0.1, c = 0.1)
z <- stats::qnorm(c(0.025, 0.975))

test_that("a profile is right for an estimate and an error of any size", {
  for (error in 10^c(-20, -9, 0, 15)) {
    for (estimate in c(0, 1e6 * error)) {
      nll <- function(p) ((p[1] - estimate) / error)^2 / 2 + (p[2] - 2)^2
      limits <- confint(lcoptim(c(1, 1), nll), 1, method = "profile")
      expect_equal((c(limits) - estimate) / error, z, tolerance = 1e-6)
    }
  }
  sum_only <- function(p) (p[1] + p[2] - 0.1)^2
  expect_identical(
    c(confint(lcoptim(c(0, 0), sum_only), 1, method = "profile")), c(-Inf, Inf)
  )
})

test_that("a parameter on a kink has a profile interval", {
  # With c held, a and b give way equally to keep within the limit.
  deviance <- function(c) 4 * ((c + 0.3)^2 - 0.09 + (2.5 + abs(c))^2 / 2) - 12.5
  for (hessian in c(FALSE, TRUE)) {
    fit <- lcoptim(start, bowl,
      constraints = lc_constraints(sum(abs(par)) <= 1), hessian = hessian
    )
    limits <- c(confint(fit, "c", method = "profile"))
    expect_equal(deviance(limits), z^2, tolerance = 1e-6)
    expect_equal(sign(limits), c(-1, 1))
  }
})

test_that("a profile goes past a point that only its start made undefined", {
  # Beyond a = b + 0.5 it is undefined, so b must follow a in short steps.
  nll <- function(p) {
    if (p[1] > p[2] + 0.5) NA else p[1]^2 / 2 + (p[2] - p[1])^2
  }
  fit <- lcoptim(c(0, 1), nll)
  expect_equal(c(confint(fit, 1, method = "profile")), z, tolerance = 1e-6)
})

test_that("a profile has the fit's own limits, after a loop has moved on", {
  big <- matrix(1 / 3000, 3000, 3)
  forms <- alist(
    sum(par^2) <= r^2, sum(abs(par)) <= r, sum((par / r)^2) <= 1,
    sum(big %*% par^2) <= r^2
  )
  for (form in forms) {
    fit_at <- eval(bquote(function(r) {
      lcoptim(start, bowl, constraints = lc_constraints(.(form)))
    }))
    r <- 1
    fit <- eval(body(fit_at))
    before <- confint(fit, "a", method = "profile")
    expect_equal(before[2], 1, tolerance = 1e-3)
    r <- 0.9
    expect_equal(confint(fit, "a", method = "profile"), before)
    expect_equal(confint(fit_at(1), "a", method = "profile"), before)
  }
  big <- 2 * big
  expect_error(
    confint(fit, "a", method = "profile"), "same values",
    class = "lcoptim_no_function"
  )
})

test_that("a change is noticed in what a function reads", {
  cap <- weight <- 1
  over <- function(x) sum(x^2) - cap
  for (n in 2:3) {
    nll <- function(p) weight * sum((p - 0.5)^2)
    inside <- lc_constraints(over(par) <= 0)
    fit <- lcoptim(numeric(n), nll, constraints = inside)
    for (name in c("cap", "weight")) {
      assign(name, 2)
      expect_error(
        confint(fit, 1, method = "profile"),
        class = "lcoptim_no_function"
      )
      assign(name, 1)
    }
  }
})

test_that("an argument that confint() cannot use is not passed over", {
  fit <- lcoptim(start, bowl, hessian = TRUE)
  for (call in alist(
    confint(fit, type = "profile"), confint(fit, 1, 0.9, "profile"),
    confint(fit, method = "profile", lower = 0),
    confint(fit, method = "profile", conf.level = 0.9)
  )) {
    expect_error(eval(call), class = "lcoptim_bad_input")
  }
  expect_warning(confint(fit, conf.level = 0.9), class = "lcoptim_unused")
})

test_that("a fit may know its number of observations", {
  model <- stats::lm(dist ~ speed, cars)
  nll <- function(p) {
    -sum(stats::dnorm(cars$dist, p[1] + p[2] * cars$speed, p[3], log = TRUE))
  }
  fit <- lcoptim(c(0, 0, 1), nll, lower = c(-Inf, -Inf, 0), nobs = 50)
  expect_equal(c(BIC(fit), nobs(fit)), c(BIC(model), 50))
  expect_equal(BIC(fit, model)$BIC, rep(BIC(model), 2))
  expect_length(confint(fit, 1, method = "profile"), 2)
  expect_equal(nobs(lc_multistart(start, bowl, starts = 2, nobs = 7)), 7)
  fit <- update(fit, nobs = NULL)
  expect_error(nobs(fit), class = "lcoptim_no_nobs")
  expect_warning(expect_true(is.na(BIC(fit))), class = "lcoptim_no_nobs")
  fit$nobs <- 50
  expect_equal(BIC(fit), BIC(model))
  expect_error(lcoptim(start, bowl, nobs = "50"), class = "lcoptim_bad_input")
})

test_that("`nobs` still goes to a function that takes it", {
  for (nll in c(
    function(p, nobs) sum(nobs) * p^2 / 2,
    function(p, ...) sum(list(...)$nobs) * p^2 / 2
  )) {
    fit <- lcoptim(1, nll, nobs = 4)
    expect_equal(nobs(fit), 4)
    expect_equal(c(confint(fit, method = "profile")), z / 2, tolerance = 1e-6)
    groups <- lcoptim(1, nll, nobs = c(4, 12), hessian = TRUE)
    expect_equal(c(vcov(groups)), 1 / 16, tolerance = 1e-6)
    expect_null(groups$nobs)
  }
  expect_solves(lcoptim(1, function(p, ...) p^2, nobs = stop("unused")), 0)
})
