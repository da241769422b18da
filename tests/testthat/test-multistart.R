# Minima near -1 and 1 in each variable, with the best at (-1, -1).
wells <- function(x, tilt = 0.1) sum((x^2 - 1)^2 + tilt * x * seq_along(x))
environment(wells) <- baseenv()

search <- function(fn = wells, ...) {
  lc_multistart(c(u = 1, v = 1), fn, lower = -2, upper = 2, seed = 1, ...)
}

test_that("the best fit comes with a table of the distinct minima", {
  fit <- search()
  expect_s3_class(fit, "lcoptim")
  expect_equal(
    round(fit$minima$par), cbind(u = c(-1, 1, -1, 1), v = c(-1, -1, 1, 1))
  )
  expect_identical(fit$value, fit$minima$value[1])
  expect_identical(sum(fit$minima$count), 20L)
  expect_identical(fit$starts$par[1, ], c(u = 1, v = 1))
  expect_output(print(fit), "4 distinct, from 20 starts")
  expect_identical(nrow(search(tilt = 0)$minima), 4L)
})

test_that("a maximisation ranks the highest first", {
  fit <- search(function(x) -wells(x), control = list(fnscale = -1))
  expect_equal(fit$minima$value, -search()$minima$value, tolerance = 1e-8)
})

test_that("the starts are feasible and spread through the region", {
  p <- distance_to(c(1, 1, 1), Aeq = rbind(c(1, 1, 1)), beq = 900, lower = 0)
  fit <- do.call(lc_multistart, c(p, starts = 200, seed = 1))
  starts <- fit$starts$par[-1, ]
  expect_true(all(apply(starts, 1, is_feasible, p = p)))
  expect_true(all(starts > 0))
  expect_true(all(colSums(starts > 600) >= 3))
  expect_identical(fit$minima$count, 200L)
})

test_that("a start that fails is recorded, and all failing is an error", {
  fit <- search(function(x) if (x[1] > 1.5) stop("too far east") else wells(x))
  failed <- fit$starts$status == "error"
  expect_true(any(failed))
  expect_identical(unique(fit$starts$message[failed]), "too far east")
  expect_equal(fit$value, search()$value)
  expect_error(search(function(x) stop(errorCondition("no", class = "mine"))),
    class = "mine"
  )
})

test_that("an empty region is diagnosed once", {
  expect_warning(
    fit <- search(A = c(1, 1), b = -5),
    class = "lcoptim_infeasible"
  )
  expect_identical(nrow(fit$starts), 1L)
})

test_that("a seed leaves R's random numbers alone, and progress is shown", {
  set.seed(5)
  before <- .Random.seed
  shown <- capture_messages(search(progress = TRUE))
  expect_identical(.Random.seed, before)
  expect_match(shown[1], "0 of 20 starts done")
})

test_that("a cluster gives the same results, for starts and for differences", {
  skip_on_cran()
  cl <- parallel::makeCluster(2)
  on.exit(parallel::stopCluster(cl))
  parallel::clusterCall(cl, eval, call(".libPaths", .libPaths()))

  tilt <- 0.2
  fields <- c("par", "value", "minima", "starts")
  expect_identical(
    search(tilt = tilt, cl = cl)[fields], search(tilt = tilt)[fields]
  )

  log <- tempfile()
  logged <- function(x, log) {
    file.create(paste0(log, Sys.getpid()))
    sum(exp(x) - x * seq_along(x))
  }
  solve <- function(...) {
    lcoptim(
      numeric(5), logged,
      log = log, A = rep(1, 5), b = 2, control = list(...)
    )
  }
  expect_identical(solve(cl = cl)$history, solve()$history)
  expect_length(Sys.glob(paste0(log, "*")), 3)

  master <- Sys.getpid()
  remote_error <- function(x) {
    if (Sys.getpid() != master) stop(errorCondition("remote", class = "mine"))
    sum(x^2)
  }
  expect_error(
    lcoptim(1:3, remote_error, control = list(cl = cl)),
    class = "mine"
  )
})

test_that("starts spread over the region that the rows imply", {
  # An S-shaped return has no slope at zero, so the start is a local minimum.
  hill <- function(x) -sum(c(3, 1, 1) * x^3 / (x^3 + 2e4^3))
  fit <- lc_multistart(c(0, 3e4, 3e4), hill,
    Aeq = rep(1, 3), beq = 6e4, lower = 0, seed = 1
  )
  expect_lt(fit$value, -3)
  expect_gt(max(fit$starts$par[, 1]), 3e4)
})

test_that("starts spread over orders of magnitude where there is no bound", {
  wells <- function(x) -exp(-log(x)^2) - 2 * exp(-log(x / 500)^2)
  fit <- lc_multistart(1, wells, lower = 0, seed = 1)
  expect_equal(fit$par, 500, tolerance = 1e-6)
})

test_that("the user's own starts are taken, by name", {
  fn <- function(x) (x[["u"]]^2 - 1)^2 + (x[["v"]] - 2)^2
  fit <- lc_multistart(c(u = 2, v = 7), fn, starts = data.frame(u = c(-2, -3)))
  expect_identical(fit$starts$par, cbind(u = c(2, -2, -3), v = 7))
  expect_identical(sort(fit$minima$count), 1:2)
  expect_error(
    lc_multistart(c(1, 1), sum, starts = diag(3)), "3 columns",
    class = "lcoptim_bad_input"
  )
})

test_that("equal fits that a flat direction joins are one minimum", {
  count <- function(fn, ...) {
    nrow(suppressWarnings(lc_multistart(c(1, 1), fn, ..., seed = 1))$minima)
  }
  expect_identical(count(function(x) (sum(x) - 1)^2 + 1), 1L)
  expect_identical(
    count(function(x) (prod(x) - 2)^2, lower = 0.1, upper = 9), 1L
  )
  expect_identical(count(function(x) (x[1]^2 - 1)^2, lower = -2, upper = 2), 2L)
  expect_identical(
    count(function(x) cos(x[1]) + x[2]^2, lower = c(0, -1), upper = c(18, 1)),
    3L
  )

  y <- datasets::faithful$waiting
  mixture <- function(x) {
    -sum(
      log(
        x[1] * stats::dnorm(y, x[2], 6) + (1 - x[1]) * stats::dnorm(y, x[3], 6)
      )
    )
  }
  fit <- suppressWarnings(lc_multistart(c(0.5, 50, 50), mixture,
    lower = c(0, -Inf, -Inf), upper = c(1, Inf, Inf), seed = 1
  ))
  expect_lte(nrow(fit$minima), 5L)
  expect_equal(sort(fit$par[2:3]), c(54.6, 80.1), tolerance = 0.01)
})
