# Nonlinear constraints in a test. Its distribution depends on the shape of both
# regions at the truth, so both are made linear at the null's estimate.

# A limit that is this many standard errors away has no bearing on a test.
far_from_binding <- 5

# One maximum may be written out as up to this many more rows.
most_kink_rows <- 1024L

are_linear <- function(one, other) {
  is.null(c(one$fit$problem$tangents, other$fit$problem$tangents))
}

# A list of the models `null` and `wider` about the null's estimate. The second
# is NULL if that breaks its constraints.
tangent_models <- function(null, wider, caller) {
  x <- null$fit$par
  inner <- tangent_rows(null$fit, x, caller)
  outer <- tangent_rows(wider$fit, x, caller)
  if (isTRUE(null$fit$problem$kinks > 0L) && any(inner$is_curved)) {
    stop_kinked("The smaller fit lies on a kink of a nonlinear term.")
  }
  list(
    null = local_model(null, with_common_tangents(inner, outer, null), x),
    wider = local_model(wider, outer, x)
  )
}

stop_kinked <- function(reason) {
  stop_not_nested(
    reason, " The distribution of the test is then unknown. Simulate the ",
    "statistic from the smaller fit instead."
  )
}

# The nonlinear constraints of a fit, about x, as dense `rows` with their
# `sense` and `rhs`. Each has the number of its tangent as `origin`, and
# `is_curved` unless it is a linear piece.
tangent_rows <- function(fit, x, caller) {
  problem <- fit$problem
  batches <- NULL
  curves <- sum(problem$tangents)
  if (curves > 0L && (!identical(x, fit$par) || !is.null(problem$ties))) {
    problem <- recall_problem(fit, caller)
    batches <- problem$nonlinear$pieces$batches
    pieces <- length(problem$nonlinear$pieces$rows$rhs)
    problem <- tangents_at(x, problem, solve_with_hidden)$problem
    curves <- problem$tangents - pieces
  }
  count <- sum(problem$tangents)
  is_late <- rev(seq_along(problem$b)) <= count
  A <- if (count > 0L) as_triplets(keep_rows(problem[["A"]], is_late))
  rows <- affine(
    -as.double(problem$b[is_late]), as.integer(A$i), as.integer(A$j),
    as.double(A$v)
  )
  found <- list(rows = rows, origin = seq_len(count))
  if (!is.null(batches)) {
    found <- written_out(rows, batches, x)
  }
  check_dense_size(length(found$origin), length(x))
  list(
    rows = as_dense(affine_matrix(found$rows, length(x))),
    rhs = -found$rows$constant, origin = found$origin, count = count,
    sense = as.integer(problem$sense[is_late][found$origin]),
    is_curved = found$origin > count - curves,
    is_approximate = curves > 0L || isTRUE(found$is_partial)
  )
}

# Rows in hidden variables, as a row for each choice of their pieces. If those
# are too many, only the pieces that bind at x are used.
written_out <- function(rows, batches, x) {
  pieces <- rearranged(c, lapply(batches, `[[`, "pieces"))
  of <- unlist(lapply(batches, function(batch) batch$before + batch$of))
  most <- length(rows$constant) + length(of) + most_kink_rows
  found <- with_each_piece(rows, pieces, of, length(x), most)
  if (!is.null(found)) {
    return(found)
  }
  at <- with_least_hidden(x, batches)
  size <- nesting_tolerance * with_hidden_sizes(abs(x), batches)
  reach <- row_sizes(affine_matrix(rows, length(at)), size)
  binding <- which(abs(affine_value(rows, at)) <= reach |
    !seq_along(reach) %in% rows$i[rows$j > length(x)])
  tied <- which(at[of] - affine_value(pieces, at) <= size[of])
  found <- with_each_piece(
    rearranged(`[`, list(rows), list(binding)),
    rearranged(`[`, list(pieces), list(tied)), of[tied], length(x), most
  )
  if (is.null(found)) {
    stop_kinked("The smaller fit lies on too many kinks at once.")
  }
  list(rows = found$rows, origin = binding[found$origin], is_partial = TRUE)
}

# Replaces the last variable beyond n in each row by each of its pieces, until
# none is left. NULL if that takes more than `most` rows.
with_each_piece <- function(rows, pieces, of, n, most) {
  pieces <- rearranged(`[`, list(pieces), list(order(of)))
  of <- sort(of)
  origin <- seq_along(rows$constant)
  while (any(rows$j > n)) {
    last <- greatest(rows$j, rows$i)
    last <- last[rows$j[last] > n]
    choices <- tabulate(of)[rows$j[last]]
    copies <- replace(rep(1L, length(origin)), rows$i[last], choices)
    if (sum(copies) > most) {
      return(NULL)
    }
    from <- rep(seq_along(origin), copies)
    to <- which(from %in% rows$i[last])
    piece <- sequence(choices, match(rows$j[last], of))
    weight <- rep(rows$v[last], choices)
    rows$v[last] <- 0
    constant <- replace(0 * from, to, weight * pieces$constant[piece])
    rows <- affine_sum(
      combine(rows, rows$constant[from], seq_along(from), from),
      combine(pieces, constant, to, piece, weight)
    )
    origin <- origin[from]
  }
  list(rows = rows, origin = origin)
}

# Tangents by differences are inexact, and lack any part across the linear
# equalities. So one that is parallel to a tangent of `outer` becomes that one.
with_common_tangents <- function(inner, outer, model) {
  linear <- without_tangents(model$fit$problem, NULL)
  equal <- normals(linear, equalities(linear))
  free <- model$size *
    orthonormal_null(t(t(equal) * model$size), rank_tolerance)
  own <- inner$rows %*% free
  others <- outer$rows %*% free
  lengths <- sqrt(rowSums(others^2))
  for (i in which(inner$is_curved)) {
    along <- drop(others %*% own[i, ]) / lengths
    k <- which(abs(along) > (1 - entry_tolerance) * sqrt(sum(own[i, ]^2)) &
      outer$is_curved)[1L]
    if (!is.na(k)) {
      row <- along[k] / lengths[k] * outer$rows[k, ]
      shift <- sum((row - inner$rows[i, ]) * model$fit$par)
      inner$rhs[i] <- inner$rhs[i] + shift
      inner$rows[i, ] <- row
    }
  }
  inner
}

# The model about x, with these tangents in place of its own. NULL if x breaks
# one of its constraints.
local_model <- function(model, tangents, x) {
  fit <- model$fit
  linear <- without_tangents(fit$problem, NULL)
  problem <- with_rows(linear, tangents$rows, tangents$rhs, tangents$sense)
  size <- typical_sizes(problem, x, NULL)
  rows <- all_rows(problem)
  excess <- matrix_times(rows, x) - c(problem$b, problem$beq)
  sense <- c(problem$sense, integer(length(problem$beq)))
  room <- c(ifelse(sense == 0L, -abs(excess), -sense * excess),
    x - problem$lower, problem$upper - x
  ) / c(row_sizes(rows, size), size, size)
  if (!isTRUE(all(room >= -nesting_tolerance))) {
    return(NULL)
  }
  kinds <- c("A", "Aeq", "lower", "upper")
  counts <- c(lengths(list(problem$b, problem$beq)), length(x), length(x))
  binding <- split(room <= nesting_tolerance, factor(rep(kinds, counts), kinds))
  local <- as_model(list(par = x, problem = problem, binding = binding))
  at <- match(local$origin - length(linear$b), seq_along(tangents$rhs))
  binds <- is_tight(local$rows, local$rhs, model)
  is_curved <- tangents$is_curved[at] %in% TRUE
  binds[is_curved] <- tangents$count == sum(fit$problem$tangents) &
    fit$binding$A[length(linear$b) + tangents$origin[at[is_curved]]]
  local[c("own", "binds", "is_tangent", "is_approximate")] <-
    list(model$own, binds, !is.na(at), tangents$is_approximate)
  local
}

# The `chosen` inequalities of a model, less any tangents that are far from
# binding. With no covariance from the `wider` model, none is known to be.
within_reach <- function(chosen, model, wider, caller) {
  doubtful <- chosen & model$is_tangent &
    !is_tight(model$rows, model$rhs, model)
  root <- if (any(doubtful)) attempt(covariance_root(wider, caller))
  if (!is.matrix(root)) {
    return(chosen)
  }
  slack <- model$rhs - drop(model$rows %*% model$fit$par)
  error <- sqrt(rowSums((model$rows %*% root)^2))
  chosen & !(doubtful & slack > far_from_binding * error)
}
