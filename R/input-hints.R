# An earlier result as the start. Its hints may come from another problem or an
# edited object, so whatever does not fit is dropped in silence.

start_of <- function(fit) {
  if (!is.list(fit) || is.null(fit[["par"]])) {
    stop_input("`par` has the class of a result, but no `par` in it.")
  }
  fit[["par"]]
}

# NULL, or a list like lc_hints in C. The multipliers are those of all the rows.
hints_of <- function(fit) {
  hints <- fit$problem[["hints"]]
  if (!is.list(hints)) {
    return(NULL)
  }
  fit <- flat_fit(fit)
  scaled <- function(x) {
    replace(as.double(x), is.na(x), 0) / fit$problem$fnscale
  }
  u <- fit$multipliers
  own <- seq_len(length(u$A) - sum(fit$problem$tangents))
  hints$multipliers <- scaled(c(u$A[own], u$Aeq))
  hints$gradient <- scaled(fit$gradient)
  rows <- match(seq_along(fit$par), hints$free)
  hints$basis <- if (is.matrix(hints$basis) && is.double(hints$basis) &&
    nrow(hints$basis) == sum(!is.na(rows))) {
    replace(hints$basis[rows, , drop = FALSE], is.na(rows), 0)
  }
  hints
}

fitting_hints <- function(problem) {
  hints <- problem$start_hints
  n <- length(problem$par)
  fits <- function(x, size, least = -Inf) {
    is.double(x) && NROW(x) == size && all(is.finite(x) & x > least)
  }
  hints[c(
    if (fits(hints$extent, n, 0)) "extent",
    if (fits(hints$weight, n, 0)) "weight",
    if (fits(hints$gradient, n)) "gradient",
    if (fits(hints$basis, n)) "basis",
    if (fits(hints$multipliers, length(c(problem$b, problem$beq)))) {
      "multipliers"
    }
  )]
}
