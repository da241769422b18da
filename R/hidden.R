# Gives the solver a problem with the hidden variables of pieces.R, and takes
# them out of its answer again.

# The rows of A are followed by those that were written with pieces, and then by
# those that define the hidden variables.
add_hidden <- function(problem) {
  pieces <- problem$nonlinear$pieces
  n <- length(problem$par)
  problem$par <- with_least_hidden(problem$par, pieces$batches)
  count <- length(problem$par) - n
  widen <- function(x) {
    if (!is.null(x)) replace(as_triplets(x), "ncol", n + count)
  }
  problem[c("A", "Aeq")] <- list(widen(problem[["A"]]), widen(problem$Aeq))
  problem$lower <- c(problem$lower, rep(-Inf, count))
  problem$upper <- c(problem$upper, rep(Inf, count))
  problem$hidden <- n + seq_len(count)
  defining <- join_parts(lapply(pieces$batches, defining_part))
  add_rows(add_rows(problem, pieces$rows), defining)
}

# `rows` is a table as from join_parts().
add_rows <- function(problem, rows) {
  size <- c(length(rows$rhs), length(problem$par))
  problem[c("A", "b", "sense")] <- list(
    append_rows(problem[["A"]], triplets(rows$i, rows$j, rows$v, size)),
    c(problem$b, rows$rhs), c(problem$sense, rows$sense)
  )
  problem
}

visible_par <- function(problem) {
  problem$par[seq_len(length(problem$par) - length(problem$hidden))]
}

# `solved` is a list of `raw` and its `problem`, and `problem` is the same one
# before add_hidden(). Each row with pieces becomes its tangent.
remove_hidden <- function(solved, problem) {
  raw <- solved$raw
  pieces <- problem$nonlinear$pieces
  own <- seq_along(problem$b)
  at <- length(own) + seq_along(pieces$rows$rhs)
  problem$b[] <- solved$problem$b[own]
  problem$beq[] <- solved$problem$beq
  pieces$rows$rhs <- unname(solved$problem$b[at])
  u <- unname(raw$multipliers$A)
  x <- raw$par[seq_along(problem$par)]
  found <- piece_tangents(pieces, x, u[-c(own, at)])
  found$multipliers <- u[at]
  raw <- visible_raw(raw, own, length(x))
  raw$statistics$binding <- sum(unlist(raw$binding), found$binding)
  if (!is.null(raw$relaxed)) {
    raw$relaxed$A <- raw$relaxed$A[c(own, at)]
  }
  problem$ties <- list(rows = found$ties, of = at)
  add_tangents(list(raw = raw, problem = problem), found)
}

# The answer for the `own` rows of A and the first n variables.
visible_raw <- function(raw, own, n) {
  at <- seq_len(n)
  first <- function(x) x[at]
  for (field in c("par", "gradient", "flat", "ray", "rounding")) {
    raw[field] <- list(raw[[field]][at])
  }
  for (field in c("multipliers", "slack", "binding")) {
    raw[[field]]$A <- raw[[field]]$A[own]
    raw[[field]][c("lower", "upper")] <-
      lapply(raw[[field]][c("lower", "upper")], first)
  }
  raw[c("path", "hessian", "faults", "curvature")] <- list(
    raw$path[, at, drop = FALSE], raw$hessian[at, at, drop = FALSE],
    if (!is.null(raw$faults)) lapply(raw$faults, first),
    if (!is.null(raw$curvature)) visible_curvature(raw$curvature, at)
  )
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

# Pieces that agree to this share of their terms are tied, and a row that is as
# near its limit binds. The solver meets rows far more closely.
tie_tolerance <- 1e-10

# Each hidden variable is replaced by the mean of its pieces, weighted by their
# multipliers `u`, or else by the greatest. The tangents then keep the
# Kuhn-Tucker conditions, or a proof that there is no feasible point.
piece_tangents <- function(pieces, x, u) {
  rows <- pieces$rows
  batches <- pieces$batches
  size <- with_hidden_sizes(abs(x), batches)
  x <- with_least_hidden(x, batches)
  written <- affine(-rows$rhs, rows$i, rows$j, rows$v)
  slack <- -rows$sense * affine_value(written, x)
  terms <- row_sizes(affine_matrix(written, length(x)), size)
  binding <- abs(slack) <= tie_tolerance * terms
  counts <- vapply(batches, function(batch) length(batch$of), 0L)
  u <- split(u, factor(rep(seq_along(counts), counts), seq_along(counts)))

  # Ties at a variable that a binding row depends on are stacked below the rows.
  is_held <- seq_along(x) %in% rows$j[binding[rows$i]]
  for (k in rev(seq_along(batches))) {
    batch <- batches[[k]]
    values <- affine_value(batch$pieces, x)
    top <- greatest(values, batch$of)[batch$of]
    variable <- batch$before + batch$of
    is_tied <- is_held[variable] &
      x[variable] - values <= tie_tolerance * size[variable]
    is_held[batch$pieces$j[is_tied[batch$pieces$i]]] <- TRUE
    ties <- piece_differences(batch, which(is_tied & top != seq_along(top)), top)
    written <- substituted(
      rearranged(c, list(written, ties)), batch$before,
      mean_pieces(batch, u[[k]], top)
    )
  }
  is_row <- seq_along(written$constant) <= length(slack)
  all <- affine_matrix(written, batches[[1L]]$before)
  rows[c("i", "j", "v")] <- keep_rows(all, is_row)[c("i", "j", "v")]
  rows$rhs <- -written$constant[is_row]
  list(
    rows = rows, slack = replace(slack, binding, 0), binding = binding,
    ties = keep_rows(all, !is_row)
  )
}

piece_differences <- function(batch, at, top) {
  combine(
    batch$pieces, numeric(length(at)), rep(seq_along(at), 2L), c(at, top[at]),
    rep(c(1, -1), each = length(at))
  )
}

mean_pieces <- function(batch, u, top) {
  total <- rowsum(abs(u), batch$of)[batch$of]
  weight <- ifelse((total > 0) %in% TRUE, abs(u) / total, top == seq_along(top))
  used <- which(weight > 0)
  of <- batch$of[used]
  constant <- rowsum(weight[used] * batch$pieces$constant[used], of)
  combine(batch$pieces, as.vector(constant), of, used, weight[used])
}
