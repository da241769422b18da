# The start is only a guess, at the answer and at its size.

# The parameters at a verified answer that raised no warning, with and without
# the gradient, a column each.
answers <- function(p, ...) {
  vapply(list(p$gr, NULL), function(gr) {
    fit <- expect_silent(solve_list(p, gr = gr, ...))
    expect_identical(fit$status, "optimal")
    unname(fit$par)
  }, numeric(length(p$par)))
}

expect_answer <- function(p, answer, ..., unit = 1) {
  expect_lte(max(abs(answers(p, ...) / unit - answer)), 1e-5)
}

# A bowl whose least point is `unit` times (1, 2).
bowl_in <- function(unit, par, ...) {
  list(
    par = par, fn = function(x) sum((x / unit - 1:2)^2) + 1,
    gr = function(x) 2 * (x / unit - 1:2) / unit, ...
  )
}

test_both_paths("a start that projects to rounding dust is no unit", {
  target <- c(3, -2, 5, 1)
  for (start in c(0.1, 0.2, 1, 3)) {
    p <- distance_to(target, rep(start, 4))
    centred <- target - mean(target)
    expect_answer(c(p, list(Aeq = rep(1, 4), beq = 0)), centred,
      control = control
    )
    expect_answer(c(p, list(A = rep(0.25, 4), b = 0)), centred,
      control = control
    )
    expect_answer(p, pmin(target, 0),
      constraints = lc_constraints(max(par) <= 0), control = control
    )
  }
})

test_both_paths("any size of start finds any size of answer", {
  starts <- c(0, .Machine$double.xmin, 1e-30, 1e-20, 1e-8, 1, 1e8, 1e20)
  for (unit in 10^c(-20, -10, 0, 10, 20)) {
    for (start in starts) {
      expect_answer(bowl_in(unit, c(start, start)), 1:2,
        unit = unit, control = control
      )
      expect_answer(
        bowl_in(unit, c(start, start), Aeq = c(1, 1), beq = 0), c(-0.5, 0.5),
        unit = unit, control = control
      )
      expect_answer(bowl_in(c(1, unit), c(3, start)), 1:2,
        unit = c(1, unit), control = control
      )
      likelihood <- list(
        par = c(start, start), lower = 0,
        fn = function(x) sum(x / unit - 1:2 * log(x / unit)),
        gr = function(x) 1 / unit - 1:2 / x
      )
      expect_answer(likelihood, 1:2, unit = unit, control = control)
    }
  }
})

test_both_paths("a wrong parscale is corrected too", {
  for (parscale in c(1e-20, 1e20)) {
    expect_answer(bowl_in(1, c(0, 0)), 1:2,
      control = c(control, parscale = parscale)
    )
  }
})

test_both_paths("rows hold in tiny units when the start is in them", {
  p <- bowl_in(1e-20, c(3e-20, 1e-20), Aeq = rbind(c(1, -1)), beq = 0)
  p$unit <- 1e-20
  expect_equal(solve_guarded(p, control = control)$par / 1e-20, c(1.5, 1.5))
})

test_that("nonlinear constraints vouch for a tiny start, or do not", {
  fit <- lcoptim(c(u = 3e-20, v = 2e-20), sum,
    lower = 0, constraints = lc_constraints(u * v >= 1e-40)
  )
  expect_equal(fit$par / 1e-20, c(u = 1, v = 1), tolerance = 1e-6)
  fit <- nearest_under(lc_constraints(u^2 + v^2 <= 1), c(u = 1e-17, v = 1e-17))
  expect_equal(fit$par, c(u = 0.6, v = 0.8), tolerance = 1e-6)
})

test_both_paths("an uneven start does not make the constraints conflict", {
  p <- distance_to(c(4, 5, 5), c(1e-12, -1e-12, 1e-12),
    A = -diff(diag(3)), b = c(0, 0), Aeq = c(1, 1, 0), beq = 9, lower = 0
  )
  expect_answer(p, c(4, 5, 5), control = control)
})

test_both_paths("a start at the answer is verified, though all is zero", {
  p <- list(
    par = numeric(4), lower = 0, fn = function(x) sum(x^2) + sum(x)^2,
    gr = function(x) 2 * x + 2 * sum(x)
  )
  expect_answer(p, 0, control = control)
  expect_answer(distance_to(c(5, -2, 0), c(5, -2, 1e-20)), c(5, -2, 0),
    control = control
  )
})

test_both_paths("a small start for an answer of zero is no plateau", {
  p <- list(par = c(2e-4, 2e-4), fn = function(x) 8 + sum(x^2))
  expect_answer(p, 0, control = control)
})

test_both_paths("an answer with dust for its zeros is verified again", {
  p <- dull_problem(410)
  p$par <- c(
    3.9999999999928018, -2.6305268641691583e-12, -1.235433050062658e-12,
    3.0000000000221223, 2.9999999999973679, -10.000000000008425
  )
  fit <- solve_list(p, gr = NULL, control = c(control, differenced))
  expect_solves(fit, p$fn(p$solution))
})
