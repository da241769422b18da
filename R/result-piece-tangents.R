# Rows with hidden variables, as rows in the parameters alone at an answer.

# Pieces that agree to this share of their row's terms are tied, and a row that
# is as near its limit binds. The solver meets rows far more closely.
tie_tolerance <- 1e-10

# A parameter is put right on a kink if that changes its row by only this share.
kink_rounding <- 1e-14

# The chosen rows of A as affine `rows`, with their true `slack` and `binding`.
# Each hidden variable is replaced by the mean of its pieces, weighted by their
# multipliers, or else by the greatest. That keeps the Kuhn-Tucker conditions,
# or a proof that there is no feasible point. `ties` are zero along the kinks.
piece_tangents <- function(batches, problem, raw, chosen, defining) {
  n <- batches[[1L]]$before
  A <- keep_rows(problem[["A"]], chosen)
  x <- with_least_hidden(raw$par[seq_len(n)], batches)
  size <- with_hidden_sizes(abs(x[seq_len(n)]), batches)
  terms <- row_sizes(A, size)
  spare <- problem$sense[chosen] * matrix_times(A, raw$par - x)
  spare[abs(spare) <= tie_tolerance * terms] <- 0
  slack <- raw$slack$A[chosen] + spare
  binding <- raw$binding$A[chosen] & (spare == 0 | slack <= 0) %in% TRUE
  counts <- vapply(batches, function(batch) length(batch$of), 0L)
  u <- split(raw$multipliers$A[defining], rep(seq_along(counts), counts))

  # How far a variable must move to matter to a binding row, or else Inf.
  reach <- reach_through(rep(Inf, length(x)), A, replace(terms, !binding, Inf))
  rows <- affine(-unname(problem$b[chosen]), A$i, A$j, A$v)
  reaches <- NULL
  for (k in rev(seq_along(batches))) {
    batch <- batches[[k]]
    pieces <- batch$pieces
    values <- affine_value(pieces, x)
    top <- greatest(values, batch$of)[batch$of]
    own <- reach[batch$before + batch$of]
    is_tied <- own < Inf & values[top] - values <= tie_tolerance * own
    reach <- reach_through(reach, pieces, replace(own, !is_tied, Inf))
    tied <- which(is_tied & top != seq_along(top))
    reaches <- c(reaches, own[tied])
    rows <- substituted(
      rearranged(c, list(rows, piece_differences(pieces, tied, top[tied]))),
      batch$before, mean_pieces(batch, u[[k]], top)
    )
  }
  at <- seq_along(slack)
  ties <- rearranged(`[`, list(rows), list(-at))
  list(
    rows = rearranged(`[`, list(rows), list(at)), slack = slack,
    binding = binding, kinked = unique(A$i[A$j > n]),
    ties = affine_matrix(ties, n),
    par = on_kinks(x[seq_len(n)], ties, reaches, problem)
  )
}

# The variables' reach, given that of some rows in them.
reach_through <- function(reach, rows, row_reach) {
  lowered(reach, rows$j, row_reach[rows$i] / abs(rows$v))
}

# Users count the exact zeros that a limit on sum(abs()) leaves.
on_kinks <- function(x, ties, reaches, problem) {
  is_near <- abs(affine_value(ties, x)) <= kink_rounding * reaches
  alone <- (is_near & tabulate(ties$i, length(is_near)) == 1L)[ties$i]
  j <- ties$j[alone]
  kink <- -ties$constant[ties$i[alone]] / ties$v[alone] + 0
  replace(x, j, pmin(pmax(kink, problem$lower[j]), problem$upper[j]))
}

piece_differences <- function(pieces, one, other) {
  combine(
    pieces, pieces$constant[one] - pieces$constant[other],
    rep(seq_along(one), 2L), c(one, other), rep(c(1, -1), each = length(one))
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
