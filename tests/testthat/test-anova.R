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

y <- c(a = 4, b = 3, c = -0.6)
under <- function(...) means_fit(y, lc_constraints(...))
p_value <- function(...) anova(...)[["Pr(>Chisq)"]][2]
tail_of <- function(x, df) stats::pchisq(x, df, lower.tail = FALSE)

test_that("abs() and max() are tested as the rows that they stand for", {
  free <- means_fit(y)
  signs <- as.matrix(expand.grid(c(-1, 1), c(-1, 1), c(-1, 1)))
  expect_equal(p_value(under(abs(a) <= 1), free), tail_of(9, 1) / 2)
  pairs <- list(
    list(under(max(par) <= 0), under(par <= 0)),
    list(under(sum(abs(par)) <= 2), under(signs %*% par <= 2)),
    list(under(abs(abs(a) + 1) <= 2), under(between(a, -1, 1)))
  )
  for (pair in pairs) {
    expect_equal(p_value(pair[[1]], free), p_value(pair[[2]], free))
  }
  expect_equal(
    weights_of(under(a == 1), under(abs(a) >= 1, a >= 0)),
    c("0" = 0.5, "1" = 0.5)
  )
  expect_error(
    anova(under(abs(a) <= 1), under(abs(b) <= 3.2)),
    class = "lcoptim_not_nested"
  )
})

test_that("a long sum of abs() is tested on the pieces that bind", {
  y <- c(rep(3, 19), 0.1)
  lasso <- function(y) means_fit(y, lc_constraints(sum(abs(par)) <= 19))
  # The two faces that meet at the zero have normals with a cosine of 18 / 20.
  both <- acos(0.9) / (2 * pi)
  expect_equal(
    weights_of(lasso(y), means_fit(y)),
    c("0" = 0.5 - both, "1" = 0.5, "2" = both),
    tolerance = 1e-5
  )
  y <- c(rep(9, 5), rep(0.1, 15))
  expect_error(anova(lasso(y), means_fit(y)), "too many kinks")
})

test_that("a limit that is far from binding is ignored", {
  for (far in alist(abs(c) <= 100, sum(par^2) <= 1e4, max(b, c) <= 100)) {
    null <- eval(bquote(under(a == 0, .(far))))
    expect_equal(p_value(null, eval(bquote(under(.(far))))), tail_of(16, 1))
    expect_equal(p_value(null, means_fit(y)), tail_of(16, 1))
  }
  expect_length(weights_of(under(a == 0, exp(c) <= 1), means_fit(y)), 2)
})

test_that("nonlinear constraints are tested through their tangents", {
  counted <- 0
  unrecorded <- function(x) {
    counted <<- counted + 1
    sum(x^2)
  }
  for (size in c(function(x) sum(x^2), unrecorded)) {
    fit <- function(sense, ...) {
      lcoptim(y, function(mu) sum((mu - y)^2) / 2,
        constraints = c(do.call(lc_constraints, list(
          call(sense, as.call(list(size, quote(par))), 4)
        )), lc_constraints(...)), hessian = TRUE
      )
    }
    radius <- sqrt(sum(y^2))
    half <- tail_of((radius - 2)^2, 1) / 2
    expect_equal(p_value(fit("<="), means_fit(y)), half, tolerance = 1e-6)
    expect_equal(p_value(fit("=="), fit(">=")), half, tolerance = 1e-6)
    gain <- 4 * (radius - sqrt(sum(y[-1]^2)))
    for (sense in c("==", "<=")) {
      expect_equal(
        p_value(fit(sense, a == 0), fit(sense)), tail_of(gain, 1),
        tolerance = 1e-6
      )
    }
    expect_error(
      anova(fit("<="), under(a * b >= 5, c == 0)),
      class = "lcoptim_not_nested"
    )
  }
})

test_that("what cannot give a p-value does not give one", {
  corner <- suppressWarnings(under(max(a^2, b^2) <= 1))
  p <- tryCatch(
    suppressWarnings(p_value(corner, means_fit(y))),
    lcoptim_not_nested = function(e) NA
  )
  expect_true(is.na(p))
  other <- lcoptim(y, function(mu) 1 + sum((mu - y)^2) / 2)
  expect_warning(
    expect_true(is.na(p_value(other, means_fit(y)))),
    class = "lcoptim_not_nested"
  )
  fits <- Map(`[[<-`, list(under(a == 0), under()), "nobs", c(10, 11))
  expect_error(do.call(anova, fits), "numbers of observations")
})

test_that("anova() takes `test` as glm's does", {
  null <- under(a == 0)
  free <- means_fit(y)
  expect_identical(anova(null, free, test = "Chisq"), anova(null, free))
  expect_error(anova(null, free, test = "F"), class = "lcoptim_bad_input")
})
