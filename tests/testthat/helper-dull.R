# Small convex problems in round numbers, with the constraints and the starts
# that people type. Their ties and exact zeros are what random data never have.
# The same seed gives the same problem.

pick <- function(choices, count = 1L) {
  choices[sample.int(length(choices), count, replace = TRUE)]
}

# Nobody types the rounding of a sum that is a whole number.
as_typed <- function(sums) {
  as.vector(ifelse(abs(sums - round(sums)) < 1e-12, round(sums), sums)) + 0
}

# Rows that hold at `x`. Those of `A` bind there or are slack by a whole number.
dull_rows <- function(x) {
  n <- length(x)
  unit <- diag(n)
  some <- function() as.double(seq_len(n) %in% pick(seq_len(n), n))
  pair <- function() unit[pick(seq_len(n)), ] - unit[pick(seq_len(n)), ]
  maybe <- function(p, rows) if (stats::runif(1) < p) rows
  tie <- pair()
  Aeq <- rbind(
    unit[0, , drop = FALSE], maybe(0.4, rep(pick(c(1, 1, 1 / n)), n)),
    maybe(0.1, some()), maybe(0.6 * (sum(tie * x) == 0), tie)
  )
  A <- rbind(
    unit[0, , drop = FALSE], maybe(0.3, rep(pick(c(-1, 1)), n)),
    maybe(0.15, some()), maybe(0.2, pair()), maybe(0.15, pick(-2:2, n)),
    maybe(0.8 * !is.unsorted(x), unit[-n, , drop = FALSE] - unit[-1, ])
  )
  b <- as_typed(A %*% x) + pick(c(0, 0, 0, 1, 5), nrow(A))
  ordering <- rowSums(A) == 0 & drop(A %*% x) <= 0
  b[ordering] <- 0
  add_dull_redundancy(list(A = A, b = b, Aeq = Aeq, beq = as_typed(Aeq %*% x)))
}

# A row again, a multiple or sum of rows, and an equality as inequalities too.
add_dull_redundancy <- function(p) {
  if (length(p$b) > 0L && stats::runif(1) < 0.3) {
    mix <- tabulate(pick(seq_along(p$b), pick(1:2)), length(p$b))
    p$A <- rbind(p$A, mix %*% p$A)
    p$b <- c(p$b, sum(mix * p$b))
  }
  if (length(p$beq) > 0L && stats::runif(1) < 0.2) {
    p$Aeq <- rbind(p$Aeq, 2 * p$Aeq[1, ])
    p$beq <- c(p$beq, 2 * p$beq[1])
  }
  if (length(p$beq) > 0L && stats::runif(1) < 0.2) {
    signs <- pick(list(1, -1, c(1, -1)))[[1]]
    p$A <- rbind(p$A, signs %o% p$Aeq[1, ])
    p$b <- c(p$b, signs * p$beq[1])
  }
  p
}

# The answer: often sorted, and often summing to 0 or, if positive, to 1.
dull_answer <- function(n, is_positive) {
  x <- as.double(pick(if (is_positive) 1:5 else c(-3:5, 0, 0, 0), n))
  if (!is_positive && stats::runif(1) < 0.25) {
    x <- pick(c(-1, 1, 1)) * abs(x)
  }
  if (stats::runif(1) < 0.5) {
    rest <- x[-n]
    x <- if (is_positive) x / sum(x) else c(rest, pick(c(0, 0, 1)) - sum(rest))
  }
  if (stats::runif(1) < 0.3) sort(x) else x
}

dull_bounds <- function(x, is_positive) {
  limit <- function(choices, holds, none) {
    value <- pick(choices, pick(c(1L, 1L, length(x))))
    ifelse(holds(x, value), value, none)
  }
  floors <- c(-Inf, -Inf, 0, 0, -1)
  list(
    lower = if (is_positive) 0 * x else limit(floors, `>=`, -Inf),
    upper = limit(c(Inf, Inf, Inf, Inf, 0, 1, 5, 10), `<=`, Inf)
  )
}

# The gradient that makes x optimal. Some binding constraints have no price.
dull_slope <- function(p, x) {
  price <- function(binds) pick(c(0, 1, 2, 4), length(binds)) * binds
  u <- price(abs(drop(p$A %*% x) - p$b) < 1e-12)
  price(x == p$lower) - price(x == p$upper) -
    drop(u %*% p$A + pick(-3:3, length(p$beq)) %*% p$Aeq)
}

# Convex functions and their gradients. A linear term then makes x optimal.
dull_objectives <- list(
  distance = function(x, slope) {
    target <- x - slope / 2
    list(function(z) sum((z - target)^2), function(z) 2 * (z - target))
  },
  quadratic = function(x, slope) {
    n <- length(x)
    H <- crossprod(matrix(pick(-2:2, n * n), n)) + diag(pick(1:3, n), n)
    list(function(z) sum(z * H %*% z) / 2, function(z) drop(H %*% z))
  },
  logistic = function(x, slope) {
    trials <- pick(c(4, 10, 20), length(x))
    softplus <- function(z) -stats::plogis(-z, log.p = TRUE)
    list(
      function(z) sum(trials * softplus(z) + z^2 / 2),
      function(z) trials * stats::plogis(z) + z
    )
  },
  poisson = function(x, slope) {
    counts <- pick(1:9, length(x))
    list(function(z) -sum(counts * log(z)), function(z) -counts / z)
  },
  entropy = function(x, slope) {
    list(
      function(z) sum(ifelse(z > 0, z * log(z), 0)), function(z) log(z) + 1
    )
  }
)

dull_problem <- function(seed) {
  set.seed(seed)
  n <- pick(c(1:10, 2:4))
  shape <- pick(c("distance", names(dull_objectives)))
  is_positive <- shape %in% c("poisson", "entropy")
  x <- dull_answer(n, is_positive)
  p <- c(dull_rows(x), dull_bounds(x, is_positive))
  slope <- dull_slope(p, x)
  convex <- dull_objectives[[shape]](x, slope)
  tilt <- slope - convex[[2]](x)
  constant <- pick(c(0, 0, 0, 1, 100))
  fn <- function(z) convex[[1]](z) + sum(tilt * z) + constant
  c(p, list(
    fn = fn, gr = function(z) convex[[2]](z) + tilt, shape = shape,
    solution = x, error = function(z) {
      max(relative_error(fn(z), fn(x)) / 1e-8, abs(z - x) / 1e-3)
    }
  ))
}

dull_starts <- function(p) {
  n <- length(p$solution)
  bound <- ifelse(is.finite(p$lower), p$lower, pmin(p$upper, 2))
  starts <- list(
    zeros = 0, ones = 1, shares = 1 / n,
    constant = pick(c(-10, -1, 0.01, 0.1, 0.2, 0.5, 2, 3, 100)),
    counting = seq_len(n), million = 1e6, small = 1e-8,
    dust = pick(c(-1, 1, 1, 2, 0), n) * 10^-pick(c(12, 16, 17, 20, 30, 100)),
    least = .Machine$double.xmin, bound = bound, answer = p$solution
  )
  lapply(starts, function(start) rep_len(as.double(start), n))
}

# The outcome of every run of one problem: from each start, with and without
# the gradient, on each path.
dull_outcomes <- function(seed) {
  p <- dull_problem(seed)
  starts <- dull_starts(p)
  runs <- expand.grid(
    seed = seed, shape = p$shape, start = names(starts),
    has_gr = c(TRUE, FALSE), path = names(paths), stringsAsFactors = FALSE
  )
  runs$outcome <- vapply(seq_len(nrow(runs)), function(k) {
    p$par <- starts[[runs$start[k]]]
    planted_outcome(p,
      gr = if (runs$has_gr[k]) p$gr, control = paths[[runs$path[k]]]
    )
  }, "")
  runs
}
