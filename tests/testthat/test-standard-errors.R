standard_errors <- function(fit) sqrt(diag(vcov(fit)))

# The negative log-likelihood of a linear, Poisson or logistic model.
likelihood_of <- function(model, design = stats::model.matrix(model)) {
  y <- stats::model.response(stats::model.frame(model))
  family <- stats::family(model)
  variance <- if (family$family == "gaussian") stats::sigma(model)^2 else 1
  means <- function(b) family$linkinv(drop(design %*% b))
  list(
    par = stats::setNames(numeric(ncol(design)), colnames(design)),
    fn = function(b) sum(family$dev.resids(y, means(b), 1)) / 2 / variance,
    gr = function(b) drop(crossprod(design, means(b) - y)) / variance
  )
}

test_both_paths("standard errors are within 0.1% of lm's and glm's", {
  series <- function(y, t = c(stats::time(y))) data.frame(y = c(y), t = t)
  exact_glm <- function(...) stats::glm(..., control = list(epsilon = 1e-14))
  models <- list(
    lm(Employed ~ ., longley),
    lm(weight ~ height + I(height^2) + I(height^3), women),
    lm(mpg ~ ., mtcars),
    lm(y ~ t + I(t^2) + I(t^3), series(Nile)),
    lm(y ~ t, series(lh, 1.7e9 + 600 * seq_along(lh))),
    lm(Fertility ~ ., swiss),
    lm(stack.loss ~ ., stackloss),
    lm(pressure ~ poly(temperature, 5, raw = TRUE), pressure),
    lm(perm ~ ., rock),
    exact_glm(y ~ t + I(t^2), poisson, series(discoveries)),
    exact_glm(breaks ~ wool * tension, poisson, warpbreaks),
    exact_glm(stations ~ mag + lat + long + depth, poisson, quakes),
    exact_glm(case ~ age + parity + spontaneous + induced, binomial, infert),
    exact_glm(am ~ hp + wt, binomial, mtcars)
  )
  for (model in models) {
    p <- likelihood_of(model)
    known <- standard_errors(model)
    for (gr in list(p$gr, NULL)) {
      fit <- solve_list(p, gr = gr, hessian = TRUE, control = control)
      expect_lte(max(abs(standard_errors(fit) / known - 1)), 1e-3)
      expect_lte(max(abs(coef(fit) - coef(model)) / known), 1e-4)
      expect_true(summary(fit)$second_order)
    }
  }
})

test_both_paths("a large offset changes no standard error", {
  errors <- lapply(c(0, 299e6), function(offset) {
    y <- morley$Speed + offset
    nll <- function(p) -sum(dt((y - p[1]) / p[2], 4, log = TRUE) - log(p[2]))
    standard_errors(lcoptim(c(mean(y), sd(y)), nll,
      lower = c(-Inf, 0), hessian = TRUE, control = control
    ))
  })
  expect_equal(errors[[1]][1], 7.648, tolerance = 1e-4)
  expect_equal(errors[[2]], errors[[1]], tolerance = 1e-4)
})

test_both_paths("a product that alone is identified has no errors", {
  nll <- function(b) -sum(dpois(warpbreaks$breaks, b[1] * b[2], log = TRUE))
  fit <- lcoptim(c(a = 1, b = 2), nll,
    lower = 0, hessian = TRUE, control = control
  )
  expect_equal(prod(fit$par), mean(warpbreaks$breaks), tolerance = 1e-6)
  warning <- expect_warning(
    covariance <- vcov(fit), "a and b change in the ratio 1 : -",
    class = "lcoptim_not_definite"
  )
  expect_true(all(is.na(covariance)))
  share <- drop(warning$directions) / fit$par
  expect_equal(share[[1]], -share[[2]], tolerance = 1e-3)
  expect_false(summary(fit)$second_order)
  expect_output(print(summary(fit)), "not identified")
})

test_both_paths("what is still identified keeps its error", {
  model <- lm(mpg ~ wt + hp + factor(cyl), mtcars)
  p <- likelihood_of(model, cbind(
    stats::model.matrix(model),
    four = mtcars$cyl == 4, unused = 0
  ))
  for (gr in list(p$gr, NULL)) {
    expect_warning(
      fit <- solve_list(p, gr = gr, hessian = TRUE, control = control),
      "respond to unused at",
      class = "lcoptim_flat"
    )
    expect_solves(fit, model$df.residual / 2)
    expect_warning(
      errors <- standard_errors(fit),
      "and four change in the ratio 1 : -1 : -1 : -1, or when unused changes",
      class = "lcoptim_not_definite"
    )
    expect_identical(names(which(!is.na(errors))), c("wt", "hp"))
    expect_equal(errors[2:3], standard_errors(model)[2:3], tolerance = 1e-3)
    expect_warning(interval <- confint(fit), class = "lcoptim_not_definite")
    expect_identical(is.na(interval[, 1]), is.na(errors))
  }
})

test_both_paths("a constraint can identify a model", {
  design <- cbind(1, stats::model.matrix(~ group - 1, PlantGrowth))
  model <- lm(weight ~ C(group, sum), PlantGrowth)
  p <- likelihood_of(model, design)
  p[c("Aeq", "beq")] <- list(rbind(c(0, 1, 1, 1)), 0)
  for (gr in list(p$gr, NULL)) {
    fit <- solve_guarded(p, gr = gr, hessian = TRUE, control = control)
    expect_equal(standard_errors(fit), standard_errors(model)[c(1:3, 3)],
      tolerance = 1e-3, ignore_attr = TRUE
    )
  }
})

test_both_paths("a curved flat direction leaves the other errors alone", {
  model <- lm(mpg ~ wt + hp, mtcars)
  linear <- likelihood_of(model)
  fit <- lcoptim(c(0, 0, 0, 1), function(b) linear$fn(b[1:3] * c(1, b[4], 1)),
    hessian = TRUE, control = control
  )
  expect_warning(errors <- standard_errors(fit), "par\\[2\\] and par\\[4\\]")
  expect_equal(errors, c(standard_errors(model) * c(1, NA, 1), NA),
    tolerance = 1e-3, ignore_attr = TRUE
  )
})
