# The weights of a chi-bar-square distribution, from a cone and a covariance.

# The chances that 0, 1, ... independent rows of a cone bind at the estimate, if
# the truth is at its apex and the rows `fixed` are held.
binding_chances <- function(cone, fixed, model, caller) {
  if (nrow(cone) < 2L) {
    return(if (nrow(cone) == 0L) 1 else c(0.5, 0.5))
  }
  root <- covariance_root(model, caller)
  rows <- cone %*% root
  # What the wider model's own equalities hold is zero here, up to rounding.
  held <- fixed[!is_constant(fixed, model), , drop = FALSE] %*% root
  if (nrow(held) > 0L) {
    rows <- t(qr.resid(qr(t(held)), t(rows)))
  }
  cone_chances(rows / sqrt(rowSums(rows^2)))
}

# R with R R' the covariance under the model's equalities alone.
covariance_root <- function(model, caller) {
  fit <- model$own$fit
  if (!has_covariance(fit)) {
    fit <- with_hessian(fit, recall(fit, caller))
  }
  inverse <- inverse_on_face(fit, model$own$held)
  if (is.null(inverse) || ncol(inverse$flat) > 0L) {
    abort(
      "lcoptim_not_definite", "The Hessian of the larger fit is not definite, ",
      "so the weights of the test are unknown. Is that model identified?"
    )
  }
  error <- sqrt(diag(inverse$covariance))
  unit <- replace(error, error == 0, 1)
  spectrum <- eigen(inverse$covariance / tcrossprod(unit), symmetric = TRUE)
  error * t(t(spectrum$vectors) * sqrt(pmax(spectrum$values, 0)))
}

# The same chances for a standard normal point, projected on `rows %*% z <= 0`.
cone_chances <- function(rows, draws = 1e4) {
  k <- nrow(rows)
  decomposed <- svd(rows)
  kept <- decomposed$d > nesting_tolerance * 10
  if (k <= 3L && sum(kept) == k) {
    orthant <- function(covariance) {
      angles <- asin(stats::cov2cor(covariance)[upper.tri(covariance)])
      (1 + 2 * sum(angles) / pi) / 2^k
    }
    none <- orthant(tcrossprod(rows))
    all <- orthant(solve(tcrossprod(rows)))
    # The even terms sum to a half, and so do the odd ones.
    return(c(none, if (k == 2L) 0.5 else 0.5 - c(all, none), all))
  }
  rows <- rows %*% decomposed$v[, kept, drop = FALSE]
  n <- ncol(rows)
  cone <- as_problem(numeric(n), rows, numeric(k), "<=", NULL, NULL, -Inf, Inf)
  binding <- with_seed(1, replicate(draws, {
    cone$par <- stats::rnorm(n)
    nearest <- project_problem(cone, "active_set")$par
    qr(rows[rows %*% nearest > -nesting_tolerance, , drop = FALSE])$rank
  }))
  tabulate(binding + 1L, n + 1L) / draws
}
