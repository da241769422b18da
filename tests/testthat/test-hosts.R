# glmmTMB warns on loading if TMB is newer than the one it was built with.
suppressWarnings(requireNamespace("glmmTMB", quietly = TRUE))

test_that("glmmTMB reports the answer, not its infeasible start", {
  skip_if_not_installed("glmmTMB")
  set.seed(1)
  d <- data.frame(x = stats::rnorm(200), g = gl(20, 10))
  d$y <- stats::rpois(200, exp(0.1 * d$x + stats::rnorm(20, 0, 0.3)[d$g]))
  tmb <- function(formula, ...) {
    glmmTMB::glmmTMB(formula, d, stats::poisson,
      control = glmmTMB::glmmTMBControl(...)
    )
  }
  steep <- lc_optimizer(constraints = lc_constraints(beta[2] >= 1))
  ours <- tmb(y ~ x + (1 | g), optimizer = steep)
  held <- tmb(y ~ offset(x) + (1 | g))
  expect_equal(glmmTMB::VarCorr(ours), glmmTMB::VarCorr(held), tolerance = 1e-4)
  expect_equal(stats::fitted(ours), stats::fitted(held), tolerance = 1e-4)
  expect_error(
    tmb(y ~ x + (1 | g), optimizer = steep, profile = TRUE),
    class = "lcoptim_host"
  )
})

test_that("mle() keeps the places of parameters that have no names", {
  nll <- function(a = 0, b = 0, c = 0) (a - 5)^2 + (b - 5)^2 + (c - 5)^2
  capped <- lc_optimizer(A = c(1, 0, 0), b = 1)
  for (fixed in list(list(b = 0.5), c(NA, 0.5, NA))) {
    fit <- stats4::mle(nll, c(0, 0, 0), capped, fixed = fixed)
    expect_equal(unname(stats4::coef(fit)), c(1, 0.5, 5), tolerance = 1e-6)
  }
})

test_that("mle() has standard errors in any units, the same as ours", {
  y <- 5e4 + 2e4 * sin(1:1000)
  nll <- function(a = 0.3, b = 0.3, c = 0.4, mu = 4e4) {
    -sum(c(500, 300, 200) * log(c(a, b, c))) + sum((y - mu)^2) / 8e8
  }
  shares <- lc_optimizer(Aeq = c(1, 1, 1, 0), beq = 1, lower = 0)
  expect_equal(
    unname(diag(stats4::vcov(stats4::mle(nll, optim = shares)))) /
      c(0.25e-3, 0.21e-3, 0.16e-3, 4e5),
    rep(1, 4),
    tolerance = 1e-3
  )
  nll <- function(a = 0, b = 0) (a - 3)^2 + b^2
  fit <- stats4::mle(nll, optim = lc_optimizer(A = c(1, -1), b = 1))
  expect_equal(
    stats4::vcov(fit), vcov(fit@details$lcoptim),
    tolerance = 1e-5
  )
})

test_that("bbmle is told what its standard errors ignore", {
  skip_if_not_installed("bbmle")
  nll <- function(a = 0, b = 0) (a - 3)^2 + b^2
  tied <- lc_optimizer(constraints = lc_constraints(a == b))
  expect_warning(
    fit <- bbmle::mle2(nll, list(a = 0, b = 0),
      optimizer = "user", optimfun = tied
    ),
    class = "lcoptim_host"
  )
  expect_equal(vcov(fit@details$lcoptim)[1, 1], 0.25, tolerance = 1e-5)
  expect_equal(AIC(fit@details$lcoptim), 2 * 4.5 + 2)
})

dyestuff <- function(optimizer, REML = FALSE) {
  control <- lme4::lmerControl(optimizer = optimizer, calc.derivs = FALSE)
  do.call(lme4::lmer, list(
    Yield ~ (1 | Batch), lme4::Dyestuff,
    REML = REML, control = control
  ))
}

test_that("lme4's profile is right without constraints, and refused with", {
  skip_if_not_installed("lme4")
  profile <- function(fit) suppressMessages(stats::confint(fit, 1:2))
  expect_equal(
    profile(dyestuff(lc_optimizer())), profile(dyestuff("nloptwrap")),
    tolerance = 1e-3
  )
  capped <- dyestuff(lc_optimizer(upper = 5))
  warnings <- capture_warnings(try(profile(capped), silent = TRUE))
  expect_match(warnings, "constraints cannot follow", all = FALSE)
})

test_that("lme4 prints and refits, and is warned about REML", {
  skip_if_not_installed("lme4")
  capped <- lc_optimizer(constraints = lc_constraints(theta <= 0.5))
  fit <- dyestuff(capped)
  expect_output(print(fit), "Batch")
  expect_output(print(summary(fit)), "Batch")
  again <- suppressWarnings(lme4::refit(fit, lme4::Dyestuff$Yield + 1))
  expect_equal(unname(lme4::getME(again, "theta")), 0.5)
  expect_warning(dyestuff(capped, REML = TRUE), class = "lcoptim_host")
  expect_error(
    dyestuff(lc_optimizer(A = c(Batch = 1, other = 1), b = 1)),
    class = "lcoptim_bad_input"
  )
})

test_that("glmer() takes constraints on its fixed effects by name", {
  skip_if_not_installed("lme4")
  glmer <- function(formula, ...) {
    lme4::glmer(formula, lme4::cbpp, stats::binomial,
      control = lme4::glmerControl(..., calc.derivs = FALSE, tolPwrss = 1e-12)
    )
  }
  tied <- glmer(
    cbind(incidence, size - incidence) ~ period + (1 | herd),
    optimizer = lc_optimizer(
      constraints = lc_constraints(period2 == period3, period3 == period4)
    )
  )
  pooled <- glmer(
    cbind(incidence, size - incidence) ~ I(period != 1) + (1 | herd)
  )
  expect_equal(c(logLik(tied)), c(logLik(pooled)), tolerance = 1e-6)
})

test_that("lme4's bootstrap keeps the constraints", {
  skip_if_not_installed("lme4")
  resampled <- function(fit, statistic) {
    suppressMessages(lme4::bootMer(fit, statistic, nsim = 2, seed = 1))$t
  }
  capped <- dyestuff(lc_optimizer(lower = 3))
  expect_equal(min(resampled(capped, function(fit) fit@theta)), 3)
  tied <- lc_optimizer(constraints = lc_constraints(period2 == period3))
  glmer <- function(...) {
    do.call(lme4::glmer, list(
      cbind(incidence, size - incidence) ~ period + (1 | herd), lme4::cbpp,
      stats::binomial, ...,
      control = lme4::glmerControl(optimizer = tied, calc.derivs = FALSE)
    ))
  }
  effects <- resampled(glmer(), lme4::fixef)
  expect_equal(effects[, 2], effects[, 3])
  expect_gt(abs(diff(effects[, 2])), 0)
  expect_length(tied, 1)
  expect_error(glmer(nAGQ = 0), "hide from", class = "lcoptim_host")
})

salamanders <- function(constraints, ...) {
  optimizer <- lc_optimizer(constraints = constraints)
  glmmTMB::glmmTMB(count ~ mined + cover, glmmTMB::Salamanders, stats::poisson,
    control = glmmTMB::glmmTMBControl(optimizer = optimizer), ...
  )
}

test_that("glmmTMB takes constraints on its fixed effects by name", {
  skip_if_not_installed("glmmTMB")
  effects <- function(...) unlist(glmmTMB::fixef(salamanders(...)))
  named <- lc_constraints(cover >= 1, `zi~minedno` == -minedno)
  found <- effects(named, ziformula = ~mined)
  expect_equal(found[["cond.cover"]], 1)
  expect_equal(found[["zi.minedno"]], -found[["cond.minedno"]])
  steep <- lc_constraints(cover >= 1)
  found <- effects(steep, map = list(beta = factor(c(NA, 1, 2))))
  expect_equal(unname(found[c(1, 3)]), c(0, 1))
  expect_error(
    effects(steep, map = list(beta = factor(c(1, 2, NA)))), "`map` has fixed"
  )
  for (hidden in list(steep, lc_constraints(beta[3] >= 1))) {
    expect_error(
      effects(hidden, REML = TRUE, dispformula = ~1, ziformula = ~ (1 | site)),
      "REML hides",
      class = "lcoptim_host"
    )
  }
  expect_error(effects(lc_constraints(covr >= 1)), "Did you mean `cover`")
  cover <- 2
  expect_equal(effects(lc_constraints(beta[3] >= cover))[[3]], 2)
  expect_warning(effects(lc_constraints(cover >= 1)), class = "lcoptim_names")
})

test_that("the result that glmmTMB keeps has glm()'s inference", {
  skip_if_not_installed("glmmTMB")
  fit <- salamanders(lc_constraints(cover <= 5))
  kept <- fit$fit$lcoptim
  fitted <- stats::fitted(fit)
  glm <- function(formula) {
    stats::glm(formula, stats::poisson, glmmTMB::Salamanders, epsilon = 1e-12)
  }
  model <- glm(count ~ mined + cover)
  expect_equal(vcov(kept), vcov(model), tolerance = 1e-4, ignore_attr = TRUE)
  expect_equal(BIC(kept), BIC(model))
  for (slope in confint(kept, "cover", method = "profile")) {
    held <- glm(count ~ mined + offset(slope * cover))
    expect_equal(
      held$deviance - model$deviance, stats::qchisq(0.95, 1),
      tolerance = 1e-5
    )
  }
  expect_equal(stats::fitted(fit), fitted, tolerance = 1e-6)
})

test_that("so do those of mle(), bbmle and ROI", {
  skip_if_not_installed("bbmle")
  skip_if_not_installed("ROI")
  nll <- function(u = 0, v = 0, w = 0) (u - 2)^2 + (v - w)^2
  disc <- lc_optimizer(constraints = lc_constraints(u^2 <= 1))
  programme <- ROI::OP(
    ROI::Q_objective(diag(2, 2), c(-4, 0)),
    bounds = ROI::V_bound(ui = 1, ub = 1, ld = -Inf, nobj = 2)
  )
  for (kept in list(
    stats4::mle(nll, optim = disc, fixed = list(w = 0))@details$lcoptim,
    bbmle::mle2(nll, list(u = 0, v = 0),
      fixed = list(w = 0), optimizer = "user", optimfun = disc
    )@details$lcoptim,
    ROI::ROI_solve(programme, "lcoptim")$message
  )) {
    expect_equal(
      c(confint(kept, 1, method = "profile")),
      c(2 - sqrt(1 + stats::qchisq(0.95, 1) / 2), 1),
      tolerance = 1e-6
    )
    expect_equal(vcov(kept)[2, 2], 0.5, tolerance = 1e-4)
  }
})

test_that("constr_optim() obeys optim()'s bounds, and warns of controls", {
  solve <- function(...) {
    constr_optim(c(0.5, 0.5), function(x, ...) sum((x - 3)^2), NULL,
      ui = diag(2), ci = c(0, 0), ...
    )$par
  }
  expect_equal(solve(method = "L-BFGS-B", upper = c(1, 1)), c(1, 1))
  expect_warning(
    solve(control = list(speed = 1)),
    class = "lcoptim_unknown_control"
  )
})

test_that("ROI's strict signs and general controls are accepted", {
  skip_if_not_installed("ROI")
  programme <- ROI::OP(
    c(-1, 1), ROI::L_constraint(diag(2), c("<", ">"), c(2, 1))
  )
  solve <- function(...) ROI::ROI_solve(programme, "lcoptim", ...)
  expect_equal(solve(verbosity_level = 0)$solution, c(2, 1))
  expect_equal(suppressWarnings(solve(presolve = TRUE))$solution, c(2, 1))
  expect_true(is.call(solve(dry_run = TRUE)))
})
