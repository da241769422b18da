# How the constraints of two fits differ, and so how their likelihood ratio is
# distributed.

# A fit with its `equal` rows, and its inequalities as `rows %*% x <= rhs`.
as_model <- function(fit) {
  problem <- fit$problem
  held <- true_equalities(fit)
  open <- list(
    A = !held$A & is.finite(c(problem$b, numeric())), Aeq = FALSE,
    lower = !held$lower & is.finite(problem$lower),
    upper = !held$upper & is.finite(problem$upper)
  )
  check_dense_size(sum(unlist(held), unlist(open)), length(fit$par))
  only <- function(kind) {
    chosen <- list(A = FALSE, Aeq = FALSE, lower = FALSE, upper = FALSE)
    normals(problem, replace(chosen, kind, open[kind]))
  }
  sense <- problem$sense[open$A]
  list(
    fit = fit, held = held, equal = normals(problem, held),
    rows = rbind(sense * only("A"), -only("lower"), only("upper")),
    rhs = c(
      sense * problem$b[open$A], -problem$lower[open$lower],
      problem$upper[open$upper]
    ),
    size = typical_sizes(problem, fit$par, NULL)
  )
}

# A row is met, or can be broken, to within this share of its size.
nesting_tolerance <- 1e-7

row_reach <- function(rows, model) {
  nesting_tolerance * drop(abs(rows) %*% model$size)
}

is_tight <- function(rows, rhs, model) {
  abs(drop(rows %*% model$fit$par) - rhs) <= row_reach(rows, model)
}

# Whether each row keeps its value all over the model's region.
is_constant <- function(rows, model) {
  rank <- row_rank(model$equal)
  vapply(seq_len(nrow(rows)), function(i) {
    row_rank(rbind(model$equal, rows[i, ])) == rank
  }, NA)
}

# Whether the model's region has a point with `rows %*% x` (sense) `rhs`.
admits <- function(model, rows, rhs, sense) {
  problem <- with_rows(model$fit$problem, rows, rhs, rep(sense, length(rhs)))
  problem$par <- model$fit$par
  project_problem(problem, "auto")$outcome == "optimal"
}

# Whether the region of `model` goes beyond each inequality of `other`.
can_break <- function(model, other) {
  beyond <- other$rhs + row_reach(other$rows, model)
  vapply(seq_along(beyond), function(i) {
    admits(model, other$rows[i, , drop = FALSE], beyond[i], -1L)
  }, NA)
}

same_parameters <- function(one, other) {
  length(one$fit$par) == length(other$fit$par) &&
    identical(names(one$fit$par), names(other$fit$par))
}

is_nested <- function(outer, inner) {
  same_parameters(outer, inner) && all(is_constant(outer$equal, inner)) &&
    all(is_tight(outer$equal, drop(outer$equal %*% outer$fit$par), inner)) &&
    !any(can_break(inner, outer))
}

stop_not_nested <- function(...) {
  abort(c("lcoptim_not_nested", "lcoptim_bad_input"), ...)
}

# The weights of the chi-bar-square distribution, named by degrees of freedom.
# `df` is the number of equalities that the null model adds.
mixture_weights <- function(null, wider, df, caller) {
  if (!is.null(wider$fit$problem$tangents) || !is.null(null$fit$problem$ties)) {
    stop_not_nested(
      "Only the smaller fit may have nonlinear constraints, and those must be ",
      "smooth. Otherwise the distribution of the test is unknown."
    )
  }
  if (!same_parameters(null, wider)) {
    return(plain_weights(null, wider, df))
  }
  if (!is_nested(wider, null)) {
    stop_not_nested(
      "The fits are not nested: each allows values that the other forbids."
    )
  }
  tight <- is_tight(wider$rows, wider$rhs, null)
  closed <- tight & is_constant(wider$rows, null)
  shared <- tight & !closed & is_tight(wider$rows, wider$rhs, wider)
  added <- added_inequalities(null, wider)
  if (any(closed) && nrow(added) > 0L) {
    stop_not_nested(
      "The smaller fit both closes some inequalities and adds others. Put a ",
      "fit between the two, so that each test does only one of these."
    )
  }
  cone <- if (any(closed)) wider$rows[closed, , drop = FALSE] else added
  fixed <- rbind(
    wider$rows[shared, , drop = FALSE], if (!any(closed)) null$equal
  )
  binding <- binding_chances(cone, fixed, wider, caller)
  freedom <- df + (if (any(closed)) -1 else 1) * (seq_along(binding) - 1)
  weights <- stats::setNames(binding, freedom)[order(freedom)]
  weights[weights > 0]
}

plain_weights <- function(null, wider, df) {
  binds <- function(model) any(is_tight(model$rows, model$rhs, model))
  if (df == 0 || binds(null) || binds(wider)) {
    stop_not_nested(
      "The fits have different parameters, so their constraints cannot be ",
      "compared. Give both the same `par`, and state the restriction as a ",
      "constraint."
    )
  }
  stats::setNames(1, df)
}

# The null's own inequalities: all, or those that bind if all cannot at once.
added_inequalities <- function(null, wider) {
  added <- can_break(wider, null) & !is_constant(null$rows, null)
  rows <- null$rows[added, , drop = FALSE]
  if (any(added) && !admits(null, rows, null$rhs[added], 0L)) {
    added <- added & is_tight(null$rows, null$rhs, null)
  }
  null$rows[added, , drop = FALSE]
}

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
  fit <- model$fit
  if (!has_covariance(fit)) {
    solver <- recall(fit, caller)
    solver$settings$hessian <- TRUE
    solver$problem$par <- fit$par
    fit <- solve_problem(solver$problem, solver$settings, solver$frame)
  }
  inverse <- inverse_on_face(fit, model$held)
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
