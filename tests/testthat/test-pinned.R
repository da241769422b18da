# An ideal gas of H2, O2, H2O, OH, CO and CO2, fed with no carbon.
gas <- local({
  energy <- c(0, 0, -8, 0.5, -17, -24)
  list(
    par = rep(0.1, 6), beq = c(4, 2.4, 0), lower = 0,
    Aeq = rbind(c(2, 0, 2, 1, 0, 0), c(0, 2, 1, 1, 1, 2), c(0, 0, 0, 0, 1, 1)),
    fn = function(x) sum(x * (energy + log(x / sum(x)))),
    gr = function(x) energy + log(x / sum(x))
  )
})

test_both_paths("0 * log(0) is taken as its limit where rows force the zero", {
  for (gr in list(gas$gr, NULL)) {
    fit <- solve_guarded(gas, gr = gr, control = control)
    expect_solves(fit, -16.685194804)
    expect_identical(fit$value, gas$fn(fit$par))

    # A table with an empty row, and one whose margins leave a cell no share.
    raking <- list(
      par = rep(1, 6), beq = c(0.7, 0.3, 0, 0.4, 0.6), lower = 0,
      Aeq = rbind(
        cbind(diag(3), diag(3)), rep(1:0, each = 3), rep(0:1, each = 3)
      ),
      fn = function(x) sum(x * log(x))
    )
    slope <- if (!is.null(gr)) function(x) log(x) + 1
    fit <- solve_guarded(raking, gr = slope, control = control)
    expect_equal(
      fit$par, c(outer(c(0.7, 0.3, 0), c(0.4, 0.6))), tolerance = 1e-6
    )
    fit <- lcoptim(rep(1, 4), raking$fn, slope,
      A = c(1, 1, 1, 0), b = 1, dir = ">=", Aeq = rep(1, 4), beq = 1, lower = 0,
      control = control
    )
    expect_equal(fit$par, c(1, 1, 1, 0) / 3, tolerance = 1e-6)
  }
})

test_both_paths("the slope of a variable that cannot move may be anything", {
  fn <- function(x) sum((x[1:2] - 1)^2) - sqrt(x[3]) - sqrt(x[4])
  for (junk in c(-Inf, NaN)) {
    gr <- function(x) c(2 * (x[1:2] - 1), junk, junk)
    by_bounds <- lcoptim(numeric(4), fn, gr,
      lower = 0, upper = c(Inf, Inf, 0, 0), control = control
    )
    by_rows <- lcoptim(rep(2, 4), fn, gr,
      A = c(0, 0, 1, 2), b = 0, lower = 0, control = control
    )
    for (fit in list(by_bounds, by_rows)) {
      expect_equal(fit$par, c(1, 1, 0, 0))
      expect_identical(is.na(fit$gradient), c(FALSE, FALSE, TRUE, TRUE))
    }
  }
})

test_that("no limit is taken where there is none, or the bounds forbid it", {
  undefined <- function(fn, upper) {
    expect_error(
      lcoptim(
        c(1, 1, 1), fn, Aeq = c(0, 1, 1), beq = 0, lower = 0, upper = upper
      ),
      class = "lcoptim_undefined_start"
    )
  }
  undefined(function(x) -sum(log(x)), 1)
  undefined(function(x) sum(x * log(x)), c(1, 0, 0))
})

test_that("bounds of 1e-12 on amounts that a row sets to zero are met", {
  gas$lower <- 1e-12
  fit <- solve_list(gas)
  expect_solves(fit, -16.685194804)
  expect_gte(min(fit$par), 1e-12)
  expect_equal(fit$relaxed$Aeq[3] * 1e12, 2, tolerance = 1e-3)
})
