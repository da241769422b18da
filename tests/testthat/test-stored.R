# What each release stored with saveRDS(). The files are never rewritten.

test_that("results stored in format 1 still work with every method", {
  stored <- readRDS(test_path("stored", "format-1.rds"))
  expect_identical(stored$optimal$problem$format, 1L)
  expect_equal(coef(stored$optimal), c(x = 2, y = 1))
  expect_equal(
    vcov(stored$optimal)[1, ], c(x = 0.25, y = -0.25),
    tolerance = 1e-6
  )
  expect_identical(summary(stored$sparse)$constraints$binding, TRUE)
  expect_equal(vcov(stored$sparse), vcov(stored$optimal), tolerance = 1e-5)
  expect_output(print(stored$infeasible), "No point meets")
  expect_output(print(summary(stored$multistart)), "Minima")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(stored$optimal, "path"), stored$optimal)
})

for (file in c("format-1-more.rds", "format-2.rds")) {
  test_that(paste("what is stored in", file, "keeps its answers"), {
    stored <- readRDS(test_path("stored", file))
    expect_warning(
      covariance <- vcov(stored$product),
      class = "lcoptim_not_definite"
    )
    expect_equal(covariance, stored$covariance)
    expect_identical(summary(stored$product)$second_order, stored$second_order)
    p <- distance_to(c(1, 2))
    expect_solves(solve_list(p, control = stored$control), 0)
    expect_equal(stored$optimizer(p$par, p$fn)$par, c(0, 1), tolerance = 1e-6)
  })
}

test_that("what 0.2.0 stored with written constraints keeps its answers", {
  stored <- readRDS(test_path("stored", "format-2-written.rds"))
  for (name in names(stored$fits)) {
    fit <- stored$fits[[name]]
    expect_equal(vcov(fit), stored$covariances[[name]])
    expect_equal(summary(fit)$constraints, stored$tables[[name]])
    expect_output(print(fit), "optimal")
  }
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_s3_class(plot(stored$fits$curved, "path"), "lcoptim")
  expect_solves(nearest_under(stored$constraints), 16)
  p <- distance_to(c(3, 4))
  expect_equal(stored$optimizer(p$par, p$fn)$value, 16, tolerance = 1e-8)
})

for (file in c("format-2-inference.rds", "format-3-inference.rds")) {
  test_that(paste("what is stored in", file, "is profiled and tested"), {
    stored <- readRDS(test_path("stored", file))
    nll <- function(p) 2 * sum((p - c(2, 1.5, -0.3))^2)
    r <- 1
    for (name in c("ball", "diamond")) {
      fit <- stored[[name]]
      expect_equal(
        confint(fit, "a", method = "profile")[1],
        c(ball = 0.2859636, diamond = 0.0570481)[[name]],
        tolerance = 1e-5
      )
      table <- anova(fit, stored$free)
      expect_equal(table$Chisq[2], 2 * fit$value, tolerance = 1e-6)
      expect_lt(table[["Pr(>Chisq)"]][2], 0.002)
      expect_solves(lcoptim(fit, nll, control = stored$control), 0)
    }
    again <- stats4::mle(function(u = 0) (u - 2)^2, optim = stored$optimizer)
    expect_equal(stats4::coef(again), c(u = 1))
  })
}

test_that("an adapter's stored result, and a stored limit, still serve", {
  stored <- readRDS(test_path("stored", "format-3-inference.rds"))
  expect_equal(
    c(confint(stored$hosted, method = "profile")),
    c(2 - sqrt(1 + stats::qchisq(0.95, 1) / 2), 1),
    tolerance = 1e-6
  )
  nll <- function(p) 2 * sum((p - c(2, 1.5, -0.3))^2)
  upper <- confint(stored$diamond, "a", method = "profile")[2]
  expect_equal(upper, 1, tolerance = profile_accuracy)
  expect_identical(nobs(stored$free), 12)
})
