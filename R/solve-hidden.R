# Gives the solver a problem with the hidden variables of input-pieces.R, and
# takes them out of its answer again.

# The rows of A are followed by those that define the hidden variables, and then
# by those that were written with them.
add_hidden <- function(problem) {
  pieces <- problem$nonlinear$pieces
  n <- length(problem$par)
  problem$par <- with_least_hidden(problem$par, pieces$batches)
  count <- length(problem$par) - n
  problem[c("A", "Aeq")] <-
    lapply(list(problem[["A"]], problem$Aeq), with_columns, n + count)
  sole <- sole_limits(pieces, problem$nonlinear$curves)
  problem$lower <- c(problem$lower, rep(-Inf, count))
  problem$lower[sole$j] <- sole$limit
  problem$upper <- c(problem$upper, rep(Inf, count))
  problem$hidden <- n + seq_len(count)
  problem$start_hints <- NULL
  defining <- join_parts(lapply(pieces$batches, defining_part))
  add_tangent_rows(add_rows(problem, defining), pieces$rows)
}

# The rows that are only a limit on one hidden variable, which nothing else
# uses, as in `abs(x) <= 1`. It can be fixed at that limit, and then costs
# nothing.
sole_limits <- function(pieces, curves) {
  rows <- pieces$rows
  used <- c(
    rows$j, field_of(lapply(pieces$batches, `[[`, "pieces"), "j"),
    unlist(lapply(curves, function(curve) curve$split$hidden$j))
  )
  at <- which(
    rows$j > pieces$batches[[1L]]$before & tabulate(used)[rows$j] == 1L &
      tabulate(rows$i)[rows$i] == 1L & is.finite(rows$rhs[rows$i])
  )
  list(
    i = rows$i[at], j = rows$j[at], v = rows$v[at],
    limit = rows$rhs[rows$i[at]] / rows$v[at]
  )
}

# Without gr the multiplier of a fixed variable is unknown, but it equals the
# sum of those of its pieces.
sole_multipliers <- function(nonlinear, u_rows, u_pieces) {
  batches <- nonlinear$pieces$batches
  sole <- sole_limits(nonlinear$pieces, nonlinear$curves)
  of <- unlist(lapply(batches, function(batch) batch$before + batch$of))
  total <- rowsum(u_pieces, of)[sole$j - batches[[1L]]$before]
  replace(u_rows, sole$i, total / sole$v + 0)
}

with_columns <- function(x, n) {
  if (!is.null(x)) replace(as_triplets(x), "ncol", n)
}

visible_par <- function(problem) {
  added <- length(problem$hidden) + length(problem$lifted)
  problem$par[seq_len(length(problem$par) - added)]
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
  u <- raw$multipliers$A
  raw$multipliers$A[is_late] <-
    sole_multipliers(stated$nonlinear, u[is_late], u[!kept])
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
  for (field in c("par", "gradient", "flat", "runaway", "ray", "rounding")) {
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
  raw["hints"] <- list(NULL)
  raw$statistics$binding <- sum(unlist(raw$binding))
  if (!is.null(raw$relaxed)) {
    raw$relaxed$A <- raw$relaxed$A[kept[seq_along(raw$relaxed$A)]]
  }
  raw
}

# The combinations of the measured directions that move no hidden variable.
visible_curvature <- function(curvature, at) {
  rates <- t(curvature$directions[, -at, drop = FALSE])
  basis <- orthonormal_null(rates, rank_tolerance)
  list(
    extent = curvature$extent[at],
    directions = crossprod(basis, curvature$directions[, at, drop = FALSE]),
    coupling = crossprod(basis, curvature$coupling %*% basis)
  )
}
