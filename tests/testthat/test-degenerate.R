# Rows that repeat or imply others, and exact fits that are ill-conditioned.

test_both_paths("an equality that is repeated as inequalities costs nothing", {
  rows <- rbind(c(1, 1, 1, 0), c(0, 1, -1, 2))
  p <- distance_to(c(3, -2, 5, 1), Aeq = rows, beq = c(1, 4), lower = -1)
  plain <- solve_list(p, control = control)
  again <- c(p, list(A = -2 * rows, b = -2 * p$beq))
  expect_identical(solve_list(again, control = control)$history, plain$history)

  opposed <- modifyList(p, list(
    A = rbind(rows, -2 * rows), b = c(p$beq, -2 * p$beq), Aeq = NULL, beq = NULL
  ))
  fit <- solve_guarded(opposed, control = control)
  expect_identical(fit$counts, plain$counts)
  u <- plain$multipliers$Aeq
  expect_true(any(u < 0) && any(u > 0))
  expect_equal(fit$multipliers$A, c(pmax(u, 0), pmax(-u, 0) / 2))
})

test_both_paths("a parallel row that conflicts is not dropped", {
  expect_warning(
    fit <- lcoptim(c(0, 0), sum,
      A = c(2, 2), b = 1, Aeq = c(1, 1), beq = 1, control = control
    ),
    class = "lcoptim_infeasible"
  )
  expect_identical(fit$conflict, c("A[1]", "Aeq[1]"))
})

test_that("a source with no supply does not make the curvature dear", {
  sent <- kronecker(t(rep(1, 6)), diag(6))
  received <- kronecker(diag(6), t(rep(1, 6)))
  weight <- 10^seq(-2, 2, length.out = 6)
  calls <- vapply(seq(1260, 1320, by = 10), function(unit) {
    demand <- unit * c(0, 5:1)
    miss <- function(x) drop(received %*% x) - demand
    fit <- lcoptim(numeric(36), function(x) sum(weight * miss(x)^2),
      function(x) drop(2 * crossprod(received, weight * miss(x))),
      Aeq = sent, beq = 1000 * c(0, 2:6), lower = 0, upper = 3000
    )
    # The surplus is shared in inverse proportion to the weights.
    expect_solves(fit, (20000 - sum(demand))^2 / sum(1 / weight))
    sum(fit$counts)
  }, 0L)
  # The count turns on which of many equally good answers is reached.
  expect_gte(sum(calls <= 250), 3L)
  expect_lte(max(calls), 1000L)
})

test_that("an exact fit that only creeps along its valley ends there", {
  for (n in c(30, 35)) {
    grown <- function(x) exp(2 * (x[-n] - 1))
    fit <- lcoptim(
      rep(3, n), function(x) 1000 * (x[1] - 1)^2 + sum((x[-1] - grown(x))^2),
      function(x) {
        pull <- 2 * (x[-1] - grown(x))
        c(2000 * (x[1] - 1), pull) - c(2 * pull * grown(x), 0)
      }
    )
    expect_solves(fit, 0, tolerance = 1e-15)
    expect_lte(sum(fit$counts), 2000)
  }
})

test_both_paths("an answer meets ill-conditioned rows to their rounding", {
  for (seed in c(32, 176, 218, 222, 226, 257, 259, 336, 412)) {
    p <- mapped_problem(seed)
    x <- suppressWarnings(solve_list(p, control = control))$par
    rows <- rbind(p$A, p$Aeq, -p$Aeq)
    miss <- (rows %*% x - c(p$b, p$beq, -p$beq)) / abs(rows) %*% abs(x)
    expect_lte(max(miss), 100 * .Machine$double.eps)
  }
})

test_both_paths("a minimax of zero along a whole line is verified", {
  # Only the rounding of the rows keeps the largest deviation from zero.
  for (n in c(3, 5, 10, 20, 50)) {
    for (seed in 1:5) {
      set.seed(seed)
      fit <- solve_list(control = control, list(
        par = c(round(stats::rnorm(n, 0, 10)), 0), fn = function(x) x[n + 1],
        gr = function(x) c(numeric(n), 1),
        A = cbind(n * diag(n) - 1, -1), b = numeric(n)
      ))
      expect_solves(fit, 0, 1e-9)
    }
  }
})
