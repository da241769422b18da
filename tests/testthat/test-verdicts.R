never <- function(x) stop("fn was called")

expect_certificate <- function(p, y) {
  expect_lte(max(abs(combine_normals(p, y))), 1e-9 * max(abs(unlist(y))))
  weights <- c(y$A, y$Aeq, -y$lower, y$upper)
  n <- length(p$par)
  limits <- c(p[["b"]], p$beq, rep_len(p$lower, n), rep_len(p$upper, n))
  expect_lt(sum((weights * limits)[weights != 0]), 0)
  expect_gte(min(y$A, y$lower, y$upper), 0)
}

test_both_paths("a small conflict is named and proved, with no call of fn", {
  p <- list(
    par = c(oats = 0, rye = 0, corn = 0), fn = never,
    A = rbind(demand = c(-1, -1, 0), spare = c(1, 0, 1), other = c(0, 1, 1)),
    b = c(-5, 100, 100), lower = 0, upper = c(2, 2, Inf)
  )
  expect_warning(
    fit <- solve_list(p, control = control),
    "demand, upper[oats] and upper[rye]",
    fixed = TRUE, class = "lcoptim_infeasible"
  )
  expect_identical(fit$conflict, c("demand", "upper[oats]", "upper[rye]"))
  expect_identical(fit$convergence, 4L)
  expect_identical(fit$value, NA_real_)
  expect_certificate(p, fit$certificate)
})

test_both_paths("planted conflicts are all found and proved", {
  for (seed in 1:60) {
    p <- planted_problem(seed, n = 8, plain = TRUE)
    if (length(p$b) < 2) next
    p$A <- rbind(p$A, -p$A[1, ] - 2 * p$A[2, ])
    p$b <- c(p$b, -p$b[1] - 2 * p$b[2] - 1e-3)
    fit <- suppressWarnings(solve_list(p, fn = never, control = control))
    expect_identical(fit$status, "infeasible")
    expect_certificate(p, fit$certificate)
    expect_lte(length(fit$conflict), 8 + 1)
  }
})

test_that("conflicts in zero rows, single entries and equalities are named", {
  conflict <- function(...) suppressWarnings(lcoptim(1:2, never, ...))$conflict
  expect_identical(conflict(A = c(0, 0), b = -1), "A[1]")
  expect_identical(conflict(A = c(1, 1), b = -Inf), "A[1]")
  expect_identical(
    conflict(A = c(2, 0), b = -1, lower = 0), c("A[1]", "lower[1]")
  )
  expect_identical(
    conflict(Aeq = rbind(1:2, 1:2), beq = 1:2), c("Aeq[1]", "Aeq[2]")
  )
})

test_both_paths("unbounded returns a feasible ray along which fn falls", {
  problems <- list(
    list(
      par = c(0, 0, 0), fn = function(x) x[1] - 2 * x[2],
      Aeq = rbind(c(1, -1, 0.3)), beq = 1, lower = 0, upper = c(Inf, Inf, 1)
    ),
    list(par = 1, fn = function(x) -log(x), lower = 0),
    list(par = c(1, 0), fn = function(x) x[1]^2 - x[2]^2),
    list(par = c(1, 0), fn = function(x) (x[1] - x[2])^2 - x[2])
  )
  for (p in problems) {
    expect_warning(fit <- solve_guarded(p, control = control), "ray",
      class = "lcoptim_unbounded"
    )
    along <- lapply(10^(1:5), function(t) fit$path[1, ] + t * fit$ray)
    expect_true(all(vapply(along, is_feasible, NA, p = p)))
    expect_true(all(diff(vapply(along, p$fn, 0)) < 0))
    expect_identical(max(abs(fit$ray)), 1)
  }
})

test_both_paths("a distant bound is not unboundedness", {
  fit <- lcoptim(
    1, function(x) -x, function(x) -1,
    upper = 1e18, control = control
  )
  expect_identical(fit$par, 1e18)
})

test_both_paths("each limit says which it was, and returns the best point", {
  for (limit in list(
    list(maxit = 3), list(max_calls = 9), list(max_time = 0)
  )) {
    seen <- numeric()
    fn <- function(x) {
      seen <<- c(seen, rosenbrock$fn(x))
      seen[length(seen)]
    }
    warning <- expect_warning(
      fit <- solve_list(rosenbrock, fn = fn, control = c(control, limit)),
      names(limit),
      class = "lcoptim_limit"
    )
    expect_identical(fit$convergence, 1L)
    expect_identical(fit$value, min(seen))
    expect_identical(fit$value, rosenbrock$fn(fit$par))
    expect_identical(warning$result$par, fit$par)
    expect_lte(sum(fit$counts), 12)
  }
})

test_both_paths("a wall that no constraint describes stalls", {
  wall <- function(x) if (sum(x) < 1) Inf else sum(x^2)
  expect_warning(
    fit <- lcoptim(c(5, 5), wall, function(x) 2 * x, control = control),
    class = "lcoptim_stalled"
  )
  expect_equal(fit$value, 0.5, tolerance = 1e-3)
})

test_both_paths("a function that falls for ever at a bound is not optimal", {
  expect_warning(
    lcoptim(c(sd = 1), log, function(x) 1 / x, lower = 0, control = control),
    "sd nears a bound",
    class = "lcoptim_stalled"
  )
})

test_that("nor is one whose pole is at any other bound, or on a row", {
  poles <- list(
    list(par = 1, fn = log, lower = 0),
    list(par = 2, fn = function(x) log(x - 1), lower = 1),
    list(par = 0.6, fn = function(x) log(1 - x) / 2 - log(x), upper = 1),
    list(
      par = c(2, 1), fn = function(x) log(sum(x) - 1) + x[2]^2,
      A = rbind(c(-1, -1)), b = -1
    ),
    list(
      par = c(1, 1), fn = function(x) x[2]^2 - 1 / (x[1] - x[2] + 1),
      A = rbind(c(-1, 1)), b = 1
    )
  )
  for (p in poles) {
    for (derivatives in c("auto", "differences")) {
      control <- list(derivatives = derivatives)
      fit <- suppressWarnings(solve_list(p, control = control))
      expect_identical(fit$status, "stalled")
      expect_match(fit$message, "keeps improving")
    }
  }
  dip <- function(x) log(x) + (x - 5)^2
  best <- (5 + sqrt(23)) / 2
  expect_solves(lcoptim(9, dip, lower = 0), dip(best))
})
