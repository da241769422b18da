problems <- nonlinear$nonlinear_problems()
problem <- nonlinear$nonlinear_problem

test_that("the textbook and applied problems get the right verdict", {
  for (p in problems[names(problems) != "hs13"]) {
    expect_right_verdict(p, TRUE)
    expect_right_verdict(p, FALSE)
  }
})

test_that("a cusp, which has no multipliers, is not called optimal", {
  for (derivatives in c(TRUE, FALSE)) {
    fit <- solve_nonlinear_list(problems$hs13, derivatives)
    expect_identical(fit$status, "stalled")
    expect_match(fit$message, "cusp")
    expect_lte(abs(fit$value - 1), 1e-2)
  }
})

test_that("the units of the constraints and the variables do not matter", {
  for (p in problems[c("hs71", "hs63", "volatility_cap_daily")]) {
    for (unit in c(1e-9, 1e9)) {
      rescaled <- function(f) if (!is.null(f)) function(x) unit * f(x * unit)
      q <- problem(p$name, p$par / unit, function(x) p$fn(x * unit),
        ineq = rescaled(p[["ineq"]]), eq = rescaled(p[["eq"]]),
        Aeq = p$Aeq, beq = p$beq / unit, lower = p$lower / unit,
        upper = p$upper / unit, value = p$value, tol = p$tol
      )
      q$unit <- 1 / unit
      expect_right_verdict(q, TRUE)
      expect_right_verdict(q, FALSE)
    }
  }
})

test_that("hard starts and awkward constraints are survived", {
  circle <- function(x) sum(x^2) - 2
  down <- function(x) -sum(x)
  awkward <- list(
    problem("start at a maximum", c(-1, -1), down, eq = circle, value = -2),
    problem("no slope at the start", numeric(3), function(x) sum(x^2),
      ineq = function(x) 1 - prod(x), value = 3
    ),
    problem("saturated", c(30, 30), down,
      ineq = function(x) sum(1 / (1 + exp(-x))) - 0.2, value = 2 * log(9)
    ),
    problem("steep", c(50, -30), down,
      ineq = function(x) sum(exp(x)) - 2, value = 0
    ),
    problem("the same equality twice", c(2, 3), down,
      eq = function(x) c(1, 0.3) * circle(x), value = -2
    ),
    problem("opposed inequalities", c(2, 3), down,
      ineq = function(x) c(1, -3.7) * circle(x), value = -2
    ),
    problem("far from the origin", c(1e6, 1e6), function(x) down(x - 1e6),
      ineq = function(x) circle(x - 1e6), value = -2
    ),
    problem("a flat minimum of zero", c(-2.6, 2, 2),
      function(x) (x[1] - x[2])^2 + (x[2] - x[3])^4,
      eq = function(x) (1 + x[2]^2) * x[1] + x[3]^4 - 3, value = 0
    ),
    problem("either or", c(0, 0), function(x) sum((x - 1:2)^2),
      ineq = prod, lower = 0, value = 1, other_values = 4
    ),
    problem("unbounded away from the constraints",
      c(1, 1, 1, rep(asin(sqrt(1 / 4.2)), 3), asin(sqrt(5 / 7.2))),
      function(x) -prod(x[1:3]),
      eq = function(x) {
        sums <- c(x[1:3], sum(c(1, 2, 2) * x[1:3]))
        sums - c(4.2, 4.2, 4.2, 7.2) * sin(x[4:7])^2
      },
      value = -3.456
    )
  )
  for (p in awkward) {
    expect_right_verdict(p, TRUE)
    expect_right_verdict(p, FALSE)
  }
})

test_that("the history has every iterate, from any start", {
  set.seed(1)
  hard <- problems[c("hs61", "hs75", "hs101", "inconsistent_start")]
  for (p in rep(hard, 3)) {
    p$par <- p$par + stats::rnorm(length(p$par))
    fit <- solve_nonlinear_list(p)
    expect_identical(fit$history$iteration, 0:fit$statistics$iterations)
  }
})

test_that("planted nonlinear problems are solved, and none wrongly", {
  outcomes <- vapply(1:60, function(seed) {
    planted_outcome(warped_problem(seed), control = list(max_calls = 2e4))
  }, "")
  expect_setequal(setdiff(outcomes, "failed"), "solved")
  expect_gte(mean(outcomes == "solved"), 0.98)
})

test_that("nearly dependent equalities hide no direction from the verdict", {
  outcome <- planted_outcome(warped_problem(59), control = paths$large)
  expect_true(outcome %in% c("solved", "failed"))
})

test_that("chains of constraints take few steps at any size", {
  skip_if_not_installed("Matrix")
  for (n in c(100, 1000)) {
    for (p in nonlinear$nonlinear_scalable(n)) {
      fit <- expect_right_verdict(p, TRUE)
      expect_lte(fit$statistics$iterations, 30)
    }
  }
})

test_that("NaN from a constraint is a step too far", {
  met <- 0
  room <- function(x) {
    met <<- met + (x[1] > 0.7)
    if (x[1] > 0.7) NaN else sum(x^2)
  }
  expect_solves(nearest_under(lc_constraints(room(par) <= 1)), 16)
  expect_gt(met, 0)
  expect_error(
    nearest_under(lc_constraints(room(par) <= 1), c(1, 0)),
    "room(par) <= 1",
    fixed = TRUE, class = "lcoptim_undefined_start"
  )
})

test_that("an error in a constraint keeps its class, or is stepped back from", {
  room <- function(x) {
    if (x[1] > 0.7) stop(errorCondition("no", class = "mine")) else sum(x^2)
  }
  limits <- lc_constraints(room(par) <= 1)
  e <- suppressMessages(tryCatch(nearest_under(limits), mine = identity))
  expect_lte(sum(e$lcoptim_best$par^2), 1)
  fit <- nearest_under(limits, control = list(on_error = "step_back"))
  expect_solves(fit, 16)
  expect_gt(fit$errors$count, 0)
})

test_that("fn may be undefined outside a nonlinear constraint", {
  fn <- function(x) if (sum(x^2) < 1.5) sum((x - c(3, 4))^2) else NaN
  fit <- lcoptim(c(2, 2), fn, constraints = lc_constraints(sum(par^2) <= 1))
  expect_solves(fit, 16)
})

test_that("a conflict is named and sized, and called local evidence", {
  limits <- lc_constraints(disc = u^2 + v^2 <= 1, far = u + v >= 3)
  expect_warning(fit <- nearest_under(limits), class = "lcoptim_infeasible")
  expect_identical(fit$conflict, c("disc", "far"))
  expect_equal(fit$violation, c(disc = 3.5), tolerance = 1e-6)
  expect_match(fit$message, "disc by 3.5.*local evidence, not proof")
  expect_identical(fit$value, NA_real_)
  expect_output(print(summary(fit)), "in conflict")
})

test_that("a conflict among the linear constraints calls nothing", {
  never <- function(x) stop("called")
  limits <- lc_constraints(never(par) <= 1, u + v >= 3, u + v <= 1)
  expect_warning(fit <- nearest_under(limits), class = "lcoptim_infeasible")
  expect_identical(fit$conflict, c("u + v >= 3", "u + v <= 1"))
  expect_identical(fit$slack$constraints[[1]], NA_real_)
})

test_that("a run that ends outside the constraints says so", {
  expect_warning(
    fit <- nearest_under(
      lc_constraints(ring = u^2 + v^2 == 1), c(u = 5, v = 1),
      control = list(max_calls = 3)
    ),
    "breaks ring by",
    class = "lcoptim_limit"
  )
  expect_equal(fit$violation, c(ring = sum(fit$par^2) - 1))
})

test_that("an unbounded problem is told from one that is not", {
  expect_warning(
    lcoptim(c(u = 1, v = 1), function(x) -x[1],
      constraints = lc_constraints(u * v >= 1)
    ),
    class = "lcoptim_unbounded"
  )
})

test_that("noise, a kink or a step in fn is not verified under a curve", {
  limits <- lc_constraints(sum(par^2) == 1)
  set.seed(1)
  noisy <- function(x) sum((x - c(3, 4))^2) + stats::rnorm(1, sd = 1e-3)
  expect_warning(
    lcoptim(c(1, 0), noisy, constraints = limits),
    class = "lcoptim_stalled"
  )
  kinked <- function(x) 3 * abs(x[1] - 0.6) - x[2]
  fit <- suppressWarnings(lcoptim(c(1, 0.1), kinked, constraints = limits))
  expect_lte(abs(fit$value + 0.8), 1e-6)
  stairs <- function(x) floor(10 * sum((x - c(3, 4))^2))
  warned <- FALSE
  fit <- withCallingHandlers(
    lcoptim(c(1, 0.1), stairs, constraints = limits),
    lcoptim_warning = function(w) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
  )
  expect_true(warned || fit$value <= 160)
})

test_that("only the default method takes nonlinear constraints", {
  expect_error(
    nearest_under(lc_constraints(u^2 <= 1), method = "basic"),
    "default method",
    class = "lcoptim_bad_input"
  )
})
