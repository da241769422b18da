# Limits that only fn knows of. A point that one holds up is not a Kuhn-Tucker
# point of the problem as it was stated.

# The distance to `target`, which `beyond` spoils where w'x passes the limit.
walled <- function(target, w, limit, beyond, start) {
  p <- distance_to(target, start)
  is_out <- function(x) sum(w * x) > limit
  list(
    par = start, gr = function(x) p$gr(x) * !is_out(x),
    fn = function(x) if (is_out(x)) beyond(p$fn(x)) else p$fn(x)
  )
}

spoilers <- list(
  function(f) Inf, function(f) NA, function(f) 1e10, function(f) f + 50
)

# From a record, by differences and with gr.
wall_statuses <- function(p, ..., control = list()) {
  suppressWarnings(c(
    solve_list(p, ..., gr = NULL, control = control)$status,
    solve_list(p, ..., gr = NULL, control = c(control, differenced))$status,
    solve_list(p, ..., control = control)$status
  ))
}

test_that("a slope into a wall is never verified", {
  for (beyond in spoilers) {
    for (w in list(c(1, 0, 0), c(1, 1, 0), c(1, -1, 1))) {
      for (limit in c(0, 2)) {
        p <- walled(c(4, 1, 2), w, limit, beyond, c(-2, 0, 0))
        expect_identical(wall_statuses(p), rep("stalled", 3))
      }
    }
  }
})

test_both_paths("a wall is found along the constraints that bind", {
  for (beyond in spoilers) {
    p <- walled(c(4, 1, -2, 2), c(1, 0, 0, 0), 2, beyond, c(0, 1, 1, 1))
    p[c("Aeq", "beq", "lower")] <- list(matrix(1, 1, 4), 3, c(-Inf, -Inf, 0, 0))
    expect_identical(wall_statuses(p, control = control), rep("stalled", 3))
  }
})

test_that("a corner of walls is not verified", {
  p <- distance_to(c(-1, -2, 3), c(1, 1, 1))
  distance <- p$fn
  p$fn <- function(x) if (any(x < 0)) Inf else distance(x)
  expect_identical(wall_statuses(p), rep("stalled", 3))
})

test_that("a minimum close to a wall is verified", {
  for (a in 10^-c(4, 6, 9, 14)) {
    p <- list(
      par = c(4, 4), gr = function(x) c(1 - a / x[1], 2 * (x[2] - 2)),
      fn = function(x) if (x[1] > 0) x[1] - a * log(x[1]) + (x[2] - 2)^2 else NA
    )
    for (control in list(list(), differenced)) {
      fit <- solve_list(p, gr = NULL, control = control)
      expect_identical(fit$status, "optimal")
      expect_equal(fit$par[1] / a, 1, tolerance = 1e-3)
    }
  }
})

test_that("an error beyond a wall does not end a run that only looks there", {
  fn <- function(x, near) if (x > 1 + near) stop("too far") else (x - 1)^2
  expect_solves(lcoptim(-1, fn, near = 5e-5, control = differenced), 0)
})
