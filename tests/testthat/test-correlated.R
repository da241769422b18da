cases <- list(
  "counts in calendar years" = poisson_in_years,
  "a monotone cubic in calendar years" = monotone_cubic_in_years,
  "a convex spline in powers" = convex_power_spline
)

for (name in names(cases)) {
  test_both_paths(paste(name, "is solved, with no false success"), {
    # The sparse solver is slow on the spline's 397 dense rows.
    slow <- grepl("spline", name) && identical(control, paths$large)
    problems <- lapply(seq_len(if (slow) 4 else 40), cases[[name]])
    for (with_gr in c(TRUE, FALSE)) {
      error <- vapply(problems, function(p) {
        fit <- suppressWarnings(
          solve_guarded(p, gr = if (with_gr) p$gr, control = control)
        )
        if (fit$convergence == 0) abs(fit$value - p$value) else NA
      }, 0)
      expect_lte(max(error, na.rm = TRUE), 1e-7)
      expect_gte(mean(!is.na(error)), 0.95)
    }
  })
}

test_both_paths("a line through three timestamps is fitted exactly", {
  t <- 1.7e9 + 60 * 0:2
  fit <- lcoptim(c(0, 0), function(b) sum((1:3 - b[1] - b[2] * t)^2),
    control = control
  )
  expect_solves(fit, 0, tolerance = 1e-12)
  expect_equal(fit$par[2], 1 / 60, tolerance = 1e-6)
})

test_both_paths("nearly collinear regressions are solved without gr", {
  for (seed in 1:100) {
    set.seed(seed)
    X <- matrix(stats::rnorm(200), 40) / 1e3 + stats::rnorm(40) + 100
    X <- sweep(cbind(1, X), 2, 10^stats::runif(6, -2, 3), "*")
    y <- stats::rnorm(40)
    fit <- solve_list(least_squares(X, y), gr = NULL, control = control)
    expect_solves(fit, sum(qr.resid(qr(X, tol = 1e-14), y)^2), label = seed)
  }
})

test_both_paths("a linear change of variables changes no answer", {
  set.seed(1)
  turn <- function() qr.Q(qr(matrix(stats::rnorm(4), 2)))
  for (condition in 10^(1:6)) {
    map <- turn() %*% (sqrt(condition)^c(1, -1) * turn())
    to_z <- function(x) drop(map %*% (x - c(1e4, -3e3)))
    p <- list(
      par = solve(map, rosenbrock$par) + c(1e4, -3e3),
      fn = function(x) 1 + rosenbrock$fn(to_z(x)),
      gr = function(x) drop(crossprod(map, rosenbrock$gr(to_z(x))))
    )
    for (gr in list(p$gr, NULL)) {
      fit <- solve_list(p, gr = gr, control = control)
      expect_identical(fit$status, "optimal")
      expect_equal(to_z(fit$par), c(1, 1), tolerance = 1e-5)
    }
  }
})

test_that("an uncentred trend is found among thousands of parameters", {
  set.seed(2)
  problems <- list(
    effects_and_trend(2000, sample(1990:2020, 1e4, TRUE), 3),
    effects_and_trend(2000, 1.7e9 + stats::runif(1e4, 0, 86400), 1)
  )
  for (p in problems) {
    fit <- solve_list(p)
    expect_solves(fit, p$value)
    expect_identical(fit$projection, "dual_newton")
  }
  p <- effects_and_trend(125, sample(1990:2020, 625, TRUE), 2)
  expect_solves(solve_list(p, gr = NULL), p$value)
})

test_both_paths("where rounding hides the answer, the parameters are named", {
  set.seed(3)
  u <- stats::runif(50)
  z <- stats::rnorm(50)
  y <- 4 * (u - 0.5)^2 + z + stats::rnorm(50, sd = 0.3)
  t <- 1.7e9 + 1e4 * u
  p <- least_squares(cbind(1, t, t^2, z), y)
  p$par <- c(level = 0, slope = 0, bend = 0, other = 0)
  for (gr in list(p$gr, NULL)) {
    expect_warning(
      fit <- solve_list(p, gr = gr, control = control),
      "Rounding .* level, slope and bend .* Centre or rescale",
      class = "lcoptim_stalled"
    )
    expect_identical(fit$convergence, 2L)
  }
})

test_both_paths("a minimum that is very far away is not unboundedness", {
  far <- 3e13
  fit <- lcoptim(1, function(x) (x / far - 1)^2,
    function(x) 2 * (x / far - 1) / far,
    control = control
  )
  expect_identical(fit$status, "optimal")
  expect_equal(fit$par, far)
})

test_both_paths("the last steps make the residuals small", {
  for (name in c("p22", "p29")) {
    fit <- solve_list(lc_problem(name), control = control)
    expect_lte(fit$kkt[["stationarity"]], 1e-4)
  }
})

test_both_paths("trace amounts are right to their own digits", {
  for (seed in 1:20) {
    p <- trace_equilibrium(seed, depth = 18)
    fit <- solve_guarded(p, control = control)
    expect_identical(fit$status, "optimal")
    expect_lte(max(abs(fit$par / p$solution - 1)), 1e-4)
    expect_solves(
      solve_guarded(p, gr = NULL, control = control), p$fn(p$solution), 1e-9
    )
  }
})
