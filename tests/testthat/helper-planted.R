# Convex problems built around a chosen solution and multipliers, then disguised
# by the faults that real problems have. The same seed gives the same problem.

planted_problem <- function(seed, n = NULL, plain = FALSE) {
  set.seed(seed)
  if (is.null(n)) {
    n <- sample(c(1:12, 15, 20, 30), 1)
  }
  shape <- sample(
    c("quadratic", "quartic", "exp", "entropy", "root", "linear"), 1,
    prob = c(3, 2, 2, 2, 1, 1)
  )
  region <- planted_region(n, shape, plain)
  goal <- planted_objective(region, shape)
  problem <- c(region, goal, list(shape = shape, par = planted_start(region)))
  disguise(problem, plain)
}

chance <- function(p, count = 1) stats::runif(count) < p

log_uniform <- function(count, from, to) {
  exp(stats::runif(count, log(from), log(to)))
}

random_rows <- function(m, n) {
  entries <- if (chance(0.3)) sample(-2:2, m * n, TRUE) else stats::rnorm(m * n)
  matrix(entries * chance(sample(c(0.4, 1), 1), m * n), m, n)
}

# A region around `solution`, and the gradient that makes it optimal there.
planted_region <- function(n, shape, plain) {
  positive <- shape %in% c("entropy", "root")
  x <- if (positive) log_uniform(n, 0.01, 3) else stats::rnorm(n)
  weight <- function(count) {
    log_uniform(count, 0.1, 3) * chance(0.85 + plain, count)
  }
  state <- sample(c("free", "slack", "lower", "upper", "fixed"), n, TRUE,
    prob = c(4, 4, 2 * !positive, 2, 0.4 * !plain)
  )
  if (shape == "linear") {
    state[state == "free"] <- "slack"
  }
  gap <- function(on) (state != on & state != "fixed") * log_uniform(n, 0.1, 10)
  lower <- ifelse(state == "free", -Inf, x - gap("lower"))
  upper <- ifelse(state == "free", Inf, x + gap("upper"))
  if (positive) {
    lower[state != "fixed"] <- 0
  }
  # More binding constraints than variables make a degenerate vertex.
  room <- if (plain) sum(state %in% c("free", "slack")) else n + 2 * chance(0.2)
  equal <- sample(0:(room %/% 2), 1) * chance(0.6)
  active <- sample(0:(room - equal), 1) * chance(0.8)
  slack <- sample(0:n, 1)
  draw <- if (plain) {
    function(m, n) matrix(stats::rnorm(m * n), m, n)
  } else {
    random_rows
  }
  A <- draw(active + slack, n)
  Aeq <- draw(equal, n)
  u <- list(
    A = c(weight(active), numeric(slack)), Aeq = stats::rnorm(equal),
    lower = weight(n) * (lower == x), upper = weight(n) * (upper == x)
  )
  list(
    A = A, b = drop(A %*% x) + c(numeric(active), log_uniform(slack, 0.01, 5)),
    Aeq = Aeq, beq = drop(Aeq %*% x), lower = lower, upper = upper,
    solution = x, multipliers = u,
    slope = u$lower - u$upper - drop(u$A %*% A + u$Aeq %*% Aeq)
  )
}

# slope'(x - solution) plus a convex bowl with its bottom, 0, at the solution.
planted_objective <- function(region, shape) {
  at <- region$solution
  n <- length(at)
  turn <- qr.Q(qr(matrix(stats::rnorm(n * n), n)))
  root <- sqrt(log_uniform(n, 1, sample(c(3, 100, 1e4), 1))) * turn / 2
  w <- log_uniform(n, 0.3, 3)
  turned <- function(value, slope, by = root) {
    list(
      function(x) sum(value(by %*% (x - at))),
      function(x) drop(crossprod(by, slope(by %*% (x - at))))
    )
  }
  bowl <- switch(shape,
    quadratic = turned(function(z) z^2 / 2, identity),
    quartic = turned(function(z) z^2 / 2 + z^4, function(z) z + 4 * z^3),
    exp = turned(function(z) expm1(z) - z + z^2 / 20,
      function(z) expm1(z) + z / 10,
      by = w * turn / 2
    ),
    entropy = list(
      function(x) sum(w * (x * log(x / at) - x + at)),
      function(x) w * log(x / at)
    ),
    root = list(
      function(x) sum(w * (sqrt(x) - sqrt(at))^2),
      function(x) w * (1 - sqrt(at / x))
    ),
    linear = list(function(x) 0, function(x) 0)
  )
  list(
    excess = function(x) sum(region$slope * (x - at)) + bowl[[1]](x),
    slope_at = function(x) region$slope + bowl[[2]](x)
  )
}

planted_start <- function(region) {
  x <- region$solution
  n <- length(x)
  switch(sample(6, 1),
    x + stats::rnorm(n),
    x * log_uniform(n, 0.3, 3),
    numeric(n),
    rep(1, n),
    x + 30 * stats::rnorm(n),
    x * (1 + 1e-15 * stats::rnorm(n))
  )
}

# Dependent and opposed equalities, and duplicate and zero rows.
add_redundancy <- function(p) {
  add <- function(kind, rhs, rows, values) {
    p[[kind]] <<- rbind(p[[kind]], rows, deparse.level = 0)
    p[[rhs]] <<- c(p[[rhs]], values)
  }
  if (length(p$beq) > 0 && chance(0.3)) {
    mix <- matrix(sample(-2:2, 2 * length(p$beq), TRUE), 2) %*% p$Aeq
    add("Aeq", "beq", mix, drop(mix %*% p$solution))
  }
  if (length(p$beq) > 0 && chance(0.25)) {
    add("A", "b", rbind(p$Aeq, -p$Aeq), c(p$beq, -p$beq))
    p$Aeq <- p$Aeq[0, , drop = FALSE]
    p$beq <- numeric()
  }
  if (length(p$b) > 0 && chance(0.25)) {
    again <- sample(length(p$b), 2, TRUE)
    add("A", "b", p$A[again, , drop = FALSE], p$b[again])
  }
  if (chance(0.1)) {
    add("A", "b", 0 * p$solution, sample(0:1, 1))
  }
  p
}

# Changes the units of x, of the rows and of f, and perhaps adds a constant to f
# or rounds it. `error(x)` is at most 1 when x solves the problem to 1e-6,
# beyond what that constant and rounding force.
disguise <- function(p, plain) {
  units <- function(count, p, from, to) {
    if (chance(p * !plain)) log_uniform(count, from, to) else rep(1, count)
  }
  if (!plain) {
    p <- add_redundancy(p)
  }
  unit <- units(length(p$par), 0.35, 1e-4, 1e6)
  row_unit <- units(length(p$b), 0.3, 1e-6, 1e6)
  equality_unit <- units(length(p$beq), 0.3, 1e-6, 1e6)
  f_unit <- units(1, 0.5, 1e-10, 1e12)
  constant <- sample(c(0, 1, -30, 1e4, 1e8), 1, prob = c(3, 3, 2, 1, !plain))
  with_gradient <- plain || chance(0.5)
  rounded <- !with_gradient && abs(constant) <= 1 && chance(0.1)
  doubt <- if (rounded) {
    1e-3
  } else {
    1e-6 + 1e3 * .Machine$double.eps * abs(constant)
  }
  list(
    par = p$par * unit,
    fn = function(x) {
      f <- f_unit * (p$excess(x / unit) + constant)
      if (rounded) signif(f, 6) else f
    },
    gr = if (with_gradient) function(x) f_unit * p$slope_at(x / unit) / unit,
    A = row_unit * sweep(p$A, 2, unit, "/"), b = row_unit * p$b,
    Aeq = equality_unit * sweep(p$Aeq, 2, unit, "/"),
    beq = equality_unit * p$beq,
    lower = p$lower * unit, upper = p$upper * unit,
    solution = p$solution * unit, multipliers = p$multipliers, unit = unit,
    shape = p$shape, error = function(x) p$excess(x / unit) / doubt,
    doubt = doubt, slope = p$slope / unit
  )
}

# A planted problem in the variables x = map z + shift, for a dense map with a
# condition of up to 1e6 and a shift of up to 1e4. Its bounds become rows.
mapped_problem <- function(seed, n = NULL) {
  p <- planted_problem(seed, n)
  n <- length(p$par)
  turn <- function() qr.Q(qr(matrix(stats::rnorm(n * n), n)))
  stretch <- log_uniform(1, 1, 1e6)^(c(0, 1, stats::runif(n))[seq_len(n)] - 0.5)
  left <- turn()
  right <- turn()
  shift <- chance(0.7) * log_uniform(1, 1, 1e4) * stats::runif(n, -1, 1)
  back <- p$unit * right %*% (t(left) / stretch)
  to_x <- function(z) {
    drop(left %*% (stretch * crossprod(right, z / p$unit))) + shift
  }
  to_z <- function(x) drop(back %*% (x - shift))
  fixed <- p$lower == p$upper
  sides <- rbind(p$A, -diag(n), diag(n))
  limits <- c(p$b, -p$lower, p$upper)
  kept <- is.finite(limits) & !c(logical(length(p$b)), fixed, fixed)
  A <- sides[kept, , drop = FALSE] %*% back
  Aeq <- rbind(p$Aeq, diag(n)[fixed, , drop = FALSE]) %*% back
  # Right-hand sides are taken from the solution, so that it stays feasible.
  x <- to_x(p$solution)
  slack <- pmax(limits - drop(sides %*% p$solution), 0)[kept]
  # Rounding x in its last few places moves f by this much.
  forced <- 16 * .Machine$double.eps * sum(abs(p$slope * back) %*% abs(x))
  list(
    par = to_x(p$par), fn = function(x) p$fn(to_z(x)),
    gr = if (!is.null(p$gr)) function(x) drop(crossprod(back, p$gr(to_z(x)))),
    A = A, b = drop(A %*% x) + slack, Aeq = Aeq, beq = drop(Aeq %*% x),
    unit = abs(x) + max(stretch), solution = x, shape = p$shape,
    error = function(x) p$error(to_z(x)) / (1 + forced / p$doubt)
  )
}

# "solved", "failed" (honestly), "false success", or "outside" if a function was
# called at an infeasible point.
planted_outcome <- function(problem, ...) {
  fit <- tryCatch(
    suppressWarnings(solve_guarded(problem, ...)),
    outside_region = function(e) "outside",
    lcoptim_undefined_start = function(e) "failed"
  )
  if (is.character(fit)) {
    return(fit)
  }
  if (fit$convergence != 0) {
    return("failed")
  }
  if (problem$error(fit$par) <= 1) "solved" else "false success"
}
