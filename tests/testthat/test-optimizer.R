counts <- c(50, 30, 20)
nll <- function(a = 0.3, b = 0.3, c = 0.4) -sum(counts * log(c(a, b, c)))
simplex <- lc_optimizer(Aeq = c(c = 1, a = 1, b = 1), beq = 1, lower = 0)
p <- counts / 100

# The interval for the first share from its binomial profile likelihood.
profile_interval <- vapply(list(c(0.1, 0.5), c(0.5, 0.9)), function(range) {
  deviance <- function(a) -100 * log(4 * a * (1 - a)) - stats::qchisq(0.95, 1)
  stats::uniroot(deviance, range, tol = 1e-10)$root
}, numeric(1))

test_that("mle() fits under an equality, with the right covariance", {
  fit <- stats4::mle(nll, optim = simplex)
  expect_equal(
    stats4::coef(fit), c(a = 0.5, b = 0.3, c = 0.2),
    tolerance = 1e-5
  )
  expect_equal(unname(stats4::vcov(fit)), (diag(p) - outer(p, p)) / 100,
    tolerance = 1e-4
  )
})

test_that("mle() can fix and profile, with or without names on the columns", {
  for (optimizer in list(
    simplex, lc_optimizer(Aeq = c(1, 1, 1), beq = 1, lower = 0)
  )) {
    fixed <- stats4::mle(nll, optim = optimizer, fixed = list(b = 0.65))
    expect_equal(fixed@coef, c(a = 0.25, c = 0.1), tolerance = 1e-5)
    fit <- do.call(stats4::mle, list(nll, optim = optimizer))
    interval <- stats4::confint(stats4::profile(fit))["a", ]
    expect_equal(unname(interval), profile_interval, tolerance = 1e-3)
  }
})

test_that("mle() copes when the equalities pin every free parameter", {
  fit <- stats4::mle(nll, optim = simplex, fixed = list(a = 0.2, b = 0.3))
  expect_equal(fit@coef, c(c = 0.5))
})

test_that("the host's bounds apply too, and an empty region is an error", {
  fit <- stats4::mle(nll, optim = simplex, upper = c(0.4, 1, 1))
  expect_equal(fit@coef, c(a = 0.4, b = 0.36, c = 0.24), tolerance = 1e-5)
  for (a in c(2, -1)) {
    expect_error(stats4::mle(nll, optim = simplex, fixed = list(a = a)),
      class = "lcoptim_infeasible"
    )
  }
})

test_that("mle2() fits, fixes and profiles, in the likelihood's order", {
  skip_if_not_installed("bbmle")
  mle2 <- function(start, ...) {
    do.call(
      bbmle::mle2, list(nll, start, optimizer = "user", optimfun = simplex, ...)
    )
  }
  expect_warning(
    fit <- mle2(list(c = 0.4, a = 0.3, b = 0.3)),
    class = "lcoptim_host"
  )
  expect_equal(bbmle::coef(fit), c(a = 0.5, b = 0.3, c = 0.2), tolerance = 1e-5)
  expect_identical(fit@details$convergence, 0L)
  fixed <- mle2(list(a = 0.3, c = 0.3), fixed = list(b = 0.65))
  expect_equal(
    bbmle::coef(fixed), c(a = 0.25, b = 0.65, c = 0.1),
    tolerance = 1e-5
  )
  interval <- bbmle::confint(bbmle::profile(fit, which = 1))
  expect_equal(unname(interval), profile_interval, tolerance = 1e-3)
})

test_that("lme4 reaches its own optimum, and obeys an equality", {
  skip_if_not_installed("lme4")
  lmer <- function(...) {
    lme4::lmer(Reaction ~ Days + (Days | Subject), lme4::sleepstudy,
      control = lme4::lmerControl(...)
    )
  }
  ours <- expect_silent(lmer(optimizer = lc_optimizer()))
  expect_equal(lme4::REMLcrit(ours), lme4::REMLcrit(lmer()), tolerance = 1e-8)
  expect_warning(
    tied <- lmer(
      optimizer = lc_optimizer(Aeq = c(1, 0, -2), beq = 0), calc.derivs = FALSE
    ),
    class = "lcoptim_host"
  )
  theta <- unname(lme4::getME(tied, "theta"))
  expect_equal(theta[1], 2 * theta[3])
  expect_gt(lme4::REMLcrit(tied), lme4::REMLcrit(ours))
})

test_that("glmmTMB reaches its own optimum, and obeys an equality", {
  skip_if_not_installed("glmmTMB")
  tmb <- function(formula, ...) {
    glmmTMB::glmmTMB(formula, glmmTMB::Salamanders,
      family = stats::poisson, se = FALSE,
      control = glmmTMB::glmmTMBControl(...)
    )$fit
  }
  full <- count ~ cover + DOP + (1 | site)
  ours <- tmb(full, optimizer = lc_optimizer())
  expect_identical(ours$convergence, 0L)
  expect_equal(ours$objective, tmb(full)$objective, tolerance = 1e-8)
  tied <- tmb(full, optimizer = lc_optimizer(Aeq = c(0, 1, -1, 0), beq = 0))
  expect_equal(tied$objective, tmb(
    count ~ I(cover + DOP) + (1 | site)
  )$objective,
  tolerance = 1e-8
  )
})

test_that("extra arguments reach fn, and only when it uses them", {
  fn <- function(x, centre, unused) (x - centre)^2
  fit <- lc_optimizer(upper = 5)(0, fn, centre = 3, unused = stop("forced"))
  expect_equal(fit$par, 3)
})
