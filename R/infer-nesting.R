# How the constraints of two fits differ, and so how their likelihood ratio is
# distributed.

# A fit with its `equal` rows, and its inequalities as `rows %*% x <= rhs`.
# Each inequality has its row of A as `origin`, or NA. `own` holds what is known
# at the fit's own estimate, which a model about another point keeps.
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
  model <- list(
    fit = fit, equal = normals(problem, held),
    rows = rbind(sense * only("A"), -only("lower"), only("upper")),
    rhs = c(
      sense * problem$b[open$A], -problem$lower[open$lower],
      problem$upper[open$upper]
    ),
    origin = c(which(open$A), rep(NA, sum(open$lower, open$upper))),
    size = typical_sizes(problem, fit$par, NULL)
  )
  model$own <- list(fit = fit, held = held)
  model$binds <- is_tight(model$rows, model$rhs, model)
  model$is_tangent <- logical(length(model$rhs))
  model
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
  keeps_equalities(outer, inner) && !any(can_break(inner, outer))
}

keeps_equalities <- function(outer, inner) {
  same_parameters(outer, inner) && all(is_constant(outer$equal, inner)) &&
    all(is_tight(outer$equal, drop(outer$equal %*% outer$fit$par), inner))
}

# Whether the region of `outer` seems to hold that of `inner`. Tangents at two
# different estimates cannot be compared, but the wider region fits better.
seems_wider <- function(outer, inner) {
  likelihoods <- vapply(list(outer$fit, inner$fit), log_likelihood, 0)
  gain <- 2 * (likelihoods[1L] - likelihoods[2L])
  if (are_linear(outer, inner) || abs(gain) < no_gain(likelihoods[1L])) {
    return(is_nested(outer, inner))
  }
  gain > 0
}

stop_not_nested <- function(...) {
  abort(c("lcoptim_not_nested", "lcoptim_bad_input"), ...)
}

# The weights of the chi-bar-square distribution, named by degrees of freedom.
# `df` is the number of equalities that the null model adds.
mixture_weights <- function(null, wider, df, caller) {
  if (!same_parameters(null, wider)) {
    return(plain_weights(null, wider, df))
  }
  if (!are_linear(null, wider)) {
    local <- tangent_models(null, wider, caller)
    null <- local$null
    wider <- local$wider
  }
  check_nested(null, wider, caller)
  tight <- is_tight(wider$rows, wider$rhs, null)
  closed <- tight & is_constant(wider$rows, null)
  shared <- tight & !closed & wider$binds
  added <- added_inequalities(null, wider, caller)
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

# Away from the null's estimate, a tangent says nothing of its curve.
check_nested <- function(null, wider, caller) {
  if (!is.null(wider) && keeps_equalities(wider, null)) {
    broken <- can_break(null, wider)
    if (isTRUE(null$is_approximate) || isTRUE(wider$is_approximate)) {
      broken <- broken & is_tight(wider$rows, wider$rhs, null)
    }
    if (!any(within_reach(broken, wider, wider, caller))) {
      return(invisible())
    }
  }
  stop_not_nested(
    "The fits are not nested: each allows values that the other forbids."
  )
}

plain_weights <- function(null, wider, df) {
  if (df == 0 || any(null$binds, wider$binds)) {
    stop_not_nested(
      "The fits have different parameters, so their constraints cannot be ",
      "compared. Give both the same `par`, and state the restriction as a ",
      "constraint."
    )
  }
  stats::setNames(1, df)
}

# The null's own inequalities: all, or those that bind if all cannot at once.
added_inequalities <- function(null, wider, caller) {
  added <- can_break(wider, null) & !is_constant(null$rows, null)
  added <- within_reach(added, null, wider, caller)
  rows <- null$rows[added, , drop = FALSE]
  if (any(added) && !admits(null, rows, null$rhs[added], 0L)) {
    added <- added & is_tight(null$rows, null$rhs, null)
  }
  null$rows[added, , drop = FALSE]
}
