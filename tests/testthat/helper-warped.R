# Planted problems with nonlinear constraints. A smooth invertible change of
# variables bends the rows, and convex terms that vanish at the solution bend
# the inequalities further. Neither moves the solution or its multipliers, nor
# adds a local minimum, so any other answer is wrong.

warped_problem <- function(seed, n = NULL) {
  p <- planted_problem(seed, n, plain = seed %% 2 == 0)
  n <- length(p$par)
  warp <- planted_warp(p)
  rows <- rbind(p$A, p$Aeq)
  is_equal <- seq_len(nrow(rows)) > length(p$b)
  # One more, which is slack, so that there is always a nonlinear constraint.
  rows <- rbind(rows, 0)
  rhs <- c(p$b, p$beq, 3)
  is_equal <- c(is_equal, FALSE)
  size <- drop(abs(rows) %*% p$unit) + c(numeric(nrow(rows) - 1), 1)
  bend <- size * (!is_equal) * c(rep(seed %% 2 == 0, nrow(rows) - 1), TRUE)
  bend <- bend * (chance(0.5, length(rhs)) | seq_along(rhs) == length(rhs)) *
    matrix(log_uniform(length(rows), 0.01, 1), nrow(rows)) / n
  straight <- rowSums(bend) + drop(abs(rows) %*% warp$moved) == 0
  curve <- function(chosen) {
    function(x) {
      z <- warp$to_z(x)
      away <- (z - p$solution) / p$unit
      value <- drop(rows %*% z + bend %*% away^2)[chosen]
      if (!is.null(p$gr)) {
        slopes <- rows + t(t(bend) * 2 * away / p$unit)
        attr(value, "gradient") <-
          slopes[chosen, , drop = FALSE] %*% warp$jacobian(x)
      }
      value
    }
  }
  linear <- function(chosen) rows[straight & chosen, , drop = FALSE]
  all_curves <- curve(TRUE)
  q <- list(
    par = p$par, fn = function(x) p$fn(warp$to_z(x)),
    gr = if (!is.null(p$gr)) {
      function(x) drop(p$gr(warp$to_z(x)) %*% warp$jacobian(x))
    },
    A = linear(!is_equal), b = rhs[straight & !is_equal],
    Aeq = linear(is_equal), beq = rhs[straight & is_equal],
    lower = p$lower, upper = p$upper, unit = p$unit, shape = p$shape,
    solution = p$solution,
    error = function(x) {
      excess <- as.vector(all_curves(x)) - rhs
      broken <- max(ifelse(is_equal, abs(excess), excess)[size > 0] /
        size[size > 0])
      max(abs(p$error(warp$to_z(x))), broken / 1e-7)
    }
  )
  under <- guard(q, curve(!straight & !is_equal))
  level <- guard(q, curve(!straight & is_equal))
  q$constraints <- if (any(!straight & is_equal)) {
    lc_constraints(
      under(par) <= rhs[!straight & !is_equal],
      level(par) == rhs[!straight & is_equal]
    )
  } else {
    lc_constraints(under(par) <= rhs[!straight & !is_equal])
  }
  q
}

# z(x), which keeps the solution and the bounds. A variable with bounds is
# stretched between them, and a free one is also moved by a wave in the others.
planted_warp <- function(p) {
  n <- length(p$par)
  span <- p$upper - p$lower
  is_free <- p$lower == -Inf & p$upper == Inf
  is_boxed <- is.finite(span) & span > 0
  wave <- matrix(stats::rnorm(n * n), n) * lower.tri(diag(n)) * is_free *
    chance(2 / n, n * n) / 2
  cubic <- is_free * chance(0.5, n) * log_uniform(n, 0.01, 0.3)
  # In a box, t - k t (1 - t) (t - s) for a share t, of which the solution's is
  # s.
  k <- is_boxed * chance(0.7, n) * stats::runif(n, -0.9, 0.9)
  span[!is_boxed] <- 1
  from <- replace(p$lower, !is_boxed, 0)
  s <- is_boxed * (p$solution - from) / span
  list(
    moved = cubic + abs(k) + rowSums(abs(wave)),
    to_z = function(x) {
      y <- (x - p$solution) / p$unit
      t <- is_boxed * (x - from) / span
      x + p$unit * (cubic * y^3 + drop(wave %*% sin(y))) -
        k * span * t * (1 - t) * (t - s)
    },
    jacobian = function(x) {
      y <- (x - p$solution) / p$unit
      t <- is_boxed * (x - from) / span
      own <- 1 + 3 * cubic * y^2 - k * ((1 - 2 * t) * (t - s) + t * (1 - t))
      diag(own, n) + p$unit * t(t(wave) * cos(y) / p$unit)
    }
  )
}
