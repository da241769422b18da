# Takes the variables of solve-kinks.R out of an answer.

# Endings that a lifted run can speak for, whatever the pieces.
sound_outcomes <- c("optimal", "maxit", "max_calls", "max_time", "stopped")

# These need linear constraints. The second also needs fn to confirm its value.
linear_outcomes <- c("stalled", "unbounded")

has_sound_ending <- function(raw) {
  is_linear <- is.null(raw$curves) && !any(raw$runaway)
  !raw$is_abandoned && !is.na(raw$value) &&
    raw$outcome %in% c(sound_outcomes, if (is_linear) linear_outcomes)
}

# The answer to `problem`, with the number of `kinks` that it lies on, and
# whether it `is_sound`. `layout` is that of the problem's own curves.
unlifted <- function(raw, lifting, lifted, problem, layout, settings, frame) {
  is_own <- seq_along(lifted$b) <= length(problem$b)
  pieces <- defining_rows(raw, lifting, is_own, length(layout$rhs))
  is_sound <- has_sound_ending(raw)
  terms <- lifted_terms(raw, pieces)
  if (is_sound) {
    raw$gradient <- raw$gradient + kink_slopes(pieces, lifting, length(raw$par))
    raw$kinks <- sum(tabulate(pieces$of[pieces$binding & pieces$u != 0]) > 1L)
    raw$par[] <- on_lifted_kinks(raw, pieces, lifted, problem)
    raw["curves"] <- list(unlifted_curves(raw, pieces, lifted, layout))
  }
  raw <- visible_raw(raw, is_own, -lifted$lifted)
  for (flags in c("flat", "runaway")) {
    raw[flags] <- list(if (any(raw[[flags]])) raw[[flags]])
  }
  raw$is_sound <- is_sound
  par <- filled(visible_par(problem), raw$par[seq_len(lifted$lifted[1L] - 1L)])
  if (is_sound && !is.null(raw$curves)) {
    raw <- with_own_slack(raw, par, lifting, layout, settings)
  }
  if (!is.null(lifting$recording[[1L]]) && !is.na(raw$value)) {
    raw <- with_own_value(raw, par, terms, settings, frame)
  }
  raw
}

# The size of what the lifted value is made of, which its rounding follows.
lifted_terms <- function(raw, pieces) {
  sizes <- pmax(abs(raw$par), c(raw$hints$extent, raw$par)[seq_along(raw$par)])
  sum(
    abs(raw$gradient) * sizes, abs(pieces$u * pieces$constant),
    abs(pieces$u[pieces$i] * pieces$v) * sizes[pieces$j]
  )
}

# The lifted function has the value of fn only where its variables are least.
with_own_value <- function(raw, x, terms, settings, frame) {
  value <- attempt(as.double(eval(call("fn", x, quote(...)), frame)))
  allowed <- settings$tol * kink_agreement * abs(value) +
    entry_tolerance * sum(terms, na.rm = TRUE)
  is_claim <- raw$outcome %in% c("optimal", "unbounded")
  raw$is_sound <- raw$is_sound && is.finite(value) &&
    (!is_claim || abs(value - raw$value) <= allowed)
  raw$value <- value
  raw$counts[["function"]] <- raw$counts[["function"]] + 1L
  raw
}

# piece - variable, for the affine pieces and then the tangents of the curved
# ones, with the variable that each is `of`, and its `u`, `slack` and `binding`.
defining_rows <- function(raw, lifting, is_own, own_curves) {
  rows <- lifting$rows
  pieces <- list(
    constant = -rows$rhs, i = rows$i, j = rows$j, v = rows$v, of = lifting$of,
    u = unname(raw$multipliers$A[!is_own]),
    slack = unname(raw$slack$A[!is_own]),
    binding = unname(raw$binding$A[!is_own])
  )
  curves <- raw$curves
  if (length(lifting$curved) == 0L || is.null(curves)) {
    return(pieces)
  }
  at <- seq_along(curves$slack) > own_curves
  i <- rep.int(seq_along(at), curves$lengths)
  Map(c, pieces, list(
    -(curves$product + curves$slack)[at],
    i[at[i]] - own_curves + length(rows$rhs), curves$index[at[i]] + 1L,
    curves$value[at[i]], field_of(lifting$curved, "of"),
    curves$multipliers[at], curves$slack[at], curves$binding[at]
  ))
}

# What fn's pieces add to its gradient, in the shares that make the answer a
# Kuhn-Tucker point.
kink_slopes <- function(pieces, lifting, n) {
  u <- replace(pieces$u, pieces$of > lifting$last_of_fn, 0)
  at <- which((u != 0)[pieces$i])
  matrix_times(
    triplets(pieces$j[at], pieces$i[at], pieces$v[at], c(n, length(u))), u
  )
}

# Puts a parameter right on a kink of its own, at which two pieces bind, if that
# changes no row by more than its rounding.
on_lifted_kinks <- function(raw, pieces, lifted, problem) {
  x <- raw$par
  is_short <- tabulate(pieces$i, length(pieces$u)) <= 2L
  at <- which(pieces$binding & is_short)
  first <- at[match(pieces$of[at], pieces$of[at])]
  if (all(at == first)) {
    return(x)
  }
  ties <- piece_differences(
    do.call(affine, pieces[c("constant", "i", "j", "v")]), at[at != first],
    first[at != first]
  )
  extent <- c(raw$hints$extent, abs(x))[seq_along(x)]
  reach <- extent * tie_tolerance / kink_rounding
  n <- lifted$lifted[1L] - 1L
  for (rows in list(problem[["A"]], problem$Aeq)) {
    if (is.null(rows)) next
    rows <- past_lifted(as_triplets(rows), n, length(lifted$lifted))
    reach <- reach_through(reach, rows, row_sizes(rows, abs(x)))
  }
  reaches <- numeric(length(ties$constant))
  reaches[ties$i] <- abs(ties$v) * reach[ties$j]
  on_kinks(x, ties, reaches, lifted)
}

# The report on the problem's own curves, or NULL. In their tangents each
# variable is replaced by the mean of its pieces, as in piece_tangents().
unlifted_curves <- function(raw, pieces, lifted, layout) {
  m <- length(layout$rhs)
  if (m == 0L || is.null(raw$curves)) {
    return(NULL)
  }
  curves <- raw$curves
  i <- rep.int(seq_along(curves$slack), curves$lengths)
  at <- i <= m
  J <- affine(numeric(m), i[at], curves$index[at] + 1L, curves$value[at])
  J <- without_lifted(J, pieces, lifted)
  own <- c("multipliers", "slack", "binding", "broken", "noise")
  curves[own] <- lapply(curves[own], `[`, seq_len(m))
  x <- raw$par[-lifted$lifted]
  tangents <- affine_matrix(J, length(x))
  replace(curves, c("lengths", "index", "value", "product", "terms"), list(
    tabulate(J$i, m), J$j - 1L, J$v, matrix_times(tangents, x),
    row_sizes(tangents, abs(x)) + abs(layout$rhs)
  ))
}

without_lifted <- function(J, pieces, lifted) {
  n <- lifted$lifted[1L] - 1L
  count <- length(lifted$lifted)
  if (any(J$j %in% lifted$lifted)) {
    at <- pieces$j != pieces$of[pieces$i]
    batch <- list(of = pieces$of - n, pieces = affine(
      pieces$constant, pieces$i[at], pieces$j[at], pieces$v[at]
    ))
    top <- greatest(-pieces$slack, batch$of)[batch$of]
    rest <- affine_parameters(lifted$hidden + count)
    means <- rearranged(c, list(mean_pieces(batch, pieces$u, top), rest))
  }
  while (any(J$j %in% lifted$lifted)) {
    J <- substituted(J, n, means)
  }
  merged(past_lifted(J, n, -count))
}

# A lifted curve has its own value only where its variables are least.
with_own_slack <- function(raw, par, lifting, layout, settings) {
  curves <- raw$curves
  hidden <- numeric(length(layout$rhs))
  if (!is.null(layout$hidden)) {
    hidden <- matrix_times(layout$hidden, raw$par)
  }
  for (k in which(lengths(lifting$recording[-1L]) > 0L)) {
    at <- (layout$first[k] + 1L):layout$first[k + 1L]
    value <- attempt(as.double(layout$functions[[k]](par))) + hidden[at]
    slack <- layout$sense[at] * (layout$rhs[at] - value)
    allowed <- settings$tol * kink_agreement * curves$terms[at]
    is_same <- (abs(slack - curves$slack[at]) <= allowed) %in% TRUE
    is_free <- curves$multipliers[at] == 0
    is_spare <- (slack > curves$slack[at] & is_free) %in% TRUE
    raw$is_sound <- raw$is_sound &&
      (raw$outcome != "optimal" || all(is_same | is_spare | slack == Inf))
    raw$curves$slack[at] <- slack
    raw$curves$binding[at] <- curves$binding[at] & is_same
  }
  raw
}
