# With differences these fits fail far out, and a limit is NA with a warning.

test_that("a profile follows a likelihood that overflows beside its path", {
  sign <- c(-1, -1, 1, 1)
  nll <- function(p) sum(log1p(exp(-sign * (p[1] + p[2] * c(-2, -1, 1, 2)))))
  separated <- suppressWarnings(lcoptim(c(0, 0), nll))
  limits <- suppressWarnings(confint(separated, method = "profile"))
  expect_identical(c(limits)[-2], c(-Inf, Inf, Inf))
  expect_equal(2 * nll(c(0, limits[2])), stats::qchisq(0.95, 1),
    tolerance = 1e-6
  )
})
