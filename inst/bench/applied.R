# Ten convex families of the problems that statisticians and analysts bring,
# each with its Hessian as `he`. Unlike those of scalable.R, their variables are
# strongly coupled. `size` multiplies the usual number of variables.

applied_problems <- function(size = 1, seed = 1) {
  families <- c(
    "mixture", "log_binomial", "signed_logistic", "synthetic_control",
    "least_variance", "rising_rates", "calibration", "design", "deblurring",
    "rising_surface"
  )
  lapply(stats::setNames(nm = families), function(family) {
    get(paste0("applied_", family))(size, 1000 * seed)
  })
}

# For size 1 and seed 1: the least values that Ipopt, quadprog or lcoptim found.
applied_values <- c(
  1.8729549846, 3215.1399361, 860.2025477, 2.0585331784, 1.1792023175e-8,
  -27490.994767, 5475.2799738, 32.789745626, 4672.800149, 22849.333299
)

applied_problem <- function(name, par, fn, gr, he, ..., lower = -Inf,
                            upper = Inf) {
  list(
    name = name, par = par, fn = fn, gr = gr, he = he, ...,
    lower = rep_len(lower, length(par)), upper = rep_len(upper, length(par))
  )
}

on_simplex <- function(name, n, ...) {
  applied_problem(name, rep(1 / n, n), ...,
    Aeq = matrix(1, 1, n), beq = 1, lower = 0
  )
}

# Lehmer's generator, so that the data do not depend on R's.
uniform <- function(n, state) {
  draws <- numeric(n + 9)
  for (i in seq_along(draws)) {
    draws[i] <- state <- (48271 * state) %% 2147483647
  }
  draws[-(1:9)] / 2147483647
}

normal <- function(n, state) {
  stats::qnorm(uniform(n, state))
}

# Columns that share three factors, which carry most of their variance.
correlated <- function(rows, n, state, own = 0.3) {
  factors <- matrix(normal(3 * rows, state), rows)
  loadings <- matrix(0.5 + normal(3 * n, state + 1) / 2, 3)
  factors %*% loadings + own * normal(rows * n, state + 2)
}

difference_rows <- function(n, order) {
  weights <- (-1)^(order:0) * choose(order, 0:order)
  Matrix::bandSparse(n - order, n, 0:order, lapply(weights, rep, n - order))
}

# The prior of an empirical Bayes model, as weights on a grid.
applied_mixture <- function(size, seed, rows = 5000) {
  n <- round(100 * size)
  y <- normal(rows, seed + 1) + ifelse(uniform(rows, seed + 2) < 0.3, 3, 0)
  grid <- seq(min(y), max(y), length.out = n)
  density <- stats::dnorm(outer(y, grid, "-"))
  on_simplex(
    "mixture", n,
    function(x) -mean(log(density %*% x)),
    function(x) -drop(crossprod(density, 1 / density %*% x)) / rows,
    function(x) crossprod(density / drop(density %*% x)) / rows,
    likelihood = density
  )
}

# Relative risks: every fitted probability exp(X beta) is at most 1.
applied_log_binomial <- function(size, seed, rows = 5000) {
  n <- round(20 * size)
  x <- cbind(1, correlated(rows, n - 1, seed + 10))
  y <- uniform(rows, seed + 13) < stats::plogis(rowMeans(x[, 2:4]))
  risk <- function(beta) exp(drop(x %*% beta))
  applied_problem(
    "log_binomial", c(-1, rep(0, n - 1)),
    function(beta) -sum(stats::dbinom(y, 1, pmin(risk(beta), 1), log = TRUE)),
    function(beta) {
      p <- risk(beta)
      drop(crossprod(x, ifelse(y, -1, p / (1 - p))))
    },
    function(beta) {
      p <- risk(beta)
      crossprod(x * ifelse(y, 0, sqrt(p) / (1 - p)))
    },
    A = x, b = rep(0, rows)
  )
}

# A credit score whose effects have known signs and a limited total.
applied_signed_logistic <- function(size, seed, rows = 2000) {
  n <- round(200 * size)
  x <- correlated(rows, n, seed + 20, own = 0.1)
  x <- cbind(1, x[, -1] * rep(10^(2 * uniform(n - 1, seed + 23)), each = rows))
  deviation <- apply(x[, -1], 2, stats::sd)
  truth <- c(-1, uniform(n - 1, seed + 24) / deviation * 5 / n)
  y <- uniform(rows, seed + 25) < stats::plogis(x %*% truth)
  applied_problem(
    "signed_logistic", rep(0, n),
    function(beta) {
      -sum(stats::plogis((2 * y - 1) * drop(x %*% beta), log.p = TRUE))
    },
    function(beta) drop(crossprod(x, stats::plogis(x %*% beta) - y)),
    function(beta) crossprod(x * sqrt(stats::dlogis(drop(x %*% beta)))),
    A = rbind(c(0, rep(1, n - 1))), b = sum(truth[-1]) / 2,
    lower = c(-Inf, rep(0, n - 1))
  )
}

# Donor weights that track a trending series, with a slight ridge.
applied_synthetic_control <- function(size, seed, periods = 60) {
  n <- round(300 * size)
  donors <- 100 + apply(correlated(periods, n, seed + 30), 2, cumsum)
  treated <- rowMeans(donors[, 1:5]) + normal(periods, seed + 33) / 4
  gram <- 2 * (crossprod(donors) + diag(1e-2, n))
  on_simplex(
    "synthetic_control", n,
    function(w) sum((donors %*% w - treated)^2) + sum(w^2) / 100,
    function(w) 2 * drop(crossprod(donors, donors %*% w - treated) + w / 100),
    function(w) gram
  )
}

# Least variance from a sample covariance, with limits on ten sectors.
applied_least_variance <- function(size, seed) {
  n <- round(500 * size)
  risk <- stats::cov(correlated(round(1.1 * n), n, seed + 40)) * 1e-4
  applied_problem(
    "least_variance", rep(1 / n, n),
    function(w) sum(w * risk %*% w),
    function(w) 2 * drop(risk %*% w),
    function(w) 2 * risk,
    A = outer(0:9, seq_len(n) %% 10, "==") + 0, b = rep(0.12, 10),
    Aeq = matrix(1, 1, n), beq = 1, lower = -5 / n, upper = 20 / n
  )
}

# Counts smoothed by a penalty on third differences, and never falling.
applied_rising_rates <- function(size, seed) {
  n <- round(500 * size)
  age <- seq(0, 1, length.out = n)
  y <- stats::qpois(uniform(n, seed + 50), exp(1 + 3 * age + sin(9 * age) / 2))
  third <- difference_rows(n, 3)
  stiffness <- 1e6
  bend <- stiffness * Matrix::crossprod(third)
  applied_problem(
    "rising_rates", rep(1, n),
    function(x) sum(exp(x) - y * x) + stiffness * sum((third %*% x)^2) / 2,
    function(x) exp(x) - y + as.vector(bend %*% x),
    function(x) bend + Matrix::Diagonal(x = exp(x)),
    A = -difference_rows(n, 1), b = rep(0, n - 1)
  )
}

# Survey weights of greatest entropy that match 30 known means, with a cap.
applied_calibration <- function(size, seed, means = 30) {
  n <- round(20000 * size)
  x <- correlated(n, means, seed + 60)
  tilt <- exp(x[, 1] / 3 - x[, 2] / 4)
  applied_problem(
    "calibration", rep(1, n),
    function(w) sum(w * log(w)),
    function(w) log(w) + 1,
    function(w) Matrix::Diagonal(x = 1 / w),
    Aeq = rbind(1, t(x)), beq = c(n, crossprod(x, tilt) / mean(tilt)),
    lower = 0, upper = 2
  )
}

# The D-optimal design for a polynomial of degree 7, on a grid of doses.
applied_design <- function(size, seed) {
  n <- round(400 * size)
  x <- outer(seq(-1, 1, length.out = n), 0:7, "^")
  whitened <- function(w) x %*% solve(chol(crossprod(x, w * x)))
  on_simplex(
    "design", n,
    function(w) {
      logdet <- determinant(crossprod(x, w * x))
      if (logdet$sign > 0) -logdet$modulus[1] else Inf
    },
    function(w) -rowSums(whitened(w)^2),
    function(w) tcrossprod(whitened(w))^2
  )
}

# A spectrum recovered from blurred counts, with its total known.
applied_deblurring <- function(size, seed) {
  n <- round(2000 * size)
  blur <- Matrix::bandSparse(
    n, n, -15:15, lapply(stats::dnorm(-15:15, sd = 4), rep, n)
  )
  truth <- ifelse(uniform(n, seed + 70) < 0.03, 5000 * uniform(n, seed + 71), 0)
  mean_count <- function(x) as.vector(blur %*% x) + 1
  y <- stats::qpois(uniform(n, seed + 72), mean_count(truth))
  applied_problem(
    "deblurring", rep(mean(truth), n),
    function(x) -sum(stats::dpois(y, mean_count(x), log = TRUE)),
    function(x) as.vector(blur %*% (1 - y / mean_count(x))),
    function(x) Matrix::crossprod(blur * (sqrt(y) / mean_count(x))),
    Aeq = matrix(1, 1, n), beq = sum(truth), lower = 0
  )
}

# A dose-response surface that rises with each of two doses.
applied_rising_surface <- function(size, seed) {
  side <- round(60 * sqrt(size))
  dose <- seq(-2, 2, length.out = side)
  trials <- 1 + round(20 * uniform(side^2, seed + 80))
  chance <- stats::plogis(outer(dose, dose, "+"))
  y <- stats::qbinom(uniform(side^2, seed + 81), trials, chance) + 0.5
  trials <- trials + 1
  step <- difference_rows(side, 1)
  same <- Matrix::Diagonal(side)
  applied_problem(
    "rising_surface", rep(0, side^2),
    function(x) sum(trials * log1p(exp(x)) - y * x),
    function(x) trials * stats::plogis(x) - y,
    function(x) Matrix::Diagonal(x = trials * stats::dlogis(x)),
    A = -rbind(Matrix::kronecker(same, step), Matrix::kronecker(step, same)),
    b = rep(0, 2 * side * (side - 1))
  )
}
