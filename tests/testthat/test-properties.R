# What the thesis proves about its algorithm, method = "basic".

# A smooth convex function whose minimum has two binding rows with positive
# multipliers, on a face of dimension 4. `bend` is the size of its cubic terms.
regular_problem <- function(bend) {
  hessian <- diag(2:7) + 0.5
  A <- rbind(c(1, 1, 1, 0, 0, 0), c(0, 0, 1, -1, 1, 2), c(1, 0, 0, 0, 0, 1))
  solution <- c(1, 2, 1, 3, 2, 1)
  multipliers <- c(2, 1, 0)
  slope <- -drop(multipliers %*% A)
  list(
    par = c(0, 1, 0.5, 4, 0, 1), A = A, b = drop(A %*% solution) + c(0, 0, 5),
    fn = function(x) {
      e <- x - solution
      sum(e * (slope + hessian %*% e / 2) + bend * (expm1(e) - e - e^2 / 2))
    },
    gr = function(x) {
      e <- x - solution
      slope + drop(hessian %*% e) + bend * (expm1(e) - e)
    },
    hessian = hessian, solution = solution, multipliers = multipliers
  )
}

# With alpha = 1 the minimum along each direction lies within a full step.
run_basic <- function(p, ...) {
  control <- list(alpha = 1, restart_tol = 1e-5, stop_tol = 1e-5, ...)
  suppressWarnings(solve_guarded(p, method = "basic", control = control))
}

# The rows of the path from each restart to the next.
cycles <- function(fit) {
  edges <- unique(c(1, which(fit$history$restart), nrow(fit$path)))
  Map(seq, edges[-length(edges)], edges[-1])
}

distance_left <- function(fit, p) sqrt(colSums((t(fit$path) - p$solution)^2))

test_that("f falls at every step, by Armijo's amount", {
  for (name in c("p02", "p11", "p17", "p25", "p28")) {
    fit <- solve_list(lc_problem(name), method = "basic")
    h <- fit$history[-1, ]
    demanded <- h$step * (h$distance / h$step)^2 / (3 * 2 * 0.25)
    fall <- -diff(fit$history$value) + 1e-13 * abs(h$value)
    expect_true(all(fall >= ifelse(is.na(h$step), 0, demanded)))
    expect_lte(max(h$step, na.rm = TRUE), 1)
  }
})

test_that("each direction has g'd <= -|d|^2 / alpha", {
  p <- lc_problem("p17")
  fit <- solve_list(p, method = "basic")
  d <- diff(fit$path) / fit$history$step[-1]
  g <- t(apply(fit$path, 1, p$gr))[-nrow(fit$path), ]
  expect_lte(max(rowSums(g * d) + rowSums(d^2) / 0.25), 1e-10)
})

test_that("the restart points tend to a Kuhn-Tucker point", {
  p <- regular_problem(1)
  fit <- run_basic(p)
  expect_identical(fit$status, "optimal")
  expect_gt(fit$statistics$restarts, 1)
  expect_equal(fit$par, p$solution, tolerance = 1e-5)
  expect_lte(
    max(abs(p$gr(fit$par) + combine_normals(p, fit$multipliers))), 1e-5
  )
})

test_that("the binding set settles, and then the first trial is accepted", {
  p <- regular_problem(1)
  fit <- run_basic(p)
  late <- unlist(utils::tail(cycles(fit), 2))
  slack <- p$b - p$A %*% t(fit$path[late, ])
  expect_true(all((slack < 1e-12) == c(TRUE, TRUE, FALSE)))
  expect_true(all(fit$history$halvings[late[-1]] == 0))
})

test_that("the multipliers converge", {
  p <- regular_problem(1)
  restarts <- which(run_basic(p)$history$restart) - 1
  error <- vapply(restarts, function(k) {
    max(abs(run_basic(p, maxit = k)$multipliers$A - p$multipliers))
  }, numeric(1))
  expect_true(all(diff(error) < 0))
  expect_lte(error[length(error)], 1e-5)
})

test_that("the steps become conjugate", {
  p <- regular_problem(1)
  fit <- run_basic(p)
  worst <- vapply(cycles(fit), function(rows) {
    s <- diff(fit$path[rows, ])
    cosines <- stats::cov2cor(s %*% p$hessian %*% t(s))
    max(abs(cosines[upper.tri(cosines)]), 0)
  }, numeric(1))
  expect_gt(worst[1], 1e-3)
  expect_lt(utils::tail(worst[worst > 0], 1), 1e-3)
})

test_that("the error shrinks quadratically from one restart to the next", {
  p <- regular_problem(1)
  fit <- run_basic(p)
  error <- distance_left(fit, p)[fit$history$restart]
  # Nearer than this, the threshold on |d| cuts a cycle short.
  local <- which(error < 0.5 & error > 1e-4 & seq_along(error) < length(error))
  expect_gt(length(local), 0)
  expect_true(all(error[local + 1] <= error[local]^2))
})

test_that("a quadratic on a face of dimension k takes k exact steps", {
  p <- regular_problem(0)
  fit <- run_basic(p)
  last <- utils::tail(cycles(fit), 1)[[1]]
  error <- distance_left(fit, p)[last]
  expect_length(last, 4 + 1)
  expect_gt(error[4], 1e-5)
  expect_lt(error[5], 1e-7)
})

test_that("the other methods also lower f at every step", {
  for (method in c("accelerated", "conjugate")) {
    value <- solve_list(lc_problem("p12"), method = method)$history$value
    expect_true(all(diff(value) <= 1e-14))
  }
})
