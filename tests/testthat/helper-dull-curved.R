# Small problems in round numbers with the nonlinear constraints that people
# type: products, ratios, norms and bilinear rows. Each has one minimum, known
# from its formula, or else is known to have no feasible point or no minimum.
# The same seed gives the same problem.

# `excess(x)` is at most zero, and with `is_equal` it is zero. It is written as
# one side against a `limit`.
dull_curve <- function(fn, side, sense, limit, value, lower = -Inf, ...) {
  comparison <- call(sense, quote(side(par)), limit)
  list(
    fn = fn, lower = lower, upper = Inf, value = value, expect = "optimal", ...,
    constraints = do.call(lc_constraints, list(comparison)),
    excess = function(x) {
      gap <- (side(x) - limit) / pmax(abs(limit), 1)
      switch(sense,
        "<=" = gap,
        ">=" = -gap,
        abs(gap)
      )
    }
  )
}

dull_curves <- list(
  # By the inequality of the means, all the terms are equal at the answer.
  cheapest_product = function(n, price) {
    size <- pick(c(1, 8, 100, 1000))
    dull_curve(
      function(x) sum(price * x), prod, pick(c(">=", "==")), size,
      n * (size * prod(price))^(1 / n),
      lower = 0
    )
  },
  largest_product = function(n, price) {
    dull_curve(
      function(x) -prod(x), function(x) sum(price * x^2), pick(c("<=", "==")),
      4 * n, -prod(2 / sqrt(price)),
      lower = 0
    )
  },
  reciprocals = function(n, price) {
    most <- pick(c(1, 2, 10))
    dull_curve(
      function(x) sum(price * x), function(x) sum(1 / x), "<=", most,
      sum(sqrt(price))^2 / most,
      lower = pick(c(0, 0.01))
    )
  },
  # The ratio keeps x[1] on one side of a plane.
  ratio = function(n, price) {
    normal <- c(1, rep(-2, n - 1))
    target <- c(0, price[-1]) + 3
    dull_curve(
      function(x) sum((x - target)^2), function(x) x[1] / sum(x[-1]),
      pick(c(">=", "==")), 2, nearest_in_cone(target, normal),
      lower = 0
    )
  },
  ball = function(n, price) {
    radius <- pick(c(1, 2, 5, 10))
    power <- pick(1:2)
    slope <- price * pick(c(-1, 1), n) * c(1, pick(c(0, 1, 1), n - 1))
    dull_curve(
      function(x) sum(slope * x), function(x) sqrt(sum(x^2))^power,
      pick(c("<=", "==")), radius^power, -radius * sqrt(sum(slope^2))
    )
  },
  nearest = function(n, price) {
    target <- price * c(1, pick(c(-1, 0, 1), n - 1))
    radius <- pick(c(1, 2, 5))
    sense <- pick(c("<=", "==", ">="))
    gap <- sqrt(sum(target^2)) - radius
    holds <- gap == 0 || match.fun(sense)(gap, 0)
    dull_curve(
      function(x) sum((x - target)^2), function(x) sum(x^2), sense, radius^2,
      if (holds) 0 else gap^2
    )
  },
  # Neighbours multiply to at least 4, and the cheapest alternate.
  bilinear = function(n, price) {
    odd <- ceiling(n / 2)
    dull_curve(
      function(x) sum(x^2), function(x) x[-1] * x[-n], pick(c(">=", "==")), 4,
      8 * sqrt(odd * (n - odd)),
      lower = 0
    )
  },
  # The first two exclude each other, and only the first is wanted.
  either = function(n, price) {
    target <- c(price[1], pick(c(-1, 0)), price[-(1:2)])
    dull_curve(
      function(x) sum((x - target)^2), function(x) x[1] * x[2],
      pick(c("<=", "==")), 0, target[2]^2,
      lower = 0
    )
  },
  conflict = function(n, price) {
    p <- dull_curve(sum, function(x) sum(price * x^2), "<=", 1, NA, lower = 1)
    replace(p, "expect", "infeasible")
  },
  no_minimum = function(n, price) {
    p <- dull_curve(function(x) -sum(price * x), prod, ">=", 1, -Inf, lower = 0)
    replace(p, "expect", "unbounded")
  }
)

# The squared distance from a positive target to the points x >= 0 that have
# normal'x = 0, where only the first entry of the normal is positive.
nearest_in_cone <- function(target, normal) {
  at <- function(u) pmax(target + u * normal, 0)
  u <- stats::uniroot(function(u) sum(normal * at(u)), c(0, 99), tol = 1e-14)
  sum((at(u$root) - target)^2)
}

dull_curved_problem <- function(seed) {
  set.seed(seed)
  n <- pick(c(2:6, 2:3))
  shape <- names(dull_curves)[seed %% length(dull_curves) + 1L]
  p <- dull_curves[[shape]](n, as.double(pick(c(1, 1, 2, 3, 5, 10), n)))
  c(p, list(shape = shape, n = n))
}

dull_curved_starts <- function(n) {
  starts <- list(
    zeros = 0, ones = 1, shares = 1 / n, counting = seq_len(n),
    constant = pick(c(-10, -1, 0.01, 0.1, 0.5, 2, 3, 10, 100)),
    axis = c(1, numeric(n)), thousand = 1000
  )
  lapply(starts, function(start) rep_len(as.double(start), n))
}

# "solved", "failed", or the verdict that is false.
dull_curved_outcome <- function(p, ...) {
  fit <- tryCatch(
    suppressWarnings(solve_list(p, ...)),
    lcoptim_undefined_start = function(e) list(status = "undefined")
  )
  is_right <- fit$status == p$expect && (p$expect != "optimal" ||
    (relative_error(fit$value, p$value) <= 1e-6 &&
      max(p$excess(fit$par)) <= 1e-7))
  if (is_right) {
    "solved"
  } else if (fit$status %in% c("optimal", "infeasible", "unbounded")) {
    paste("false", fit$status)
  } else {
    "failed"
  }
}

# The outcome from each start, with tapes and with differences.
dull_curved_outcomes <- function(seed) {
  p <- dull_curved_problem(seed)
  starts <- dull_curved_starts(p$n)
  runs <- expand.grid(
    seed = seed, shape = p$shape, start = names(starts),
    derivatives = c("auto", "differences"), stringsAsFactors = FALSE
  )
  runs$outcome <- vapply(seq_len(nrow(runs)), function(k) {
    p$par <- starts[[runs$start[k]]]
    dull_curved_outcome(p, control = list(derivatives = runs$derivatives[k]))
  }, "")
  runs
}
