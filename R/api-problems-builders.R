# The pieces from which the thesis's problems are built.

# `le` and `eq` hold one constraint per row, right-hand side last.
test_problem <- function(title, source, par, objective, le = NULL, eq = NULL,
                         lower = -Inf, upper = Inf, value,
                         other_value = NA_real_, reported) {
  n <- length(par)
  names(reported) <- c("value", "iterations", "restarts", "fn", "gr", "alpha")
  list(
    title = title, source = source, par = par,
    fn = objective$fn, gr = objective$gr,
    A = le[, seq_len(n), drop = FALSE], b = le[, n + 1],
    Aeq = eq[, seq_len(n), drop = FALSE], beq = eq[, n + 1],
    lower = rep_len(lower, n), upper = rep_len(upper, n),
    value = value, other_value = other_value, reported = reported
  )
}

stack_rows <- function(...) rbind(..., deparse.level = 0)

# One constraint on `n` variables, given by its nonzero coefficients.
sparse_row <- function(n, at, coef, rhs) {
  c(replace(numeric(n), at, coef), rhs)
}

quadratic <- function(hessian, linear, constant = 0) {
  list(
    fn = function(x) sum(x * (hessian %*% x / 2 + linear)) + constant,
    gr = function(x) drop(hessian %*% x) + linear
  )
}

least_squares <- function(design, target) {
  list(
    fn = function(x) sum((design %*% x - target)^2),
    gr = function(x) 2 * drop(crossprod(design, design %*% x - target))
  )
}

# A constant minus a multiple of the product of the first `k` variables.
volume <- function(k, constant = 0, scale = 1) {
  used <- seq_len(k)
  list(
    fn = function(x) constant - scale * prod(x[used]),
    gr = function(x) {
      others <- vapply(used, function(i) prod(x[used[-i]]), numeric(1))
      c(-scale * others, numeric(length(x) - k))
    }
  )
}

# Gibbs free energy of ideal phases; defined for x > 0 only.
free_energy <- function(energy, phase = rep(1, length(energy))) {
  potential <- function(x) energy + log(x / rowsum(x, phase)[phase])
  list(fn = function(x) sum(x * potential(x)), gr = potential)
}
