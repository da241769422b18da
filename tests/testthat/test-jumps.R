# Errors, interrupts and nested calls.

test_both_paths("an error keeps its class and text, and gains the best point", {
  for (where in c("fn", "gr")) {
    p <- rosenbrock
    p$par <- c(a = -1.2, b = 1)
    calls <- 0
    p[[where]] <- function(x) {
      calls <<- calls + 1
      if (calls == 6) stop(errorCondition("100% mine", class = "mine", id = 7))
      rosenbrock[[where]](x)
    }
    error <- expect_error(solve_list(p, control = control), class = "mine")
    expect_identical(conditionMessage(error), "100% mine")
    expect_identical(error$id, 7)
    best <- error$lcoptim_best
    expect_named(best$par, c("a", "b"))
    expect_identical(best$value, unname(rosenbrock$fn(best$par)))
    expect_lt(best$value, rosenbrock$fn(p$par))
  }
})

test_that("errors that fn handles itself, and its warnings, pass undisturbed", {
  fn <- function(x) tryCatch(stop("inner"), error = function(e) sum(x^2))
  expect_solves(lcoptim(1:2, fn), 0)
  first <- TRUE
  expect_warning(lcoptim(1, function(x) {
    if (first) warning("once")
    first <<- FALSE
    x^2
  }), "once")
})

test_that("errors leak no memory", {
  fail <- function() {
    try(lcoptim(rep(1, 1e5), function(x) stop("no"), lower = 0), silent = TRUE)
  }
  megabytes <- function() sum(gc()[, 2])
  fail()
  before <- megabytes()
  for (k in 1:20) fail()
  expect_lt(megabytes() - before, 5)
})

test_that("an interrupt is honoured, with the best point", {
  skip_on_os("windows")
  calls <- 0
  caught <- tryCatch(
    solve_list(rosenbrock, fn = function(x) {
      calls <<- calls + 1
      if (calls == 5) tools::pskill(Sys.getpid(), tools::SIGINT)
      rosenbrock$fn(x)
    }),
    interrupt = identity
  )
  expect_s3_class(caught, "interrupt")
  expect_lte(caught$lcoptim_best$value, rosenbrock$fn(rosenbrock$par))
  expect_lt(calls, 10)
})

test_that("projections poll for interrupts", {
  skip_on_os("windows")
  set.seed(1)
  A <- matrix(stats::rnorm(100 * 200), 200)
  problem <- lcoptim:::as_problem(
    rep(100, 100), A, rep(1, 200), "<=", NULL, NULL, -1, Inf
  )
  entry <- lcoptim:::ffi_project
  settings <- lcoptim:::default_settings
  for (solver in c("active_set", "dual_newton", "lemke")) {
    settings$projection <- solver
    returned <- FALSE
    # The signal is already waiting when the projection starts.
    caught <- tryCatch(
      {
        tools::pskill(Sys.getpid(), tools::SIGINT)
        .Call(entry, problem, settings)
        returned <- TRUE
        Sys.sleep(0.01)
      },
      interrupt = identity
    )
    expect_s3_class(caught, "interrupt")
    expect_false(returned)
  }
})

test_both_paths("fn may itself call lcoptim()", {
  inner <- function(x) {
    solve_list(
      distance_to(x, upper = 1),
      control = control
    )$value
  }
  expect_solves(
    lcoptim(5, function(x) inner(x) + (x - 3)^2, control = control), 2
  )
})

test_that("fn may keep its argument, and the random seed is left alone", {
  set.seed(1)
  seed <- .Random.seed
  kept <- list()
  fit <- lcoptim(rosenbrock$par, function(x) {
    kept[[length(kept) + 1]] <<- x
    rosenbrock$fn(x)
  })
  expect_identical(kept[[1]], rosenbrock$par)
  expect_identical(.Random.seed, seed)
  plain <- solve_list(rosenbrock, gr = NULL, control = differenced)
  expect_identical(fit$history, plain$history)
})
