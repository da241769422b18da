# Flows whose sizes differ by thousands, with many arcs that the rows pin to a
# bound. The rounding of the large flows then dwarfs that of the empty nodes.

pinned_network <- function(seed) {
  set.seed(seed)
  nodes <- sample(4:25, 1)
  n <- sample(nodes:(4 * nodes), 1)
  from <- sample(nodes, n, TRUE)
  to <- (from + sample(nodes - 1, n, TRUE) - 1) %% nodes + 1
  rows <- outer(seq_len(nodes), from, "==") - outer(seq_len(nodes), to, "==")
  upper <- round(10^runif(n, 0, sample(1:4, 1)))
  flow <- upper * sample(c(0, 0, 0.5, 1), n, TRUE)
  cost <- sample(0:3, n, TRUE) * rbinom(n, 1, sample(c(0.05, 0.3, 1), 1)) *
    sample(c(-1, 1), n, TRUE)
  list(
    par = numeric(n), fn = function(x) sum(cost * x), gr = function(x) cost,
    Aeq = rows, beq = drop(rows %*% flow), lower = 0, upper = upper
  )
}

test_that("degenerate networks are solved, as their duals confirm", {
  solved <- vapply(1:200, function(seed) {
    p <- pinned_network(seed)
    fit <- suppressWarnings(solve_list(p))
    if (fit$convergence != 0) {
      return(FALSE)
    }
    u <- fit$multipliers$Aeq
    reduced <- p$gr(fit$par) + drop(u %*% p$Aeq)
    dual <- sum(pmin(reduced, 0) * p$upper) - sum(u * p$beq)
    expect_equal(fit$value, dual, tolerance = 1e-6)
    TRUE
  }, NA)
  expect_gte(mean(solved), 0.98)
})
