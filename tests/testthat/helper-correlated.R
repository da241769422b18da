# Smooth convex fits whose parameters are strongly correlated. Each has the
# `value` of the same fit in orthonormal columns, where that is no difficulty.

least_squares <- function(design, y, ...) {
  list(
    par = numeric(ncol(design)), fn = function(b) sum((y - design %*% b)^2),
    gr = function(b) -2 * drop(crossprod(design, y - design %*% b)), ...
  )
}

# Least squares under `rows` b <= 0, given both in orthonormal columns.
projected_minimum <- function(columns, y, rows) {
  nearest <- lc_project(drop(crossprod(columns, y)),
    A = rows / sqrt(rowSums(rows^2)), b = numeric(nrow(rows))
  )
  sum((y - columns %*% nearest)^2)
}

orthonormal_powers <- function(t, degree) {
  cbind(1 / sqrt(length(t)), stats::poly(t, degree))
}

# Identity-link Poisson counts, quadratic in the calendar year.
poisson_in_years <- function(seed) {
  set.seed(seed)
  y <- stats::rpois(40, 12 * pmax(0:39 / 39 - 0.3, 0)^2 + 0.02)
  fit_to <- function(design) {
    list(
      par = c(1 / design[1, 1], 0, 0), A = -design, b = numeric(40),
      fn = function(x) {
        mu <- drop(design %*% x)
        sum(mu) - sum(y[y > 0] * log(mu[y > 0]))
      },
      gr = function(x) {
        drop(crossprod(design, 1 - ifelse(y > 0, y / (design %*% x), 0)))
      }
    )
  }
  centred <- solve_list(fit_to(orthonormal_powers(1981:2020, 2)))
  c(fit_to(outer(1981:2020, 0:2, "^")), value = centred$value)
}

# A decreasing cubic in the calendar year.
monotone_cubic_in_years <- function(seed) {
  set.seed(seed)
  y <- exp(-4 * 0:29 / 29) + stats::rnorm(30, sd = 0.05)
  design <- outer(1991:2020, 0:3, "^")
  columns <- orthonormal_powers(1991:2020, 3)
  least_squares(design, y,
    A = diff(design), b = numeric(29),
    value = projected_minimum(columns, y, diff(columns))
  )
}

# A decreasing convex spline in the truncated power basis.
convex_power_spline <- function(seed) {
  set.seed(seed)
  basis <- function(t) {
    cbind(outer(t, 0:3, "^"), pmax(outer(t, 1:16 / 17, "-"), 0)^3)
  }
  t <- sort(stats::runif(150))
  y <- exp(-4 * t) + stats::rnorm(150, sd = 0.05)
  grid <- basis(0:199 / 199)
  rows <- rbind(diff(grid), -diff(grid, differences = 2))
  parts <- svd(basis(t))
  least_squares(basis(t), y,
    A = rows, b = numeric(397),
    value = projected_minimum(parts$u, y, rows %*% t(t(parts$v) / parts$d))
  )
}

# An effect for each of `groups`, and a polynomial in the raw times `t`.
effects_and_trend <- function(groups, t, degree) {
  group <- rep_len(seq_len(groups), length(t))
  trend <- outer(t, seq_len(degree), "^")
  centred <- stats::poly(t, degree)
  y <- stats::rnorm(groups)[group] + stats::rnorm(length(t)) +
    rowSums(scale(centred)) / 2
  within <- function(v) v - stats::ave(v, group)
  residuals <- function(b) y - b[group] - drop(trend %*% b[-seq_len(groups)])
  list(
    par = numeric(groups + degree), fn = function(b) sum(residuals(b)^2),
    gr = function(b) {
      e <- residuals(b)
      -2 * c(rowsum(e, group), crossprod(trend, e))
    },
    value = sum(qr.resid(qr(apply(centred, 2, within)), within(y))^2)
  )
}

# An ideal gas whose equilibrium `solution` has amounts down to 10^-depth.
trace_equilibrium <- function(seed, depth) {
  set.seed(seed)
  n <- sample(5:25, 1)
  m <- sample(2:4, 1)
  atoms <- cbind(diag(m), matrix(sample(0:3, m * (n - m), TRUE), m))
  atoms[1, colSums(atoms) == 0] <- 1
  x <- c(stats::runif(m, 0.1, 2), 10^-stats::runif(n - m, 0, depth))
  energy <- -log(x / sum(x)) - drop(stats::rnorm(m, sd = 8) %*% atoms)
  potential <- function(x) energy + log(x / sum(x))
  list(
    par = rep(0.1, n), fn = function(x) sum(x * potential(x)), gr = potential,
    Aeq = atoms, beq = drop(atoms %*% x), lower = 0, solution = x
  )
}
