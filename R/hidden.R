# Gives the solver a problem with the hidden variables of pieces.R, and takes
# them out of its answer again.

# The rows of A are followed by those that define the hidden variables, and then
# by those that were written with them.
add_hidden <- function(problem) {
  pieces <- problem$nonlinear$pieces
  n <- length(problem$par)
  problem$par <- with_least_hidden(problem$par, pieces$batches)
  count <- length(problem$par) - n
  problem[c("A", "Aeq")] <-
    lapply(list(problem[["A"]], problem$Aeq), with_columns, n + count)
  problem$lower <- c(problem$lower, rep(-Inf, count))
  problem$upper <- c(problem$upper, rep(Inf, count))
  problem$hidden <- n + seq_len(count)
  defining <- join_parts(lapply(pieces$batches, defining_part))
  add_tangent_rows(add_rows(problem, defining), pieces$rows)
}

with_columns <- function(x, n) {
  if (!is.null(x)) replace(as_triplets(x), "ncol", n)
}

visible_par <- function(problem) {
  problem$par[seq_len(length(problem$par) - length(problem$hidden))]
}

# `solved` is a list of `raw` and its `problem`, and `stated` is that problem
# before add_hidden(). Each row with hidden variables becomes its tangent.
remove_hidden <- function(solved, stated) {
  raw <- solved$raw
  problem <- solved$problem
  n <- length(stated$par)
  is_own <- seq_along(problem$b) <= length(stated$b)
  is_late <- rev(seq_along(problem$b)) <= problem$tangents
  kept <- is_own | is_late
  found <- piece_tangents(
    stated$nonlinear$pieces$batches, problem, raw, is_late, !kept
  )
  if (!is.na(raw$value)) {
    raw$par[seq_len(n)] <- found$par
  }
  raw$slack$A[is_late] <- found$slack
  raw$binding$A[is_late] <- found$binding
  if (!is.null(raw$curves)) {
    raw$curves$rows <- raw$curves$rows - sum(!kept)
  }
  problem$b[is_late] <- -found$rows$constant
  problem[c("A", "b", "sense")] <- list(
    append_rows(stated[["A"]], affine_matrix(found$rows, n)), problem$b[kept],
    problem$sense[kept]
  )
  same <- c("par", "Aeq", "lower", "upper")
  problem[same] <- stated[same]
  problem$hidden <- NULL
  problem$ties <- list(rows = found$ties, of = sum(is_own) + found$kinked)
  list(raw = visible_raw(raw, kept, seq_len(n)), problem = problem)
}

# The answer for the `kept` rows of A, and the variables `at`.
visible_raw <- function(raw, kept, at) {
  first <- function(x) x[at]
  for (field in c("par", "gradient", "flat", "ray", "rounding")) {
    raw[field] <- list(raw[[field]][at])
  }
  for (field in c("multipliers", "slack", "binding")) {
    raw[[field]]$A <- raw[[field]]$A[kept]
    raw[[field]][c("lower", "upper")] <-
      lapply(raw[[field]][c("lower", "upper")], first)
  }
  raw[c("path", "hessian", "faults", "curvature")] <- list(
    raw$path[, at, drop = FALSE], raw$hessian[at, at, drop = FALSE],
    if (!is.null(raw$faults)) lapply(raw$faults, first),
    if (!is.null(raw$curvature)) visible_curvature(raw$curvature, at)
  )
  raw$statistics$binding <- sum(unlist(raw$binding))
  if (!is.null(raw$relaxed)) {
    raw$relaxed$A <- raw$relaxed$A[kept[seq_along(raw$relaxed$A)]]
  }
  raw
}

# The combinations of the measured directions that move no hidden variable.
visible_curvature <- function(curvature, at) {
  rates <- curvature$directions[, -at, drop = FALSE]
  basis <- qr.Q(qr(rates, LAPACK = TRUE), complete = TRUE)
  basis <- basis[, -seq_len(ncol(rates)), drop = FALSE]
  list(
    extent = curvature$extent[at],
    directions = crossprod(basis, curvature$directions[, at, drop = FALSE]),
    coupling = crossprod(basis, curvature$coupling %*% basis)
  )
}
