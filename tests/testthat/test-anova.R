# Normal means with these estimates and variances, under some constraints.
means_fit <- function(y, constraints = NULL, variance = 1) {
  lcoptim(0 * y, function(mu) sum((mu - y)^2 / variance) / 2,
    function(mu) (mu - y) / variance,
    constraints = constraints, hessian = TRUE
  )
}
equal <- lc_constraints(diff(par) == 0)
rising <- lc_constraints(diff(par) >= 0)
weights_of <- function(...) attr(anova(...), "weights")[[1]]

test_that("equalities alone give the usual chi-square test", {
  y <- c(1, 3, 2)
  table <- anova(means_fit(y), means_fit(y, equal))
  expect_equal(table$Chisq[2], 2)
  expect_equal(table[["Pr(>Chisq)"]][2], exp(-1))
  expect_equal(table$npar, c(1, 3))
})

test_that("the weights are the known ones", {
  expect_equal(
    weights_of(
      means_fit(1, lc_constraints(par == 0)),
      means_fit(1, lc_constraints(par >= 0))
    ),
    c("0" = 1 / 2, "1" = 1 / 2)
  )
  y <- c(1, 3, 2)
  expect_equal(
    weights_of(means_fit(y, equal), means_fit(y, rising)),
    c("0" = 1 / 3, "1" = 1 / 2, "2" = 1 / 6),
    tolerance = 1e-5
  )
  expect_equal(
    weights_of(means_fit(y, rising), means_fit(y)),
    c("0" = 1 / 6, "1" = 1 / 2, "2" = 1 / 3),
    tolerance = 1e-5
  )
  # For k ordered means they are Stirling numbers of the first kind, over k!.
  expect_equal(
    unname(weights_of(means_fit(1:4, equal), means_fit(1:4, rising))),
    c(6, 11, 6, 1) / 24,
    tolerance = 1e-4
  )
  set.seed(1)
  before <- .Random.seed
  five <- weights_of(means_fit(1:5, equal), means_fit(1:5, rising))
  expect_lt(max(abs(five - c(24, 50, 35, 10, 1) / 120)), 0.015)
  expect_identical(.Random.seed, before)
})

test_that("both tests have their stated size, with unequal variances", {
  set.seed(1)
  variance <- c(1, 9, 0.25)
  p <- replicate(600, {
    y <- stats::rnorm(3, 0, sqrt(variance))
    fits <- lapply(list(equal, rising, NULL), function(constraints) {
      means_fit(y, constraints, variance)
    })
    do.call(anova, fits)[["Pr(>Chisq)"]][2:3]
  })
  # Three standard errors. The plain chi-square test would reject about 2.5%.
  expect_lt(max(abs(rowMeans(p < 0.1) - 0.1)), 3 * sqrt(0.09 / 600))
})

test_that("a fit without a Hessian is solved again for its weights", {
  nll <- function(mu) sum((mu - c(1, 3, 2))^2) / 2
  null <- lcoptim(numeric(3), nll, constraints = equal)
  wider <- lcoptim(numeric(3), nll, constraints = rising)
  expect_equal(
    attr(anova(null, wider), "weights")[[1]][["0"]], 1 / 3,
    tolerance = 1e-4
  )
})

test_that("fits that are not nested are refused", {
  y <- c(1, 3, 2)
  expect_error(
    anova(means_fit(y, rising), means_fit(y, lc_constraints(par[1] == 0))),
    class = "lcoptim_not_nested"
  )
  expect_error(anova(means_fit(y)), class = "lcoptim_bad_input")
})
