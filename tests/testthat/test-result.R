p <- distance_to(c(x = 3, y = 2, z = -1),
  A = rbind(cap = c(1, 1, 0), loose = c(1, 0, 1)), b = c(3, 10), lower = 0
)
fit <- solve_list(p)

test_that("the result has optim's fields, and the constraints' state", {
  expect_s3_class(fit, "lcoptim")
  expect_equal(fit$par, c(x = 2, y = 1, z = 0))
  expect_named(fit$counts, c("function", "gradient"))
  expect_type(fit$counts, "integer")
  expect_identical(fit$convergence, 0L)
  expect_equal(fit$multipliers, list(
    A = c(cap = 2, loose = 0), Aeq = numeric(), lower = c(x = 0, y = 0, z = 2),
    upper = c(x = 0, y = 0, z = 0)
  ))
  expect_equal(fit$slack$A, c(cap = 0, loose = 8))
  expect_identical(fit$binding$A, c(cap = TRUE, loose = FALSE))
  expect_identical(fit$binding$lower, c(x = FALSE, y = FALSE, z = TRUE))
  expect_lte(max(fit$kkt), 1e-10)
  expect_null(fit$hessian)
  expect_identical(grep("^conv", names(fit), value = TRUE), "convergence")
})

test_that("a multiplier is minus the price of its right-hand side", {
  for (dir in c("<=", ">=", "==")) {
    value <- function(b) {
      solve_list(
        distance_to(1:2, A = c(1, 2), b = b),
        dir = dir
      )
    }
    b <- if (dir == "<=") 3 else 8
    price <- (value(b + 1e-4)$value - value(b - 1e-4)$value) / 2e-4
    expect_equal(value(b)$multipliers$A, -price, tolerance = 1e-5)
  }
})

test_that("a row with one entry keeps its own multiplier", {
  single <- solve_list(distance_to(3, A = -2, b = -2, upper = 2), dir = ">=")
  expect_equal(single$multipliers$A, -2)
  expect_identical(single$multipliers$upper, 0)
})

test_that("the statistics agree with the history", {
  run <- solve_list(lc_problem("p17"), method = "basic")
  s <- run$statistics
  h <- run$history
  expect_identical(h$iteration, 0:s$iterations)
  expect_identical(s$restarts, sum(h$restart))
  expect_identical(c(s$fewest_halvings, s$most_halvings), range(h$halvings[-1]))
  expect_identical(c(s$fewest_pivots, s$most_pivots), range(h$pivots))
  runs <- diff(unique(c(0L, h$iteration[h$restart], s$iterations)))
  expect_identical(c(s$fewest_directions, s$most_directions), range(runs))
  expect_identical(s$binding, sum(unlist(run$binding)))
  expect_identical(run$path[nrow(h), ], run$par)
})

test_that("print() and summary() give the verdict and the tables", {
  expect_output(
    print(fit), "optimal.*value: +3\n.*x=2 y=1 z=0.*cap and lower\\[z\\]"
  )
  table <- summary(fit)$constraints
  expect_identical(
    table$name, c("cap", "loose", paste0("lower[", c("x", "y", "z"), "]"))
  )
  expect_equal(table$multiplier, c(2, 0, 0, 0, 2))
  brief <- paste(capture.output(summary(fit)), collapse = " ")
  expect_match(brief, "Parameters.*Binding constraints.*price")
  expect_false(grepl("loose|gradient|halvings|KKT", brief))
  expect_output(
    print(summary(fit, details = TRUE)),
    "Parameters.*Constraints.*restarts.*KKT"
  )
})

test_that("every status prints", {
  bowl <- distance_to(c(1, 2))
  cases <- list(
    optimal = bowl,
    limit = c(rosenbrock, list(control = list(maxit = 2))),
    stalled = list(
      par = c(5, 5), fn = function(x) if (sum(x) < 1) Inf else sum(x^2)
    ),
    stopped = c(bowl, list(control = list(callback = function(state) TRUE))),
    infeasible = c(bowl, list(A = c(1, 1), b = -1, lower = 0)),
    unbounded = list(par = c(0, 0), fn = sum),
    bad_gradient = modifyList(bowl, list(gr = function(x) x))
  )
  expect_setequal(names(cases), names(lcoptim:::status_codes))
  for (status in names(cases)) {
    cases[[status]]$expect <- status
  }
  for (case in c(cases, field_problems())) {
    run <- suppressWarnings(
      solve_list(case, hessian = TRUE, control = as.list(case$control))
    )
    expect_identical(run$status, case$expect)
    expect_output(print(run), case$expect)
    expect_output(print(summary(run)), "Parameters|in conflict")
  }
})

test_that("both stay short for 10,000 parameters", {
  big <- solve_list(
    distance_to(sin(1:1e4), lower = 0, Aeq = rep(1, 1e4), beq = 100)
  )
  expect_lte(length(capture.output(print(big))), 12)
  expect_lte(length(capture.output(print(summary(big)))), 55)
})
