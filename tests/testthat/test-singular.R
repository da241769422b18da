# With and without gr, from the boundary.
expect_solved_both_ways <- function(p, value, control) {
  expect_solves(solve_guarded(p, control = control), value)
  expect_solves(solve_guarded(p, gr = NULL, control = control), value)
}

simplex <- function(n) list(Aeq = matrix(1, 1, n), beq = 1, lower = 0)

test_both_paths("NA, NaN and Inf from fn or gr mean a step too far", {
  for (bad in list(NA, NaN, Inf, -Inf)) {
    fn <- function(x) if (any(x <= 0)) bad else sum(x - log(x))
    gr <- function(x) if (any(x <= 0.9)) bad else 1 - 1 / x
    expect_solved_both_ways(list(par = c(5, 50), fn = fn, gr = gr), 2, control)
  }
})

test_both_paths("entropy converges from a vertex, to entries of any size", {
  cost <- c(0, 5, 20, 60)
  p <- c(simplex(4), list(
    par = c(0, 0, 0, 1), fn = function(x) sum(x * (log(x) + cost)),
    gr = function(x) log(x) + 1 + cost
  ))
  expect_solved_both_ways(p, -log(sum(exp(-cost))), control)
})

test_both_paths("roots converge away from their bounds, and onto them", {
  away <- c(simplex(3), list(
    par = c(1, 0, 0), fn = function(x) -sum(1:3 * sqrt(x)),
    gr = function(x) -0.5 * 1:3 / sqrt(x)
  ))
  onto <- list(
    par = c(1, 2), fn = function(x) sum(sqrt(x)),
    gr = function(x) 0.5 / sqrt(x),
    lower = 0
  )
  expect_solved_both_ways(away, -sqrt(14), control)
  expect_solved_both_ways(onto, 0, control)
})

test_both_paths("a start that projects onto a singular row moves off it", {
  for (seed in 1:60) {
    set.seed(seed)
    n <- sample(2:6, 1)
    count <- exp(stats::runif(n + 1, 0, 8))
    p <- list(
      par = stats::runif(n, 0.5, 2), A = matrix(1, 1, n), b = 1, lower = 0,
      fn = function(x) -sum(count * log(c(x, max(1 - sum(x), 0)))),
      gr = function(x) count[n + 1] / (1 - sum(x)) - count[1:n] / x
    )
    expect_solved_both_ways(p, -sum(count * log(count / sum(count))), control)
  }
})

test_that("a function that is nowhere finite is an error that says so", {
  expect_error(lcoptim(1:2, function(x) NaN, lower = 0), "`fn` is not finite",
    class = "lcoptim_undefined_start"
  )
  expect_error(lcoptim(1:2, sum, function(x) c(1, NA)),
    "gradient is not finite",
    class = "lcoptim_undefined_start"
  )
})
